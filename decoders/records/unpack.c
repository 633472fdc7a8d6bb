#include "base/span.h"
#include "base/times.h"
#include "packet_format.h"

#include <stdlib.h>
#include <tap485/record.h>

struct tap485_unpacker {
    struct tap485_record record;
    const char *error;
    struct tap485_arrival arrivals[TAP485_MAX_BYTES];
    struct tap485_line_error errors[TAP485_MAX_BYTES];
};

bool tap485_packet_is_record(const uint8_t *packet, size_t length)
{
    return span_big_endian((struct span){packet, length}, 0, 4) == PACKET_MAGIC;
}

tap485_unpacker *tap485_unpacker_new(void)
{
    /* Its lists are large, and are written before they are read. */
    tap485_unpacker *unpacker = malloc(sizeof *unpacker);
    if (unpacker != NULL) {
        unpacker->error = NULL;
    }
    return unpacker;
}

void tap485_unpacker_free(tap485_unpacker *unpacker)
{
    free(unpacker);
}

const char *tap485_unpacker_error(const tap485_unpacker *unpacker)
{
    return unpacker->error;
}

static bool read_byte(struct span *block, uint8_t *byte)
{
    bool is_there = block->size > 0;
    *byte = span_at(*block, 0);
    *block = span_from(*block, 1);
    return is_there;
}

static bool read_varint(struct span *block, uint64_t *number)
{
    *number = 0;
    uint8_t byte = 0;
    for (unsigned shift = 0; shift < 64 && read_byte(block, &byte); shift += 7) {
        *number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80) {
            return true;
        }
    }
    return false;
}

static bool read_signed_varint(struct span *block, int64_t *number)
{
    uint64_t folded = 0;
    bool is_there = read_varint(block, &folded);
    *number = (int64_t)(folded & 1 ? ~(folded >> 1) : folded >> 1);
    return is_there;
}

/* Positions rise and stay inside the record, which also bounds their number. */
static bool read_position(struct span *block, bool is_first, size_t length, uint16_t *position)
{
    uint64_t step = 0;
    if (!read_varint(block, &step) || step >= length - *position || (step == 0 && !is_first)) {
        return false;
    }
    *position = (uint16_t)(*position + step);
    return true;
}

static bool read_arrivals(tap485_unpacker *unpacker, struct span block)
{
    struct tap485_record *record = &unpacker->record;
    struct tap485_arrival arrival = {.time = record->time};
    record->arrival_count = 0;
    while (block.size > 0 && record->time != TAP485_NO_TIME) {
        int64_t step = 0;
        if (!read_position(&block, record->arrival_count == 0, record->length, &arrival.position) ||
            !read_signed_varint(&block, &step) ||
            __builtin_add_overflow(arrival.time, step, &arrival.time) ||
            arrival.time == TAP485_NO_TIME || arrival.time != time_in_range(arrival.time)) {
            return false;
        }
        /* A copy of the whole would have to wait for the two stores that have just filled it. */
        unpacker->arrivals[record->arrival_count].time = arrival.time;
        unpacker->arrivals[record->arrival_count++].position = arrival.position;
    }
    return true;
}

static bool read_line_errors(tap485_unpacker *unpacker, struct span block)
{
    struct tap485_record *record = &unpacker->record;
    struct tap485_line_error error = {0};
    record->error_count = 0;
    while (block.size > 0) {
        if (!read_position(&block, record->error_count == 0, record->length, &error.position) ||
            !read_byte(&block, &error.flags)) {
            return false;
        }
        unpacker->errors[record->error_count++] = error;
    }
    return true;
}

static bool read_event(struct tap485_record *record, struct span block)
{
    uint8_t event = 0;
    bool is_there = read_byte(&block, &event) && read_signed_varint(&block, &record->event_value);
    record->event = (enum tap485_line_event)event;
    return is_there && record->length == 0;
}

/* Returns what is wrong, or NULL. */
static const char *read_blocks(tap485_unpacker *unpacker, struct span blocks)
{
    while (blocks.size > 0) {
        uint8_t type = span_at(blocks, 0);
        size_t size = span_big_endian(blocks, 1, 2);
        if (BLOCK_HEADER_SIZE + size > blocks.size) {
            return "a block runs past the end of its header";
        }
        struct span block = span_part(blocks, BLOCK_HEADER_SIZE, size);
        if (type == BLOCK_ARRIVALS && !read_arrivals(unpacker, block)) {
            return "its arrival times are damaged";
        }
        if (type == BLOCK_LINE_ERRORS && !read_line_errors(unpacker, block)) {
            return "its line errors are damaged";
        }
        if (type == BLOCK_EVENT && !read_event(&unpacker->record, block)) {
            return "its line event is damaged";
        }
        blocks = span_from(blocks, BLOCK_HEADER_SIZE + size);
    }
    return NULL;
}

static struct tap485_line read_line(struct span packet)
{
    uint8_t flags = span_at(packet, AT_FLAGS);
    uint8_t parity = span_at(packet, AT_PARITY);
    bool is_parity =
        parity == 'N' || parity == 'E' || parity == 'O' || parity == 'M' || parity == 'S';
    return (struct tap485_line){
        .baud = span_big_endian(packet, AT_BAUD, 4),
        .data_bits = span_at(packet, AT_DATA_BITS),
        .parity = (char)(is_parity ? parity : 0),
        .stop_bits = span_at(packet, AT_STOP_BITS),
        .network = flags & FLAG_NETWORK,
        .direction = flags & FLAG_SENT       ? TAP485_DIRECTION_SENT
                     : flags & FLAG_RECEIVED ? TAP485_DIRECTION_RECEIVED
                                             : TAP485_DIRECTION_UNKNOWN,
    };
}

/* Returns what is wrong, or NULL. */
static const char *read_packet(tap485_unpacker *unpacker, struct span packet, int64_t time)
{
    size_t header_length = span_big_endian(packet, AT_HEADER_LENGTH, 2);
    if (!tap485_packet_is_record(packet.data, packet.size)) {
        return "it does not start with tap485's magic number";
    }
    if (header_length < FIXED_SIZE || header_length > packet.size) {
        return "its header is cut off or damaged";
    }
    if (span_at(packet, AT_VERSION) == 0) {
        return "its format version is 0";
    }
    if (span_at(packet, AT_CHANNEL) >= TAP485_MAX_CHANNELS) {
        return "its channel number is above 7";
    }
    if (packet.size - header_length > TAP485_MAX_BYTES) {
        return "it holds more than 4096 bus bytes";
    }
    unpacker->record = (struct tap485_record){
        .time = span_at(packet, AT_FLAGS) & FLAG_NO_TIME ? TAP485_NO_TIME : time_in_range(time),
        .channel = span_at(packet, AT_CHANNEL),
        .line = read_line(packet),
        .bytes = packet.data + header_length,
        .length = packet.size - header_length,
        .arrivals = unpacker->arrivals,
        .errors = unpacker->errors,
        .event_value = span_at(packet, AT_FLAGS) & FLAG_MESSAGE ? TAP485_RECORD_MESSAGE : 0,
    };
    return read_blocks(unpacker, span_part(packet, FIXED_SIZE, header_length - FIXED_SIZE));
}

const struct tap485_record *tap485_unpacker_read(tap485_unpacker *unpacker, const uint8_t *packet,
                                                 size_t length, int64_t time)
{
    unpacker->error = read_packet(unpacker, (struct span){packet, length}, time);
    return unpacker->error == NULL ? &unpacker->record : NULL;
}
