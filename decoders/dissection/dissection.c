/* Dissects a record: what all protocols have in common, around what its own protocol does. */
#include "catalog/protocol.h"
#include "dissection_state.h"
#include "line_notes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

tap485_dissection *tap485_dissection_new(void)
{
    return calloc(1, sizeof(tap485_dissection));
}

void tap485_dissection_free(tap485_dissection *dissection)
{
    free(dissection);
}

static void report_bad_checksum(tap485_dissection *d, struct checksum checksum, size_t size)
{
    int digits = size == 1 || (checksum.found | checksum.expected) > UINT16_MAX ? 2 * (int)size : 4;
    enum tap485_damage damage = candidate_of(d)->damage;
    /* One wrong bit could be clipping, but is more often noise. */
    bool is_clipped = damage == TAP485_DAMAGE_CLIPPED_END &&
                      __builtin_popcount(checksum.found ^ checksum.expected) > 1;
    const char *cause = damage == TAP485_DAMAGE_SWAPPED_CHECKSUM ? ": its bytes are swapped"
                        : is_clipped                             ? ": the last byte may be clipped"
                                                                 : "";
    if (checksum.unreadable) {
        report(d, TAP485_PROBLEM_BAD_CHECKSUM,
               "BAD CHECKSUM: not upper-case hex, should be 0x%0*" PRIX32, digits,
               checksum.expected);
    } else if (checksum.found != checksum.expected) {
        report(d, TAP485_PROBLEM_BAD_CHECKSUM,
               "BAD CHECKSUM 0x%0*" PRIX32 ", should be 0x%0*" PRIX32 "%s", digits, checksum.found,
               digits, checksum.expected, cause);
    } else if (checksum.misframed) {
        report(d, TAP485_PROBLEM_BAD_CHECKSUM,
               "BAD CHECKSUM: it holds, but the end mark is damaged");
    }
}

void take_checksum(tap485_dissection *d, size_t size, struct checksum checksum)
{
    if (d->cursor + size > d->bytes.size) {
        return;
    }
    struct tap485_item *item = add_item(d, &shared_fields[SHARED_CHECKSUM], d->cursor, size);
    item->number = checksum.found;
    d->source = item;
    d->cursor += size;
    add_derived(d, &shared_fields[SHARED_EXPECTED_CHECKSUM])->number = checksum.expected;
    if (d->frame->status == TAP485_STATUS_BAD_CHECKSUM) {
        report_bad_checksum(d, checksum, size);
    }
}

/* For what the checksum's own finding, which comes first, has not said. */
static void report_on_damage(tap485_dissection *d, size_t length)
{
    const struct candidate *candidate = candidate_of(d);
    bool is_short = d->frame->status == TAP485_STATUS_TRUNCATED;
    enum tap485_problem problem = is_short ? TAP485_PROBLEM_TRUNCATED : TAP485_PROBLEM_BAD_CHECKSUM;
    if (candidate->damage == TAP485_DAMAGE_CLIPPED_START) {
        add_finding(d, problem, 0, 1, "%s: the first byte, 0x%02X, is %s",
                    is_short ? "TRUNCATED" : "BAD CHECKSUM", candidate->first_byte,
                    candidate->lacks_first_byte ? "missing" : "damaged");
    } else if (is_short) {
        add_finding(d, problem, 0, d->bytes.size, "TRUNCATED after %zu of %u bytes", length,
                    candidate->length);
    } else {
        add_finding(d, problem, d->source->offset, d->source->length,
                    "BAD CHECKSUM: it holds, but the header is damaged");
    }
}

