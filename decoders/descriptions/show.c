/* Dissects a frame of a described protocol. */
#include "dissection/dissection_state.h"
#include "shape.h"

enum {
    MOST_REPEATS_SAID = 8,
    MOST_BYTES_SAID = 24
};

/* Where the next field lies. */
struct walk {
    tap485_dissection *d;
    const struct form *form;
    size_t at;
};

static size_t start_of_frame(const tap485_dissection *d)
{
    return candidate_of(d)->preamble;
}

static size_t size_of(const struct walk *walk, const struct field_reading *reading)
{
    const tap485_dissection *d = walk->d;
    struct span rest = span_part(d->bytes, walk->at, d->limit - smaller(walk->at, d->limit));
    if (walk->form->separator != '\0') {
        const uint8_t *end = memchr(rest.data, walk->form->separator, rest.size);
        return end != NULL ? (size_t)(end - rest.data) : rest.size;
    }
    return reading->sizing == REPEAT_ONCE      ? reading->type.size
           : reading->sizing == REPEAT_COUNTED ? smaller(d->count, rest.size)
                                               : rest.size;
}

static const struct tap485_item *take_group_of(tap485_dissection *d,
                                               const struct field_reading *group, size_t at)
{
    skip_to(d, at);
    struct open_group open;
    begin_group(d, &open, group->field, at, group->type.size);
    for (const struct field_reading *part = group->parts; part != NULL; part = part->next) {
        value_say(d, part, value_take(d, part, at, part->type.size));
        at += part->type.size;
    }
    end_group(d, &open);
    return open.item;
}

static void say_repeat(tap485_dissection *d, const struct field_reading *reading,
                       const struct tap485_item *item, size_t index)
{
    if (item == NULL || reading->words == NULL || index > most_said(d, MOST_REPEATS_SAID)) {
        return;
    }
    if (index == most_said(d, MOST_REPEATS_SAID)) {
        say_more(d, "...");
    } else if (reading->type.notation == NOTATION_GROUP) {
        say(d, "%s (%s)", reading->words, item->meaning);
    } else if (index == 0) {
        value_say(d, reading, item);
    } else if (reading->parts == NULL) {
        text_put_item(say_more(d, ""), item);
    }
}

/* Returns false if the bytes have run out. */
static bool take_reading(struct walk *walk, const struct field_reading *reading)
{
    tap485_dissection *d = walk->d;
    size_t times = reading->repetition == REPEAT_ONCE      ? reading->times
                   : reading->repetition == REPEAT_COUNTED ? d->count
                                                           : SIZE_MAX;
    walk->at = reading->at != NO_POSITION ? start_of_frame(d) + (size_t)reading->at : walk->at;
    for (size_t i = 0; i < times; i++) {
        size_t size = size_of(walk, reading);
        if (walk->at + size > d->limit) {
            return false;
        }
        const struct tap485_item *item = reading->type.notation == NOTATION_GROUP
                                             ? take_group_of(d, reading, walk->at)
                                             : value_take(d, reading, walk->at, size);
        say_repeat(d, reading, item, i);
        walk->at += size + (walk->form->separator != '\0');
    }
    return true;
}

static void say_rest(tap485_dissection *d, const struct form *form, struct span rest)
{
    if (form->separator == '\0' || rest.size > MOST_BYTES_SAID) {
        say_bytes(d, "data ", "", rest, MOST_BYTES_SAID);
    } else {
        text_put_escaped(say_more(d, "\""), rest);
        text_put(&d->detail, "\"");
    }
}

static void take_data(tap485_dissection *d, const struct form *form)
{
    const struct candidate *frame = candidate_of(d);
    struct walk walk = {d, form, frame->payload_offset};
    size_t limit = d->limit;
    d->limit = smaller(walk.at + frame->payload_length, limit);
    skip_to(d, walk.at);
    d->is_in_payload = true;
    if (frame->layout != NULL) {
        const struct message_layout *message =
            (const void *)((const char *)frame->layout - offsetof(struct message_layout, steps));
        for (const struct field_reading *reading = message->readings;
             reading != NULL && (take_reading(&walk, reading) || reading->at != NO_POSITION);) {
            reading = reading->next;
        }
    }
    skip_to(d, form->separator != '\0' ? walk.at : 0);
    if (d->frame->status != TAP485_STATUS_TRUNCATED && d->cursor < d->limit) {
        say_rest(d, form, span_part(d->bytes, d->cursor, d->limit - d->cursor));
    }
    take_unexplained(d);
    d->is_in_payload = false;
    d->limit = limit;
}

