/* Takes a frame's bytes, step by step. */
#include "catalog/protocol.h"
#include "dissection_state.h"

const struct candidate *candidate_of(const tap485_dissection *d)
{
    return &d->verdict.candidate;
}

const struct tap485_frame *frame_of(const tap485_dissection *d)
{
    return d->frame;
}

struct verdict *verdict_of(tap485_dissection *d)
{
    return &d->verdict;
}

const struct command *command_asked(const tap485_dissection *d)
{
    return d->verdict.asked != 0 ? &d->frame->protocol->commands[d->verdict.asked - 1] : NULL;
}

uint32_t request_note(const tap485_dissection *d)
{
    return d->verdict.request_note;
}

struct span remaining(const tap485_dissection *d)
{
    return span_part(d->bytes, d->cursor, d->ran_short ? 0 : d->limit - d->cursor);
}

size_t next_offset(const tap485_dissection *d)
{
    return d->cursor;
}

struct span whole_payload(const tap485_dissection *d)
{
    return span_part(d->bytes, candidate_of(d)->payload_offset, candidate_of(d)->payload_length);
}

bool wants_items(const tap485_dissection *d)
{
    return d->wants_items;
}

size_t most_said(const tap485_dissection *d, size_t most)
{
    return d->keeps_whole ? SIZE_MAX : most;
}

int64_t last_count(const tap485_dissection *d)
{
    return (int64_t)d->count;
}

const struct tap485_item *last_taken(const tap485_dissection *d)
{
    return d->source;
}

void derive_from(tap485_dissection *d, size_t back, size_t length)
{
    size_t offset = d->cursor - smaller(back, d->cursor);
    d->bare_range.offset = offset;
    d->bare_range.length = span_part(d->bytes, offset, length).size;
    d->source = &d->bare_range;
}

static void take_as_data(tap485_dissection *d, size_t length)
{
    struct tap485_item *item = add_item(d, &shared_fields[SHARED_DATA], d->cursor, length);
    set_bytes(item, span_part(d->bytes, d->cursor, length));
    d->cursor += length;
}

void take_unexplained(tap485_dissection *d)
{
    if (d->cursor < d->limit && d->wants_items) {
        take_as_data(d, d->limit - d->cursor);
    } else if (d->cursor < d->limit) {
        d->cursor = d->limit;
    }
}

static int64_t take_unreadable(tap485_dissection *d, const tap485_field *field, struct span bytes)
{
    char shown[80];
    struct text text = text_in(shown, sizeof shown);
    text_put_escaped(&text, bytes);
    add_finding(d, TAP485_PROBLEM_OUT_OF_RANGE, d->cursor, bytes.size, "OUT OF RANGE: %s \"%s\"",
                field->label, shown);
    take_as_data(d, bytes.size);
    return -1;
}

/* -1 if the bytes are no number in that encoding. */
static int64_t read_number(enum encoding encoding, struct span bytes)
{
    switch (encoding) {
    case ENCODING_BIG_ENDIAN:
        return span_big_endian(bytes, 0, bytes.size);
    case ENCODING_LITTLE_ENDIAN:
        return span_little_endian(bytes, 0, bytes.size);
    default:
        return span_digits(bytes, encoding == ENCODING_HEX ? 16 : 10);
    }
}

static int64_t with_sign(int64_t number, size_t size)
{
    int64_t range = INT64_C(1) << 8 * size;
    return number >= range / 2 ? number - range : number;
}

static void finish_item(tap485_dissection *d, struct tap485_item *item, const char *phrase)
{
    if (item->field->is_command && candidate_of(d)->command != NULL) {
        item->meaning = candidate_of(d)->command->name;
    } else if (item->field->is_command) {
        phrase = "code %s";
    }
    d->cursor += item->length;
    d->source = item;
    if (phrase != NULL) {
        say_item(d, phrase, item);
    }
}

static int64_t take_number(tap485_dissection *d, const struct step *step, struct span bytes)
{
    const tap485_field *field = &d->frame->protocol->fields[step->field];
    int64_t number = read_number(step->encoding, bytes);
    if (number < 0) {
        return take_unreadable(d, field, bytes);
    }
    struct tap485_item *item = add_item(d, field, d->cursor, bytes.size);
    bool is_signed = field->type == TAP485_TYPE_SIGNED;
    bool needs_words = set_number(d, item, is_signed ? with_sign(number, bytes.size) : number);
    finish_item(d, item, needs_words ? step->phrase : NULL);
    if (step->is_count) {
        d->count = (size_t)number;
        d->cells[item - d->items].is_framing = true;
    }
    if (field->is_card) {
        derive_card_number(d, (uint32_t)number);
    }
    return number;
}

void take_plain_number(tap485_dissection *d, unsigned field, size_t size)
{
    struct tap485_item *item = add_item(d, &d->frame->protocol->fields[field], d->cursor, size);
    item->number = span_big_endian(d->bytes, d->cursor, size);
    d->cursor += size;
    d->source = item;
}

