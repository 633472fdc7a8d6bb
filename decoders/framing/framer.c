/* Merges the records of all channels, and reads them into the decoder, whose
 * knowledge of the bus the scanners use. */
#include "base/times.h"
#include "judging/decoder.h"
#include "scanner.h"

#include <stdlib.h>
#include <string.h>
#include <tap485/framer.h>

enum {
    MOST_WAITING_MARKERS = 16
};

struct tap485_framer {
    tap485_decoder *decoder;
    bool owns_decoder;
    tap485_record_callback *take_record; /* or else: */
    tap485_frame_callback *take_frame;
    void *context;
    unsigned channel_count;
    unsigned speaking; /* the channel of the last bytes */
    uint32_t turn;     /* counts the changes of `speaking` */
    int64_t last_time;
    size_t marker_count;
    struct tap485_record markers[MOST_WAITING_MARKERS]; /* they wait for the bytes before them */
    struct record_storage *storage;
    struct scanner scanners[];
};

enum {
    NO_CHANNEL = TAP485_MAX_CHANNELS
};

tap485_framer *tap485_framer_new_with_decoder(tap485_decoder *decoder, unsigned channel_count,
                                              tap485_frame_callback *callback, void *context)
{
    if (decoder == NULL || channel_count == 0 || channel_count > TAP485_MAX_CHANNELS) {
        return NULL;
    }
    tap485_framer *framer = calloc(1, sizeof *framer + channel_count * sizeof(struct scanner));
    if (framer == NULL) {
        return NULL;
    }
    framer->decoder = decoder;
    framer->take_frame = callback;
    framer->context = context;
    framer->channel_count = channel_count;
    framer->last_time = TAP485_NO_TIME;
    framer->storage = malloc(sizeof *framer->storage);
    bool is_whole = framer->storage != NULL;
    for (unsigned i = 0; i < channel_count; i++) {
        is_whole &= scanner_init(&framer->scanners[i]);
    }
    if (!is_whole) {
        tap485_framer_free(framer);
        return NULL;
    }
    return framer;
}

tap485_framer *tap485_framer_new(const tap485_options *options, unsigned channel_count,
                                 tap485_record_callback *callback, void *context)
{
    tap485_decoder *decoder = tap485_decoder_new(options);
    tap485_framer *framer = tap485_framer_new_with_decoder(decoder, channel_count, NULL, context);
    if (framer == NULL) {
        tap485_decoder_free(decoder);
        return NULL;
    }
    framer->owns_decoder = true;
    framer->take_record = callback;
    return framer;
}

void tap485_framer_free(tap485_framer *framer)
{
    if (framer == NULL) {
        return;
    }
    if (framer->owns_decoder) {
        tap485_decoder_free(framer->decoder);
    }
    for (unsigned i = 0; i < framer->channel_count; i++) {
        channel_clear(&framer->scanners[i].channel);
    }
    free(framer->storage);
    free(framer);
}

static void emit(tap485_framer *framer, const struct tap485_record *record,
                 const struct candidate *judged)
{
    struct tap485_frame frame;
    decoder_read(framer->decoder, record, judged, &frame);
    framer->last_time = record->time;
    if (framer->take_record != NULL) {
        framer->take_record(record, framer->context);
    } else {
        framer->take_frame(record, &frame, framer->context);
    }
}

/* Returns whether there were any. */
static bool emit_markers_before(tap485_framer *framer, int64_t time)
{
    size_t count = 0;
    while (count < framer->marker_count &&
           (time == TAP485_NO_TIME || framer->markers[count].time < time)) {
        emit(framer, &framer->markers[count++], NULL);
    }
    framer->marker_count -= count;
    memmove(framer->markers, framer->markers + count,
            framer->marker_count * sizeof framer->markers[0]);
    return count > 0;
}

static bool emit_next(tap485_framer *framer, unsigned number)
{
    struct scanner *scanner = &framer->scanners[number];
    struct cut cut;
    if (!scanner_next(scanner, &framer->decoder->bus, number, &cut)) {
        return false;
    }
    struct tap485_record record =
        channel_record(&scanner->channel, 0, cut.length, framer->last_time, framer->storage);
    record.channel = number;
    record.event_value = scanner->holds_message ? TAP485_RECORD_MESSAGE : 0;
    if (framer->marker_count > 0 && emit_markers_before(framer, record.time)) {
        cut.is_judged = false;
    }
    emit(framer, &record, cut.is_judged ? &cut.candidate : NULL);
    channel_release(&scanner->channel, cut.length);
    return true;
}

