/* Reads the two file formats that hold packets: pcap and pcapng. */
#ifndef INPUT_CONTAINER_H
#define INPUT_CONTAINER_H

#include "packets.h"

#include <string.h>

#define PCAPNG_MAGIC "\x0a\x0d\x0d\x0a"

static inline uint64_t number_in(const uint8_t *bytes, size_t size, bool big_endian)
{
    if (size == 4) { /* nearly all are, and this is several times as fast as the loop */
        uint32_t word;
        memcpy(&word, bytes, sizeof word);
        return big_endian ? GUINT32_FROM_BE(word) : GUINT32_FROM_LE(word);
    }
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) {
        number = number << 8 | bytes[big_endian ? i : size - 1 - i];
    }
    return number;
}

bool read_pcap(struct packets *packets, GError **error);
bool read_pcapng(struct packets *packets, GError **error);

#endif