/* Returns false if a pair is not hex. */
static bool unspell(tap485_dissection *d, struct span *bytes)
{
    struct text plain = begin_stored(d);
    for (size_t i = 0; i < bytes->size; i += 2) {
        int64_t byte = span_digits(span_part(*bytes, i, 2), 16);
        if (byte < 0) {
            return false;
        }
        text_put_part(&plain, (const char *)&(uint8_t){(uint8_t)byte}, 1);
    }
    *bytes = (struct span){(const uint8_t *)keep_stored(d, &plain), plain.length};
    return true;
}

static int64_t take_bytes(tap485_dissection *d, const struct step *step, struct span bytes)
{
    const tap485_field *field = &d->frame->protocol->fields[step->field];
    struct span value = bytes;
    if (step->encoding == ENCODING_HEX_PAIRS && !unspell(d, &value)) {
        return take_unreadable(d, field, bytes);
    }
    struct tap485_item *item = add_item(d, field, d->cursor, bytes.size);
    if (field->type == TAP485_TYPE_TEXT) {
        struct text text = begin_stored(d);
        text_put_escaped(&text, text_without_padding(value));
        item->text = keep_stored(d, &text);
    } else {
        set_bytes(item, value);
    }
    finish_item(d, item, step->phrase);
    /* Part of an ID is not a card. */
    if (field->is_card && (step->repetition != REPEAT_COUNTED || bytes.size == d->count)) {
        derive_card(d, value);
    }
    return 0;
}

void take_as_text(tap485_dissection *d, size_t length, unsigned field, const char *format, ...)
{
    if (length > remaining(d).size) {
        d->ran_short = true;
        return;
    }
    struct tap485_item *item = add_item(d, &d->frame->protocol->fields[field], d->cursor, length);
    va_list arguments;
    va_start(arguments, format);
    item->text = store_format(d, format, arguments);
    va_end(arguments);
    finish_item(d, item, NULL);
}

/* Runs `function` on `length` bytes, and takes what it leaves of them as unexplained. */
static void take_with(tap485_dissection *d, size_t length, void (*function)(tap485_dissection *d))
{
    size_t limit = d->limit;
    d->limit = smaller(d->cursor + length, limit);
    function(d);
    take_unexplained(d);
    d->limit = limit;
    d->ran_short = false;
}

int64_t take_step(tap485_dissection *d, const struct step *step)
{
    struct span there = remaining(d);
    size_t size = step->size;
    if (step->repetition == REPEAT_COUNTED) {
        size = smaller(size * d->count, there.size);
    } else if (step->repetition == REPEAT_TO_END) {
        size = there.size;
    }
    if (d->ran_short || size > there.size) {
        d->ran_short = true;
        return -1;
    }
    if (step->encoding == ENCODING_FUNCTION) {
        take_with(d, size, step->function);
        return 0;
    }
    if (step->encoding == ENCODING_PHRASE) {
        say_more(d, step->phrase);
    }
    if (size == 0 || step->encoding == ENCODING_UNEXPLAINED) {
        return -1;
    }
    struct span bytes = span_part(there, 0, size);
    return step->encoding == ENCODING_RAW || step->encoding == ENCODING_HEX_PAIRS
               ? take_bytes(d, step, bytes)
               : take_number(d, step, bytes);
}

void take_layout(tap485_dissection *d, const struct step *layout)
{
    for (const struct step *step = layout; step->encoding != ENCODING_END; step++) {
        if (step->encoding != ENCODING_MAY_END) {
            take_step(d, step);
        } else if (remaining(d).size == 0) {
            return;
        }
    }
}

void take_header(tap485_dissection *d, const struct step *layout)
{
    if (d->wants_items || candidate_of(d)->command == NULL || is_damaged(d->frame->status)) {
        take_layout(d, layout);
    } else {
        d->cursor = candidate_of(d)->payload_offset;
    }
}

static void take_by_layout(tap485_dissection *d)
{
    const struct step *layout = candidate_of(d)->layout;
    if (layout != NULL) {
        take_layout(d, layout);
    }
    struct span rest = span_part(d->bytes, d->cursor, d->limit - d->cursor);
    if (rest.size > 0 && d->frame->status != TAP485_STATUS_TRUNCATED) {
        text_put_bytes(say_more(d, "data "), rest, " ", 16);
    }
}

void take_payload(tap485_dissection *d)
{
    if (!d->ran_short) {
        d->is_in_payload = true;
        take_with(d, candidate_of(d)->payload_length, take_by_layout);
        d->is_in_payload = false;
    }
}

void take_group(tap485_dissection *d, unsigned field, size_t length,
                void (*function)(tap485_dissection *d))
{
    struct open_group group;
    begin_group(d, &group, &d->frame->protocol->fields[field], d->cursor,
                smaller(length, remaining(d).size));
    take_with(d, length, function);
    end_group(d, &group);
    d->source = group.item;
}