static bool starts_earlier(const struct channel *a, const struct channel *b)
{
    const struct byte_timing *first_a = &a->timing[a->start];
    const struct byte_timing *first_b = &b->timing[b->start];
    int64_t time_a = channel_wire_time(a, 0);
    int64_t time_b = channel_wire_time(b, 0);
    /* Without a baud rate the times are a log's own, whose order of lines says more. */
    if (a->character_time > 0 && b->character_time > 0 && time_a != TAP485_NO_TIME &&
        time_b != TAP485_NO_TIME && first_a->arrived != first_b->arrived) {
        return time_a < time_b;
    }
    return first_a->turn - first_b->turn > UINT32_MAX / 2;
}

/* The channel whose next record comes first, or NO_CHANNEL if nothing is held. */
static unsigned first_in_line(const tap485_framer *framer)
{
    unsigned first = NO_CHANNEL;
    for (unsigned i = 0; i < framer->channel_count; i++) {
        const struct channel *channel = &framer->scanners[i].channel;
        if (channel_held(channel) > 0 &&
            (first == NO_CHANNEL || starts_earlier(channel, &framer->scanners[first].channel))) {
            first = i;
        }
    }
    return first;
}

static void emit_in_order(tap485_framer *framer)
{
    unsigned first = first_in_line(framer);
    while (first != NO_CHANNEL && emit_next(framer, first)) {
        first = first_in_line(framer);
    }
    if (framer->marker_count > 0 && first == NO_CHANNEL) {
        emit_markers_before(framer, TAP485_NO_TIME);
    }
}

static void widen_horizon(struct scanner *scanner, enum horizon horizon)
{
    channel_seal(&scanner->channel);
    scanner->channel.next_marks |= MARK_ARRIVAL;
    if (horizon > scanner->horizon) {
        scanner->horizon = horizon;
    }
}

/* Releases all of one channel, even if an unfinished frame on another started earlier. */
static void empty_channel(tap485_framer *framer, unsigned number)
{
    struct scanner *scanner = &framer->scanners[number];
    widen_horizon(scanner, HORIZON_END);
    do {
        emit_in_order(framer);
    } while (channel_held(&scanner->channel) > 0 && emit_next(framer, number));
    scanner->follows_noise = false;
}

/* On a bus, one side starts to talk when the other has finished. */
static void take_turn(tap485_framer *framer, unsigned number)
{
    if (number != framer->speaking) {
        widen_horizon(&framer->scanners[framer->speaking], HORIZON_PACKET);
        framer->scanners[number].channel.next_marks |= MARK_PAUSE;
        framer->speaking = number;
        framer->turn++;
    }
}

/* A channel fills up only behind another that has stopped mid-frame, which must then give way; or
 * for lack of memory. */
static void make_room(tap485_framer *framer)
{
    empty_channel(framer, first_in_line(framer));
}

void tap485_framer_push(tap485_framer *framer, unsigned channel, const uint8_t *bytes,
                        size_t length, int64_t time)
{
    if (channel >= framer->channel_count) {
        return;
    }
    struct scanner *scanner = &framer->scanners[channel];
    time = time_in_range(time);
    if (length == 0) {
        channel_note_quiet(&scanner->channel, time);
        return;
    }
    take_turn(framer, channel);
    for (struct span rest = {bytes, length}; rest.size > 0;) {
        scanner->horizon = HORIZON_OPEN;
        size_t taken = channel_append(&scanner->channel, rest, time, framer->turn);
        if (taken == 0) {
            make_room(framer);
        }
        emit_in_order(framer);
        rest = span_from(rest, taken);
    }
}

