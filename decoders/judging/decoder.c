/* Follows the conversation: judges each record, and pairs it. */
#include "decoder.h"

#include "base/times.h"
#include "catalog/protocol.h"
#include "judge.h"
#include "pair.h"
#include "verdict.h"

#include <stdlib.h>
#include <string.h>

tap485_decoder *tap485_decoder_new(const tap485_options *options)
{
    size_t count = options != NULL ? options->protocol_count : protocol_registry_size;
    tap485_decoder *decoder = calloc(1, sizeof *decoder + count * sizeof decoder->states[0]);
    if (decoder == NULL) {
        return NULL;
    }
    options_copy(&decoder->options, options);
    if (!roster_init(&decoder->bus.roster, &decoder->options)) {
        free(decoder);
        return NULL;
    }
    decoder->bus.pairing.protocols = decoder->options.protocols;
    decoder->bus.pairing.timeout = decoder->options.reply_timeout;
    decoder->bus.pairing.now = TAP485_NO_TIME;
    return decoder;
}

void tap485_decoder_free(tap485_decoder *decoder)
{
    if (decoder != NULL) {
        roster_clear(&decoder->bus.roster);
        for (size_t i = 0; i < decoder->options.protocol_count; i++) {
            free(decoder->states[i]);
        }
    }
    free(decoder);
}

/* The last byte ended after the last arrival but one, and by the last. */
static int64_t end_time_of(const struct tap485_record *record)
{
    int64_t start = time_in_range(record->time);
    if (start == TAP485_NO_TIME) {
        return TAP485_NO_TIME;
    }
    int64_t character = tap485_line_character_time(&record->line);
    int64_t end = start + character * (int64_t)smaller(record->length, TAP485_MAX_BYTES);
    size_t count = record->arrival_count;
    if (count > 1) {
        end = later_of(end, record->arrivals[count - 2].time + character);
    }
    if (count > 0) {
        int64_t last = record->arrivals[count - 1].time;
        end = character > 0 ? earlier_of(end, last) : last;
    }
    return time_in_range(later_of(end, start));
}

static void describe(struct tap485_frame *frame, const struct candidate *candidate)
{
    frame->command = candidate->command != NULL ? candidate->command->name : "Unknown";
    frame->kind = (enum tap485_kind)candidate->kind;
    frame->address = candidate->address;
    frame->broadcast = candidate->broadcast;
    frame->from_device = frame->kind != TAP485_KIND_REQUEST && !candidate->acknowledges_event;
}

static void follow(tap485_decoder *decoder, const struct tap485_record *record,
                   struct tap485_frame *frame, struct verdict *verdict)
{
    void **state = &decoder->states[verdict->candidate.protocol];
    if (*state == NULL) {
        *state = calloc(1, frame->protocol->state_size);
    }
    if (*state != NULL) {
        frame->protocol->follow(&(struct turn){
            *state, &decoder->options, {record->bytes, record->length}, frame, verdict});
    }
}

static void add_frame(tap485_decoder *decoder, const struct tap485_record *record,
                      struct tap485_frame *frame, struct verdict *verdict)
{
    struct bus *bus = &decoder->bus;
    frame->protocol = bus->roster.protocols[verdict->candidate.protocol];
    describe(frame, &verdict->candidate);
    pair_frame(bus, record, frame, verdict);
    if (is_damaged(frame->status)) {
        history_add_other(&bus->history, record->length);
    } else if (!verdict->is_echo) {
        history_add_frame(&bus->history, &verdict->candidate, frame->expects_reply);
    }
    if (frame->protocol->follow != NULL) {
        follow(decoder, record, frame, verdict);
    }
    memcpy(frame->internal, verdict, sizeof *verdict);
}

void decoder_read(tap485_decoder *decoder, const struct tap485_record *record,
                  const struct candidate *judged, struct tap485_frame *frame)
{
    struct bus *bus = &decoder->bus;
    uint64_t *offset = &decoder->offsets[record->channel % TAP485_MAX_CHANNELS];
    *frame = (struct tap485_frame){
        .number = ++decoder->record_count,
        .offset = *offset,
        .end_time = end_time_of(record),
        .address = TAP485_NO_ADDRESS,
        .response_time = TAP485_NO_TIME,
    };
    *offset += record->length;
    bool has_changed = pairing_advance(&bus->pairing, record, frame->number);
    if (record->event != TAP485_EVENT_NONE) {
        return;
    }

    struct verdict verdict = {0};
    if (judged != NULL && !has_changed) {
        verdict.candidate = *judged;
        frame->status = status_of_intact(judged);
    } else {
        frame->status = judge_record(bus, record, frame->offset == 0, &verdict.candidate);
    }
    suspicion_pay(&bus->suspicion, record->length);
    if (!tap485_status_is_intact(frame->status)) {
        recognise_cut_echo(bus, record, frame, &verdict);
    }
    if (frame->status == TAP485_STATUS_NOISE) {
        history_add_other(&bus->history, record->length);
        echoes_note_noise(&bus->echoes, record->length);
    } else {
        add_frame(decoder, record, frame, &verdict);
    }
}

void tap485_decoder_read(tap485_decoder *decoder, const struct tap485_record *record,
                         struct tap485_frame *frame)
{
    decoder_read(decoder, record, NULL, frame);
}

enum tap485_wait tap485_decoder_wait(const tap485_decoder *decoder, uint64_t number)
{
    return pairing_wait(&decoder->bus.pairing, number);
}