/* Takes the checksums that lie before `limit` and have not been taken. */
static void take_checks(tap485_dissection *d, const struct form *form,
                        const struct frame_bytes *frame, size_t limit)
{
    for (size_t i = 0; i < form->check_count; i++) {
        const struct check *check = &form->checks[i];
        size_t at = start_of_frame(d) + position_in(frame->plain.size, check->at);
        if (at >= d->cursor && at < limit && d->frame->status != TAP485_STATUS_TRUNCATED) {
            struct checksum checksum = check_read(check, frame);
            checksum.misframed = i + 1 == form->check_count && form_checksum(form, frame).misframed;
            skip_to(d, at);
            take_checksum(d, check->size, checksum);
        }
    }
}

static void take_header_part(tap485_dissection *d, const struct field_reading *reading, size_t size)
{
    const struct description *description = description_of(d->frame->protocol);
    const struct command *command = candidate_of(d)->command;
    size_t at = start_of_frame(d) + (size_t)reading->at;
    d->is_in_payload = !reading->field->is_frame_part;
    const struct tap485_item *item =
        at + size <= d->limit ? value_take(d, reading, at, size) : NULL;
    d->is_in_payload = false;
    bool has_name = command != NULL && command != description->any_command;
    if (item == NULL || !item->field->is_command || !has_name) {
        value_say(d, reading, item);
    } else if (description->names_commands && item->field->type != TAP485_TYPE_TEXT) {
        d->items[item - d->items].meaning = command->name;
    }
}

static void take_marks(tap485_dissection *d, const tap485_field *field, size_t end)
{
    if (d->cursor < end) {
        set_bytes(add_item(d, field, d->cursor, end - d->cursor),
                  span_part(d->bytes, d->cursor, end - d->cursor));
        d->cursor = end;
    }
}

/* The checksums go on reading the bytes as they were. */
static void subtract_from_data(tap485_dissection *d, const struct form *form)
{
    const struct candidate *frame = candidate_of(d);
    struct plain *plain = begin_plain(d);
    plain->size = smaller(d->bytes.size, TAP485_MAX_BYTES);
    for (size_t i = 0; i < plain->size; i++) {
        bool is_data = i - frame->payload_offset < frame->payload_length;
        plain->bytes[i] = (uint8_t)(d->bytes.data[i] - (is_data ? form->data_added : 0));
        plain->origins[i + 1] = (uint16_t)(i + 1);
    }
    use_plain(d);
}

void description_dissect(tap485_dissection *d)
{
    const struct description *description = description_of(d->frame->protocol);
    const struct candidate *candidate = candidate_of(d);
    const struct form *form = &description->forms[candidate->form];
    struct frame_bytes frame = {.wire = d->bytes};
    int sync_size = form_sync_size(form, span_from(d->bytes, candidate->preamble));
    if (form_is_wrapped(form)) {
        struct plain *plain = begin_plain(d);
        form_unwrap_frame(form, frame.wire, candidate->preamble, candidate, plain);
        use_plain(d);
        frame.origins = plain->origins + smaller(candidate->preamble, plain->size);
    }
    frame.plain = span_from(d->bytes, candidate->preamble);
    if (form->data_added != 0 && !form_is_wrapped(form)) {
        subtract_from_data(d, form);
    }
    take_marks(d, description->preamble_field, smaller(candidate->preamble, d->limit));
    for (const struct field_reading *reading = form->header; reading != NULL;
         reading = reading->next) {
        take_checks(d, form, &frame, start_of_frame(d) + (size_t)reading->at);
        bool is_sync = reading->sizing == REPEAT_TO_END;
        take_header_part(d, reading,
                         is_sync ? (size_t)(sync_size > 0 ? sync_size : 0) : reading->type.size);
    }
    take_checks(d, form, &frame, candidate->payload_offset);
    take_data(d, form);
    if (d->frame->status != TAP485_STATUS_TRUNCATED) {
        size_t end_start = d->limit - smaller(form->end.size, d->limit);
        take_checks(d, form, &frame, end_start);
        skip_to(d, end_start);
        /* A checksum can stand among the bytes of the end. */
        const struct check *last = &form->checks[form->check_count - (form->check_count > 0)];
        size_t check_at = start_of_frame(d) + position_in(frame.plain.size, last->at);
        take_marks(d, form->end_field, form->check_count > 0 ? smaller(check_at, d->limit) : 0);
        take_checks(d, form, &frame, d->limit);
        take_marks(d, form->end_field, d->limit);
    }
}
