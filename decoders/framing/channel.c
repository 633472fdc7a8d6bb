#include "channel.h"

#include "base/times.h"

#include <stdlib.h>
#include <string.h>

#define SHORTEST_PAUSE (2 * TAP485_MILLISECOND)
#define SLOWEST_CHARACTER (40 * TAP485_MILLISECOND) /* at 300 baud */
#define ADAPTER_TICK (16 * TAP485_MILLISECOND)
#define TICK_JITTER (2500 * INT64_C(1000))

enum {
    FIRST_CAPACITY = 64
};

/* Moves the held bytes to the front of `block`, which may be the one that they are in. */
static void move_into(struct channel *channel, struct byte_timing *block, size_t capacity)
{
    size_t held = channel_held(channel);
    uint8_t *marks = (uint8_t *)(block + capacity);
    uint8_t *bytes = marks + capacity;
    if (held > 0) {
        memmove(block, channel->timing + channel->start, held * sizeof *block);
        memmove(marks, channel->marks + channel->start, held);
        memmove(bytes, channel->bytes + channel->start, held);
    }
    channel->capacity = capacity;
    channel->timing = block;
    channel->marks = marks;
    channel->bytes = bytes;
    channel->sealed -= channel->start;
    channel->end = held;
    channel->start = 0;
}

static void grow(struct channel *channel, size_t capacity)
{
    struct byte_timing *old = channel->timing;
    struct byte_timing *block = malloc(capacity * (sizeof *block + 2));
    if (block != NULL) {
        move_into(channel, block, capacity);
        free(old);
    }
}

size_t channel_reserve(struct channel *channel, size_t count)
{
    /* With room to spare, the bytes are seldom moved. */
    size_t wanted = smaller(2 * (channel_held(channel) + count), CHANNEL_CAPACITY);
    if (channel->end + count > channel->capacity && wanted > channel->capacity) {
        grow(channel, smaller(larger(wanted, 2 * channel->capacity), CHANNEL_CAPACITY));
    }
    if (channel->end + count > channel->capacity) {
        move_into(channel, channel->timing, channel->capacity);
    }
    return smaller(count, channel->capacity - channel->end);
}

bool channel_init(struct channel *channel)
{
    channel->last.time = TAP485_NO_TIME;
    channel->released_arrival = TAP485_NO_TIME;
    channel->quiet_since = TAP485_NO_TIME;
    grow(channel, FIRST_CAPACITY);
    return channel->capacity > 0;
}

void channel_clear(struct channel *channel)
{
    free(channel->timing);
}

static bool is_pause(const struct channel *channel, int64_t interval, size_t size)
{
    /* An adapter's timer delivers whatever has come, mid-frame or not. */
    if (interval > ADAPTER_TICK - TICK_JITTER && interval < ADAPTER_TICK + TICK_JITTER) {
        return false;
    }
    /* Single bytes at an even pace are one burst, where no baud rate says so. */
    if (channel->character_time == 0 && size == 1 && channel->last.size == 1 &&
        interval < SLOWEST_CHARACTER && interval / 5 < channel->last.interval / 2) {
        return false;
    }
    int64_t quiet = interval - (int64_t)size * channel->character_time;
    return interval < 0 || quiet > later_of(channel->character_time * 7 / 2, SHORTEST_PAUSE);
}

void channel_seal(struct channel *channel)
{
    size_t first = channel->sealed;
    size_t size = channel->end - first;
    if (size == 0) {
        return;
    }
    for (size_t i = first; i < channel->end; i++) {
        channel->timing[i].followers = (uint16_t)(channel->end - 1 - i);
    }
    int64_t time = channel->timing[first].arrived;
    int64_t interval = INT64_MAX;
    if (time != TAP485_NO_TIME && channel->last.time != TAP485_NO_TIME) {
        interval = time - channel->last.time;
        channel->marks[first] |= is_pause(channel, interval, size) ? MARK_PAUSE : 0;
    }
    channel->last = (struct last_arrival){time, interval, size};
    channel->sealed = channel->end;
    channel->sealed_in_all += size;
}

