/* The pcapng format. libpcap refuses the mixed link types and snap lengths that mergecap writes.
 *
 *   block:  type (4), total length (4), body, total length (4)
 *   option: code (2), length (2), value padded to a multiple of 4
 *
 * A block is read piece by piece, so it can be of any size. */
#include "container.h"

#include <inttypes.h>

enum {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_PACKET = 6,
    BLOCK_SECTION = 0x0a0d0d0a,
    BYTE_ORDER_MARK = 0x1a2b3c4d,
    OPTION_END = 0,
    OPTION_PACKET_FLAGS = 2,
    OPTION_TIME_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14,
    BLOCK_OVERHEAD = 12,
    LONGEST_USUAL_BLOCK = 1024 * 1024,
    MAX_PACKET_MIB = 16,
    MAX_INTERFACES = 65536,
};

struct interface {
    struct link link;
    uint32_t snap_length;
    uint64_t ticks_per_second; /* 0 if there are too many to count */
    int64_t offset_seconds;
};

struct pcapng_reader {
    struct packets *packets;
    bool big_endian;
    GArray *interfaces; /* of this section */

    /* The block that is being read. */
    size_t left;        /* of its body */
    const char *damage; /* what is wrong with it, or NULL */
    bool file_ended;
    struct packet packet; /* its link is NULL if the block holds none */
    bool has_bad_time;
    GByteArray *packet_bytes;
};

static void expect(struct pcapng_reader *reader, bool holds, const char *damage)
{
    if (!holds && reader->damage == NULL) {
        reader->damage = damage;
    }
}

/* Takes the next `size` bytes of the file as a number. Gives 0 if the file ends first. */
static inline uint64_t next_number(struct pcapng_reader *reader, size_t size)
{
    struct source *source = reader->packets->source;
    if (!source_need(source, size)) {
        reader->file_ended = true;
        return 0;
    }
    source_skip(source, size);
    return number_in(source->bytes - size, size, reader->big_endian);
}

/* The same, within the block's body. */
static inline uint64_t body_number(struct pcapng_reader *reader, size_t size)
{
    if (reader->left < size) {
        expect(reader, false, "a block is too short");
        return 0;
    }
    reader->left -= size;
    return next_number(reader, size);
}

/* Passes up to `size` bytes of the body, and appends them to `copy` unless that is NULL. */
static void pass_bytes(struct pcapng_reader *reader, size_t size, GByteArray *copy)
{
    struct source *source = reader->packets->source;
    size = MIN(size, reader->left);
    reader->left -= size;
    while (size > 0 && source_need(source, 1)) {
        size_t count = MIN(size, source->length);
        if (copy != NULL) {
            g_byte_array_append(copy, source->bytes, (guint)count);
        }
        source_skip(source, count);
        size -= count;
    }
}

/* Finds the next option that is short enough to be a number. Returns false if there is none. */
static bool next_option(struct pcapng_reader *reader, uint64_t *code, uint64_t *value)
{
    for (;;) {
        pass_bytes(reader, reader->left % 4, NULL); /* the padding of what came before */
        if (reader->left == 0) {
            return false;
        }
        *code = body_number(reader, 2);
        size_t size = (size_t)body_number(reader, 2);
        if (*code == OPTION_END || size > reader->left) {
            return false;
        }
        if (size > 0 && size <= sizeof *value) {
            *value = body_number(reader, size);
            return true;
        }
        pass_bytes(reader, size, NULL);
    }
}

static uint64_t ticks_per_second(uint8_t resolution)
{
    guint64 ticks = 1;
    for (int power = resolution & 0x7f; power > 0; power--) {
        if (!g_uint64_checked_mul(&ticks, ticks, resolution & 0x80 ? 2 : 10)) {
            return 0;
        }
    }
    return ticks;
}

