/* The bytes of one tap that have not come out yet, with when and how they arrived. */
#ifndef CHANNEL_H
#define CHANNEL_H

#include "view.h"

/* Room for a run of noise, a frame, the frame that confirms it, and one more arrival. */
enum {
    CHANNEL_CAPACITY = 4 * TAP485_MAX_BYTES
};

struct byte_timing {
    int64_t arrived;
    uint32_t turn;      /* orders the bytes of different channels where their times cannot */
    uint16_t followers; /* the later bytes of its arrival */
};

/* The last arrival, which the next is compared with to find a pause. */
struct last_arrival {
    int64_t time;
    int64_t interval;
    size_t size;
};

struct channel {
    struct tap485_line line;
    int64_t character_time;

    /* [start, sealed) can be searched. [sealed, end) is an arrival that may still grow. */
    size_t start;
    size_t sealed;
    size_t end;
    uint64_t sealed_in_all; /* since the stream began */
    uint8_t next_marks;
    struct last_arrival last;
    int64_t released_arrival; /* when the last byte that came out had arrived */
    int64_t quiet_since;      /* the arrival before that of the first byte held */

    /* One block holds all three. It grows as needed, up to CHANNEL_CAPACITY. */
    size_t capacity;
    struct byte_timing *timing;
    uint8_t *marks;
    uint8_t *bytes;
};

/* Where a record's arrivals and line errors are kept while it is handed out. */
struct record_storage {
    struct tap485_arrival arrivals[TAP485_MAX_BYTES];
    struct tap485_line_error errors[TAP485_MAX_BYTES];
};

/* `channel` is zeroed. Returns false if out of memory. */
bool channel_init(struct channel *channel);

void channel_clear(struct channel *channel);

/* Makes room for `count` more bytes, as far as the limit and the memory allow. Returns how many
 * of them fit. */
size_t channel_reserve(struct channel *channel, size_t count);

/* Takes as many of the bytes as belong to one arrival and fit. Returns their number. */
size_t channel_append(struct channel *channel, struct span bytes, int64_t time, uint32_t turn);

/* Ends the growing arrival. */
void channel_seal(struct channel *channel);

/* Notes that nothing had arrived by `time`. */
void channel_note_quiet(struct channel *channel, int64_t time);

static inline size_t channel_held(const struct channel *channel)
{
    return channel->end - channel->start;
}

/* The latest time at which held byte `at` can have begun on the wire. */
int64_t channel_wire_time(const struct channel *channel, size_t at);

/* Describes `length` held bytes from `at`, which are dated no earlier than `earliest`. */
struct tap485_record channel_record(const struct channel *channel, size_t at, size_t length,
                                    int64_t earliest, struct record_storage *storage);

void channel_release(struct channel *channel, size_t length);

#endif