size_t channel_append(struct channel *channel, struct span bytes, int64_t time, uint32_t turn)
{
    size_t growing = channel->end - channel->sealed;
    if (growing > 0 && channel->timing[channel->sealed].arrived != time) {
        channel_seal(channel);
        growing = 0;
    }
    size_t count = channel_reserve(channel, smaller(bytes.size, TAP485_MAX_BYTES - growing));
    if (count == 0) {
        return 0;
    }

    size_t first = channel->end;
    memcpy(channel->bytes + first, bytes.data, count);
    memset(channel->marks + first, 0, count);
    for (size_t i = first; i < first + count; i++) {
        channel->timing[i] = (struct byte_timing){.arrived = time, .turn = turn};
    }
    bool is_new_arrival = growing == 0 && time != TAP485_NO_TIME;
    channel->marks[first] = channel->next_marks | (is_new_arrival ? MARK_ARRIVAL : 0);
    channel->next_marks = 0;
    channel->end += count;
    if (time == TAP485_NO_TIME || growing + count == TAP485_MAX_BYTES) {
        channel_seal(channel);
    }
    return count;
}

void channel_note_quiet(struct channel *channel, int64_t time)
{
    if (channel_held(channel) == 0) {
        channel->released_arrival = time;
        channel->quiet_since = time;
    }
}

int64_t channel_wire_time(const struct channel *channel, size_t at)
{
    size_t index = channel->start + at;
    const struct byte_timing *timing = &channel->timing[index];
    size_t followers = index < channel->sealed ? timing->followers : channel->end - 1 - index;
    if (timing->arrived == TAP485_NO_TIME) {
        return TAP485_NO_TIME;
    }
    return timing->arrived - (int64_t)(followers + 1) * channel->character_time;
}

/* Each arrival gives a time by which the record must have begun, and the arrival before them one
 * before which it cannot have. */
static int64_t start_time(const struct channel *channel, size_t at,
                          const struct tap485_record *record, int64_t earliest)
{
    int64_t first_arrival = record->arrivals[0].time;
    int64_t start = first_arrival;
    for (size_t i = 0; i < record->arrival_count; i++) {
        size_t position = record->arrivals[i].position;
        if (record->arrivals[i].time >= first_arrival) {
            start = earlier_of(start, channel_wire_time(channel, at + position) -
                                          (int64_t)position * channel->character_time);
        }
    }
    int64_t quiet_since = first_arrival == channel->released_arrival ? channel->quiet_since
                                                                     : channel->released_arrival;
    if (quiet_since != TAP485_NO_TIME) {
        earliest = later_of(earliest, quiet_since - channel->character_time);
    }
    return earlier_of(later_of(start, earliest), first_arrival);
}

struct tap485_record channel_record(const struct channel *channel, size_t at, size_t length,
                                    int64_t earliest, struct record_storage *storage)
{
    size_t first = channel->start + at;
    struct tap485_record record = {
        .time = TAP485_NO_TIME,
        .line = channel->line,
        .bytes = channel->bytes + first,
        .length = length,
        .arrivals = storage->arrivals,
        .errors = storage->errors,
    };
    bool is_timed = channel->timing[first].arrived != TAP485_NO_TIME;
    int64_t previous = TAP485_NO_TIME;
    for (size_t i = 0; i < length; i++) {
        int64_t arrived = channel->timing[first + i].arrived;
        uint8_t errors = channel->marks[first + i] & MARK_LINE_ERRORS;
        if (is_timed && arrived != previous && arrived != TAP485_NO_TIME) {
            storage->arrivals[record.arrival_count++] =
                (struct tap485_arrival){arrived, (uint16_t)i};
            previous = arrived;
        }
        if (errors != 0) {
            storage->errors[record.error_count++] = (struct tap485_line_error){(uint16_t)i, errors};
        }
    }
    if (record.arrival_count > 0) {
        record.time = start_time(channel, at, &record, earliest);
    }
    return record;
}

void channel_release(struct channel *channel, size_t length)
{
    for (size_t i = channel->start; i < channel->start + length; i++) {
        if (channel->timing[i].arrived != channel->released_arrival) {
            channel->quiet_since = channel->released_arrival;
            channel->released_arrival = channel->timing[i].arrived;
        }
    }
    channel->start += length;
}
