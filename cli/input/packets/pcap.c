/* The pcap format. libpcap reads only through stdio, which would take a tenth of a listing's time.
 *
 *   file:   magic (4), version (2 + 2), unused (8), snap length (4), link type (4), packets
 *   packet: seconds (4), fraction (4), length (4), original length (4), data */
#include "container.h"

#include <inttypes.h>

enum {
    FILE_HEADER_SIZE = 24,
    LINK_TYPE_BITS = 0x03FFFFFF,
    LONGEST_PACKET = 256 * 1024,
};

static const struct pcap_variant {
    uint32_t magic;
    int64_t tick; /* of the fraction */
    size_t packet_header_size;
} variants[] = {
    {0xa1b2c3d4, 1000, 16},
    {0xa1b23c4d, 1, 16},
    {0xa1b2cd34, 1000, 24}, /* of an old tcpdump for Linux */
};

/* The header must be all there. Returns NULL if it is not that of a pcap file. */
static const struct pcap_variant *variant_of(const uint8_t *header, bool big_endian)
{
    for (size_t i = 0; i < G_N_ELEMENTS(variants); i++) {
        if (number_in(header, 4, big_endian) == variants[i].magic) {
            return &variants[i];
        }
    }
    return NULL;
}

/* Returns how many packet headers were all zeros. Wireshark takes each for an empty packet. */
static uint64_t skip_zeros(struct source *source, size_t header_size)
{
    static const uint8_t zeros[16];
    uint64_t count = 0;
    for (; source_need(source, header_size) && memcmp(source->bytes, zeros, sizeof zeros) == 0;
         count++) {
        source_skip(source, header_size);
    }
    return count;
}

static bool read_packets(struct packets *packets, struct link *link,
                         const struct pcap_variant *variant, bool big_endian, GError **error)
{
    struct source *source = packets->source;
    size_t header_size = variant->packet_header_size;
    struct packet packet = {.link = link};
    for (;;) {
        uint64_t zeroed = skip_zeros(source, header_size);
        bool has_header = source->length >= header_size;
        packet.length = has_header ? (size_t)number_in(source->bytes + 8, 4, big_endian) : 0;
        if (packet.length > LONGEST_PACKET) {
            return packets_damaged(packets, "a packet's length is impossible", error);
        }
        if (!source_need(source, header_size + packet.length)) {
            packets->ends_in_zeros = zeroed > 0;
            packets->cut_short = source->length > 0;
            return true;
        }
        if (zeroed > 0) {
            warn_of(packets->warnings,
                    "it has a run of zeros after packet %" PRIu64 "; packets may be missing there",
                    packets->count);
            packets->count += zeroed;
        }
        const uint8_t *header = source->bytes;
        packet.time = (int64_t)number_in(header, 4, big_endian) * TAP485_SECOND +
                      (int64_t)number_in(header + 4, 4, big_endian) * variant->tick;
        packet.original_length = (size_t)number_in(header + 12, 4, big_endian);
        packet.bytes = header + header_size;
        source_skip(source, header_size + packet.length);
        if (!packets_add(packets, &packet, error)) {
            return false;
        }
    }
}

bool read_pcap(struct packets *packets, GError **error)
{
    struct source *source = packets->source;
    if (!source_need(source, FILE_HEADER_SIZE)) {
        return packets_damaged(packets, "the file ends inside it", error);
    }
    const uint8_t *header = source->bytes;
    bool big_endian = header[0] == variants[0].magic >> 24;
    const struct pcap_variant *variant = variant_of(header, big_endian);
    if (variant == NULL || number_in(header + 4, 2, big_endian) != 2) {
        return packets_damaged(
            packets, variant == NULL ? "a wrong magic number" : "an unknown version of pcap",
            error);
    }
    struct link link =
        packets_add_link(packets, (unsigned)number_in(header + 20, 4, big_endian) & LINK_TYPE_BITS);
    source_skip(source, FILE_HEADER_SIZE);
    return !link.is_serial || read_packets(packets, &link, variant, big_endian, error);
}