static void report_wrong_length(tap485_dissection *d)
{
    const struct candidate *candidate = candidate_of(d);
    struct span payload = whole_payload(d);
    struct extent extent = layout_extent(candidate->layout, payload);
    char words[100];
    struct text text = text_in(words, sizeof words);
    text_put_count(&text, candidate->payload_length, "data byte");
    if (extent.repeat <= 1) {
        text_put_format(&text, ", should be %zu%s", extent.size, extent.repeat ? " or more" : "");
    } else if (extent.size == 0) {
        text_put_format(&text, ", should be a multiple of %zu", extent.repeat);
    } else {
        text_put_format(&text, ", should be %zu and a multiple of %zu", extent.size, extent.repeat);
    }
    add_finding(d, TAP485_PROBLEM_WRONG_LENGTH, payload.size > 0 ? candidate->payload_offset : 0,
                payload.size, "WRONG LENGTH: %s", words);
}

static void report_on_shape(tap485_dissection *d)
{
    const struct candidate *candidate = candidate_of(d);
    if (candidate->fit == FIT_WRONG && d->frame->status != TAP485_STATUS_BAD_CHECKSUM) {
        report_wrong_length(d);
    }
    if (candidate->command == NULL) {
        add_finding(d, TAP485_PROBLEM_UNKNOWN_COMMAND, 0, 0, "UNKNOWN COMMAND");
    }
}

static void report_on_pairing(tap485_dissection *d)
{
    const struct tap485_frame *frame = d->frame;
    unsigned limit = d->verdict.asked != 0 ? command_asked(d)->reply_within_ms : 0;
    if (frame->kind == TAP485_KIND_RESPONSE && frame->request == 0) {
        add_finding(d, TAP485_PROBLEM_NO_REQUEST, 0, 0, "NO REQUEST");
    }
    if (frame->retry_of != 0) {
        add_finding(d, TAP485_PROBLEM_RETRY, 0, 0, "RETRY of #%" PRIu64, frame->retry_of);
    }
    if (limit != 0 && frame->response_time > limit * TAP485_MILLISECOND) {
        add_finding(d, TAP485_PROBLEM_LATE_REPLY, 0, 0, "LATE REPLY: the limit is %u ms", limit);
    }
    if (d->verdict.is_late) {
        add_finding(d, TAP485_PROBLEM_LATE_REPLY, 0, 0, "LATE REPLY: the master had moved on");
    }
    if (d->verdict.disagrees) { /* unless the protocol has said how */
        add_finding(d, TAP485_PROBLEM_WRONG_REPLY, 0, 0,
                    "WRONG REPLY: it does not fit the request");
    }
    if (d->verdict.is_echo) {
        say_more(d, d->detail.length > 0 ? " (echo)" : "echo");
    }
    if (frame->unanswered) {
        add_finding(d, TAP485_PROBLEM_NO_REPLY, 0, 0, "NO REPLY");
    }
}

static void dissect_frame(tap485_dissection *d, const struct tap485_record *record)
{
    const tap485_protocol *protocol = d->frame->protocol;
    const struct candidate *candidate = candidate_of(d);
    restore_first_byte(d);
    struct span sent = d->bytes;
    size_t check_size =
        sent.size == candidate->length && !protocol->takes_checksum ? candidate->check_size : 0;
    d->limit = sent.size - check_size;
    protocol->dissect(d);
    take_unexplained(d);
    if (check_size > 0 && (d->wants_items || d->frame->status == TAP485_STATUS_BAD_CHECKSUM)) {
        take_checksum(
            d, check_size,
            protocol->checksum(protocol, span_from(sent, candidate->preamble), candidate));
    }
    if (is_damaged(d->frame->status)) {
        report_on_damage(d, record->length);
    }
    report_on_shape(d);
    report_on_pairing(d);
    if (d->bytes.data != record->bytes) {
        return_to_record(d, record);
    }
}

static void dissect_noise(tap485_dissection *d)
{
    enum {
        MOST_BYTES = 24
    };
    text_put_count(&d->detail, (int64_t)d->bytes.size, "byte");
    if (d->bytes.size == 0) {
        return;
    }
    set_bytes(add_item(d, &shared_fields[SHARED_NOISE], 0, d->bytes.size), d->bytes);
    say_bytes(d, ": ", ": ", d->bytes, MOST_BYTES);
}