/* link type (2), spare (2), snap length (4), options */
static void read_interface(struct pcapng_reader *reader)
{
    unsigned link_type = (unsigned)body_number(reader, 2);
    body_number(reader, 2);
    struct interface interface = {.snap_length = (uint32_t)body_number(reader, 4),
                                  .ticks_per_second = G_USEC_PER_SEC};
    for (uint64_t code, value; next_option(reader, &code, &value);) {
        if (code == OPTION_TIME_RESOLUTION) {
            interface.ticks_per_second = ticks_per_second((uint8_t)value);
        } else if (code == OPTION_TIME_OFFSET) {
            interface.offset_seconds = (int64_t)value;
        }
    }
    expect(reader, reader->interfaces->len < MAX_INTERFACES, "too many interfaces");
    if (reader->damage == NULL && !reader->file_ended) {
        interface.link = packets_add_link(reader->packets, link_type);
        g_array_append_val(reader->interfaces, interface);
    }
}

/* TAP485_NO_TIME if it is not between 1970 and 2106. */
static int64_t time_of(const struct interface *interface, uint64_t ticks)
{
    if (interface->ticks_per_second == 0) {
        return TAP485_NO_TIME;
    }
    uint64_t seconds = ticks / interface->ticks_per_second + (uint64_t)interface->offset_seconds;
    if (seconds > LATEST_SECOND) {
        return TAP485_NO_TIME;
    }
    double tick = (double)TAP485_SECOND / (double)interface->ticks_per_second;
    return (int64_t)seconds * TAP485_SECOND +
           (int64_t)((double)(ticks % interface->ticks_per_second) * tick);
}

static void read_packet_bytes(struct pcapng_reader *reader)
{
    struct packet *packet = &reader->packet;
    expect(reader, packet->length <= reader->left, "a packet is longer than its block");
    size_t kept = MIN(packet->length, (size_t)MAX_PACKET_MIB << 20);
    pass_bytes(reader, kept, g_byte_array_set_size(reader->packet_bytes, 0));
    pass_bytes(reader, packet->length - kept, NULL);
    packet->bytes = reader->packet_bytes->data;
}

/* interface (4; or 2, and 2 for drops), time (4 + 4), length (4), original length (4), data,
 * options. A simple packet has only the original length and the data. */
static void read_packet(struct pcapng_reader *reader, uint32_t type)
{
    static const enum tap485_direction directions[4] = {
        [1] = TAP485_DIRECTION_RECEIVED, [2] = TAP485_DIRECTION_SENT};
    bool simple = type == BLOCK_SIMPLE_PACKET;
    uint64_t index = simple ? 0 : body_number(reader, type == BLOCK_PACKET ? 4 : 2);
    if (index >= reader->interfaces->len) {
        expect(reader, false, "a packet has no interface");
        return;
    }
    struct interface *interface = &g_array_index(reader->interfaces, struct interface, index);
    struct packet *packet = &reader->packet;
    *packet = (struct packet){.link = &interface->link, .time = TAP485_NO_TIME};
    if (!interface->link.is_serial) {
        return;
    }
    if (simple) {
        packet->length = packet->original_length = (size_t)body_number(reader, 4);
        if (interface->snap_length != 0) {
            packet->length = MIN(packet->length, interface->snap_length);
        }
        read_packet_bytes(reader);
        return;
    }
    pass_bytes(reader, type == BLOCK_OLD_PACKET ? 2 : 0, NULL);
    uint64_t high_ticks = body_number(reader, 4);
    packet->time = time_of(interface, high_ticks << 32 | body_number(reader, 4));
    reader->has_bad_time = packet->time == TAP485_NO_TIME;
    packet->length = (size_t)body_number(reader, 4);
    packet->original_length = (size_t)body_number(reader, 4);
    read_packet_bytes(reader);
    for (uint64_t code, value; next_option(reader, &code, &value);) {
        if (code == OPTION_PACKET_FLAGS) {
            packet->direction = directions[value & 3];
        }
    }
}

