/* Stores a dissection's items and findings. */
#include "catalog/protocol.h"
#include "dissection_state.h"

struct text begin_stored(tap485_dissection *d)
{
    return text_in(d->store + d->stored, STORE_SIZE - d->stored);
}

const char *keep_stored(tap485_dissection *d, const struct text *text)
{
    d->stored = smaller(d->stored + text->length + 1, STORE_SIZE - 1);
    return text->data;
}

const char *store_format(tap485_dissection *d, const char *format, va_list arguments)
{
    struct text text = begin_stored(d);
    text_put_arguments(&text, format, arguments);
    return keep_stored(d, &text);
}

/* In a damaged frame, odd values are the damage and no finding of their own. */
static bool is_believable(const tap485_dissection *d, enum tap485_problem problem)
{
    return !is_damaged(d->frame->status) ||
           (problem != TAP485_PROBLEM_OUT_OF_RANGE && problem != TAP485_PROBLEM_DEVICE_ERROR &&
            problem != TAP485_PROBLEM_UNKNOWN_COMMAND && problem != TAP485_PROBLEM_NO_REQUEST &&
            problem != TAP485_PROBLEM_WRONG_REPLY);
}

static size_t count_findings(const tap485_dissection *d, enum tap485_problem problem)
{
    size_t count = 0;
    for (size_t i = 0; i < d->finding_count; i++) {
        count += d->findings[i].problem == problem;
    }
    return count;
}

void add_finding(tap485_dissection *d, enum tap485_problem problem, size_t offset, size_t length,
                 const char *format, ...)
{
    size_t most_of_a_kind =
        problem == TAP485_PROBLEM_OUT_OF_RANGE || problem == TAP485_PROBLEM_DEVICE_HEALTH ? 3 : 1;
    if (!is_believable(d, problem) || count_findings(d, problem) >= most_of_a_kind ||
        d->finding_count == MOST_FINDINGS) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    d->findings[d->finding_count++] =
        (struct tap485_finding){problem, offset, length, store_format(d, format, arguments)};
    va_end(arguments);
}

void report(tap485_dissection *d, enum tap485_problem problem, const char *format, ...)
{
    char words[DETAIL_SIZE];
    struct text text = text_in(words, sizeof words);
    va_list arguments;
    va_start(arguments, format);
    text_put_arguments(&text, format, arguments);
    va_end(arguments);
    add_finding(d, problem, d->source->offset, d->source->length, "%s", words);
}

struct tap485_item *add_item(tap485_dissection *d, const tap485_field *field, size_t offset,
                             size_t length)
{
    struct tap485_item *item = &d->items[d->item_count];
    d->cells[d->item_count] = (struct cell){.is_framing = !d->is_in_payload};
    d->item_count = smaller(d->item_count + 1, MOST_ITEMS);
    *item =
        (struct tap485_item){.field = field, .offset = offset, .length = length, .depth = d->depth};
    if (field->role == TAP485_ROLE_SECRET && !(d->uses_plain && d->plain.decrypted_length > 0)) {
        add_finding(d, TAP485_PROBLEM_CLEAR_SECRET, offset, length, "SECRET IN CLEAR: %s",
                    field->label);
    }
    return item;
}

struct tap485_item *add_derived(tap485_dissection *d, const tap485_field *field)
{
    struct tap485_item *item = add_item(d, field, d->source->offset, d->source->length);
    item->depth = d->source->field != NULL ? d->source->depth + 1 : d->depth;
    item->derived = true;
    return item;
}

void begin_group(tap485_dissection *d, struct open_group *group, const tap485_field *field,
                 size_t offset, size_t length)
{
    group->item = add_item(d, field, offset, length);
    group->outer_words = d->detail;
    d->detail = text_in(group->heading, sizeof group->heading);
    d->detail.is_whole = group->outer_words.is_whole;
    d->depth++;
}

void end_group(tap485_dissection *d, struct open_group *group)
{
    d->depth--;
    d->detail = group->outer_words;
    struct text stored = begin_stored(d);
    text_put(&stored, group->heading);
    group->item->meaning = keep_stored(d, &stored);
}

void set_cell(tap485_dissection *d, unsigned table, int64_t number)
{
    if (number <= UINT16_MAX && d->item_count > 0) {
        const tap485_field *field = d->items[d->item_count - 1].field;
        d->cells[d->item_count - 1] =
            (struct cell){.table = field->tables[table], .number = (uint32_t)number};
    }
}

static void report_value(tap485_dissection *d, enum tap485_problem problem,
                         const struct tap485_item *item, const char *heading, bool with_label)
{
    char value[80];
    struct text text = text_in(value, sizeof value);
    text_put_item(&text, item);
    add_finding(d, problem, item->offset, item->length, "%s: %s%s%s", heading,
                with_label ? item->field->label : "", with_label ? " " : "", value);
}

void report_out_of_range(tap485_dissection *d)
{
    report_value(d, TAP485_PROBLEM_OUT_OF_RANGE, &d->items[d->item_count - 1], "OUT OF RANGE",
                 true);
}

static bool is_in_range(const tap485_field *field, int64_t number)
{
    if (field->max != 0) {
        return number >= field->min && number <= field->max;
    }
    if (field->type == TAP485_TYPE_BOOLEAN) {
        return number <= 1;
    }
    return field->values == NULL;
}

static void note_refusal(tap485_dissection *d, const struct named_value *reason)
{
    const struct command *asked = command_asked(d);
    if (d->refusal == NULL && reason != NULL && !reason->is_routine &&
        (asked == NULL || !asked->fails_routinely) && !is_damaged(d->frame->status)) {
        d->refusal = reason->name;
    }
}

__attribute__((noinline)) static bool interpret_number(tap485_dissection *d,
                                                       struct tap485_item *item, int64_t number)
{
    const tap485_field *field = item->field;
    if (field->divisor != 0) {
        item->real = (double)number / field->divisor;
    }
    if (field->explain != NULL) {
        struct text words = begin_stored(d);
        field->explain((uint32_t)number, &words);
        item->meaning = words.length > 0 ? keep_stored(d, &words) : NULL;
    }
    const struct named_value *named = field_find_value(field, number);
    if (named != NULL ? named->is_error : field->is_status) {
        report_value(d, TAP485_PROBLEM_DEVICE_ERROR, item, "DEVICE ERROR", named == NULL);
        note_refusal(d, named);
        return !is_believable(d, TAP485_PROBLEM_DEVICE_ERROR);
    }
    if (named == NULL && d->frame->protocol != NULL && !is_in_range(field, number)) {
        report_out_of_range(d);
    }
    return true;
}

bool set_number(tap485_dissection *d, struct tap485_item *item, int64_t number)
{
    const tap485_field *field = item->field;
    item->number = field->type == TAP485_TYPE_BOOLEAN ? number != 0 : number;
    /* Most numbers are plain, and a frame can hold thousands. */
    bool is_plain = item->number == number && field->divisor == 0 && field->explain == NULL &&
                    field->values == NULL && field->max == 0 && !field->is_status;
    return is_plain || interpret_number(d, item, number);
}

void set_bytes(struct tap485_item *item, struct span bytes)
{
    item->bytes = bytes.data;
    item->byte_count = bytes.size;
}