static void dissect(tap485_dissection *d, const struct tap485_record *record,
                    const struct tap485_frame *frame, bool with_items)
{
    memset(d, 0, offsetof(tap485_dissection, findings));
    d->bytes = (struct span){record->bytes, record->length};
    d->frame = frame;
    d->wants_items = with_items;
    derive_from(d, 0, 0);
    /* As text_in(), whose result gcc would build on the stack and then copy, slowly. */
    d->detail_buffer[0] = '\0';
    d->detail.data = d->detail_buffer;
    d->detail.capacity = d->keeps_whole ? WHOLE_DETAIL_SIZE : DETAIL_SIZE;
    d->detail.is_whole = d->keeps_whole;
    memcpy(&d->verdict, frame->internal, sizeof d->verdict);

    if (frame->protocol != NULL) {
        dissect_frame(d, record);
    } else if (frame->status == TAP485_STATUS_NOISE) {
        dissect_noise(d);
    } else {
        dissect_line_event(d, record);
    }
    dissect_line_errors(d, record);
    if (d->detail.is_cut) {
        text_shorten(&d->detail, d->detail.capacity - sizeof "...");
        text_put(&d->detail, "...");
    }
    d->command = frame->status == TAP485_STATUS_NOISE ? "Noise" : frame->command;
    d->is_noise = frame->status == TAP485_STATUS_NOISE;
    d->summary[0] = '\0';
}

void tap485_dissection_read(tap485_dissection *dissection, const struct tap485_record *record,
                            const struct tap485_frame *frame)
{
    dissect(dissection, record, frame, true);
}

void tap485_dissection_read_words(tap485_dissection *dissection, const struct tap485_record *record,
                                  const struct tap485_frame *frame)
{
    dissect(dissection, record, frame, false);
    dissection->item_count = 0;
}

const struct tap485_item *tap485_dissection_item_at(const tap485_dissection *dissection,
                                                    size_t index)
{
    return index < dissection->item_count ? &dissection->items[index] : NULL;
}

const char *tap485_dissection_cell_at(const tap485_dissection *dissection, size_t index,
                                      uint32_t *number)
{
    if (index >= dissection->item_count) {
        return NULL;
    }
    *number = dissection->cells[index].number;
    return dissection->cells[index].table;
}

bool tap485_dissection_is_framing(const tap485_dissection *dissection, size_t index)
{
    return index < dissection->item_count && dissection->cells[index].is_framing;
}

void tap485_dissection_keep_whole(tap485_dissection *dissection)
{
    dissection->keeps_whole = true;
}

const char *tap485_dissection_refusal(const tap485_dissection *dissection)
{
    return dissection->refusal;
}

const struct tap485_finding *tap485_dissection_finding_at(const tap485_dissection *dissection,
                                                          size_t index)
{
    return index < dissection->finding_count ? &dissection->findings[index] : NULL;
}

const char *tap485_dissection_detail(const tap485_dissection *dissection)
{
    return dissection->detail_buffer;
}

static void write_summary(tap485_dissection *d)
{
    struct text summary = text_in(d->summary, sizeof d->summary);
    if (d->command != NULL) {
        text_put(&summary, d->command);
        text_put(&summary, d->detail.length == 0 ? "" : d->is_noise ? ", " : ": ");
    }
    text_put_part(&summary, d->detail_buffer, d->detail.length);
    for (size_t i = 0; i < d->finding_count; i++) {
        if (d->findings[i].problem != TAP485_PROBLEM_NO_REPLY) {
            text_put(&summary, " [");
            text_put(&summary, d->findings[i].text);
            text_put(&summary, "]");
        }
    }
}

/* Most callers never ask for it, so it is written at the first call. */
const char *tap485_dissection_summary(const tap485_dissection *dissection)
{
    if (dissection->summary[0] == '\0') {
        write_summary((tap485_dissection *)dissection);
    }
    return dissection->summary;
}