static void read_body(struct pcapng_reader *reader, uint32_t type)
{
    reader->packet.link = NULL;
    reader->has_bad_time = false;
    if (type == BLOCK_SECTION) {
        g_array_set_size(reader->interfaces, 0);
        reader->packets->section = (struct section){0};
        body_number(reader, 4); /* the byte-order mark */
        expect(reader, body_number(reader, 2) == 1, "an unknown version of pcapng");
    } else if (type == BLOCK_INTERFACE) {
        read_interface(reader);
    } else if (type == BLOCK_PACKET || type == BLOCK_OLD_PACKET || type == BLOCK_SIMPLE_PACKET) {
        read_packet(reader, type);
    }
    pass_bytes(reader, reader->left, NULL);
}

/* Reads to the end of the file, or to the first byte that is not zero. */
static bool only_zeros_follow(struct source *source)
{
    while (source_need(source, 1) && source->bytes[0] == 0) {
        source_skip(source, 1);
    }
    return source->length == 0;
}

/* Returns false if it is the last block: then it is cut off, filled with zeros or damaged. */
static bool read_block(struct pcapng_reader *reader)
{
    struct packets *packets = reader->packets;
    const uint8_t *start = packets->source->bytes;
    uint32_t type = (uint32_t)next_number(reader, 4);
    if (type == BLOCK_SECTION) {
        reader->big_endian = start[8] == BYTE_ORDER_MARK >> 24;
        expect(reader, number_in(start + 8, 4, reader->big_endian) == BYTE_ORDER_MARK,
               "no byte-order mark");
    }
    uint64_t length = next_number(reader, 4);
    expect(reader, length >= BLOCK_OVERHEAD && length % 4 == 0, "a block's length is impossible");
    uint64_t last_length = length;
    if (reader->damage == NULL) {
        reader->left = (size_t)length - BLOCK_OVERHEAD;
        read_body(reader, type);
        last_length = next_number(reader, 4);
        expect(reader, last_length == length, "a block's two lengths differ");
    }
    if (reader->file_ended) {
        packets->cut_short = true;
        reader->damage =
            length > LONGEST_USUAL_BLOCK ? "a block's length goes far past the file's end" : NULL;
    } else if (last_length == 0 && packets->has_serial_link && only_zeros_follow(packets->source)) {
        packets->ends_in_zeros = true;
        reader->damage = NULL;
    }
    return reader->damage == NULL && !packets->cut_short && !packets->ends_in_zeros;
}

static bool hand_on_packet(struct pcapng_reader *reader, GError **error)
{
    struct packets *packets = reader->packets;
    struct packet *packet = &reader->packet;
    if (reader->has_bad_time) {
        warn_of(packets->warnings,
                "packet %" PRIu64 " is read without its time, which is not between 1970 and 2106",
                packets->count + 1);
    }
    if (packet->length > reader->packet_bytes->len) {
        warn_of(packets->warnings, "only the first %d MiB of packet %" PRIu64 " are read",
                MAX_PACKET_MIB, packets->count + 1);
        packet->length = reader->packet_bytes->len;
    }
    return packets_add(packets, packet, error);
}

bool read_pcapng(struct packets *packets, GError **error)
{
    g_autoptr(GArray) interfaces = g_array_new(FALSE, FALSE, sizeof(struct interface));
    g_autoptr(GByteArray) packet_bytes = g_byte_array_sized_new(TAP485_MAX_BYTES);
    struct pcapng_reader reader = {
        .packets = packets, .interfaces = interfaces, .packet_bytes = packet_bytes};
    bool has_section = false;
    while (source_need(packets->source, BLOCK_OVERHEAD) && read_block(&reader)) {
        if (reader.packet.link != NULL && !hand_on_packet(&reader, error)) {
            return false;
        }
        has_section = true;
    }
    packets->cut_short |= packets->source->length > 0;
    expect(&reader, has_section, "the file ends inside it");
    return reader.damage == NULL || packets_damaged(packets, reader.damage, error);
}