void tap485_framer_push_message(tap485_framer *framer, unsigned channel, const uint8_t *bytes,
                                size_t length, int64_t time)
{
    if (channel >= framer->channel_count) {
        return;
    }
    struct scanner *scanner = &framer->scanners[channel];
    empty_channel(framer, channel);
    if (length == 0 || length > TAP485_MAX_BYTES ||
        channel_reserve(&scanner->channel, length) < length) {
        tap485_framer_push(framer, channel, bytes, length, time);
    } else { /* it is searched only when all of it is there */
        take_turn(framer, channel);
        channel_append(&scanner->channel, (struct span){bytes, length}, time_in_range(time),
                       framer->turn);
        scanner->holds_message = true;
    }
    empty_channel(framer, channel);
    scanner->holds_message = false;
}

static bool same_line(const struct tap485_line *a, const struct tap485_line *b)
{
    return a->baud == b->baud && a->data_bits == b->data_bits && a->parity == b->parity &&
           a->stop_bits == b->stop_bits && a->network == b->network && a->direction == b->direction;
}

void tap485_framer_set_line(tap485_framer *framer, unsigned channel, const struct tap485_line *line)
{
    if (channel < framer->channel_count &&
        !same_line(&framer->scanners[channel].channel.line, line)) {
        empty_channel(framer, channel);
        framer->scanners[channel].channel.line = *line;
        framer->scanners[channel].channel.character_time = tap485_line_character_time(line);
    }
}

void tap485_framer_mark_error(tap485_framer *framer, unsigned channel, unsigned flags)
{
    if (channel < framer->channel_count) {
        framer->scanners[channel].channel.next_marks |= (uint8_t)(flags & MARK_LINE_ERRORS);
    }
}

void tap485_framer_add_event(tap485_framer *framer, unsigned channel, enum tap485_line_event event,
                             int64_t value, int64_t time)
{
    if (channel >= framer->channel_count) {
        return;
    }
    const struct tap485_record record = {
        .time = time_in_range(time),
        .channel = channel,
        .line = framer->scanners[channel].channel.line,
        .event = event,
        .event_value = value,
    };
    /* Nothing has happened to the bytes, so a marker must not cut them. */
    if (event == TAP485_EVENT_MARKER && framer->marker_count < MOST_WAITING_MARKERS) {
        framer->markers[framer->marker_count++] = record;
        emit_in_order(framer);
        return;
    }
    /* A clock step moves the times of every channel. */
    tap485_framer_flush(framer, TAP485_ALL_CHANNELS,
                        event == TAP485_EVENT_CLOCK_STEP ? TAP485_FLUSH_ALL : TAP485_FLUSH_PACKET);
    empty_channel(framer, channel);
    emit_markers_before(framer, TAP485_NO_TIME);
    emit(framer, &record, NULL);
}

void tap485_framer_flush(tap485_framer *framer, unsigned channel, enum tap485_flush how)
{
    enum horizon horizon = how == TAP485_FLUSH_PACKET    ? HORIZON_PACKET
                           : how == TAP485_FLUSH_SILENCE ? HORIZON_SILENCE
                                                         : HORIZON_END;
    for (unsigned i = 0; i < framer->channel_count; i++) {
        if (channel == i || channel == TAP485_ALL_CHANNELS) {
            widen_horizon(&framer->scanners[i], horizon);
        }
    }
    emit_in_order(framer);
    for (unsigned i = 0; i < framer->channel_count; i++) {
        if (framer->scanners[i].horizon == HORIZON_END) {
            empty_channel(framer, i);
        }
    }
}

size_t tap485_framer_held(const tap485_framer *framer, unsigned channel)
{
    return channel < framer->channel_count ? channel_held(&framer->scanners[channel].channel) : 0;
}

void tap485_framer_peek(tap485_framer *framer, tap485_record_callback *callback, void *context)
{
    unsigned first = first_in_line(framer);
    int64_t earliest = framer->last_time;
    for (unsigned i = 0; i < framer->channel_count; i++) {
        unsigned number = (first + i) % framer->channel_count;
        const struct channel *channel = &framer->scanners[number].channel;
        size_t held = channel_held(channel);
        for (size_t at = 0; at < held; at += TAP485_MAX_BYTES) {
            struct tap485_record record = channel_record(
                channel, at, smaller(held - at, TAP485_MAX_BYTES), earliest, framer->storage);
            record.channel = number;
            earliest = record.time;
            callback(&record, context);
        }
    }
}
