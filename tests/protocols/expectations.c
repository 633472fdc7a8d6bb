#include "expectations.h"

#include "suite.h"

#include <inttypes.h>

char *formatted(const struct tap485_item *item)
{
    char text[1024];
    tap485_item_format(item, text, sizeof text);
    return g_strdup(text);
}

static char *verdict_on(const struct tap485_frame *frame, const tap485_protocol *protocol)
{
    GString *words = g_string_new(tap485_status_name(frame->status));
    if (frame->protocol == NULL) {
        return g_string_free(words, false);
    }
    g_string_append_printf(words, " %s", tap485_kind_name(frame->kind));
    if (frame->protocol != protocol) {
        g_string_append_printf(words, " of %s", tap485_protocol_name(frame->protocol));
    }
    if (frame->address != TAP485_NO_ADDRESS) {
        g_string_append_printf(words, " %s %d", frame->from_device ? "from" : "to", frame->address);
    }
    g_string_append_printf(words, "%s, %s", frame->broadcast ? " (all)" : "", frame->command);
    if (frame->request != 0) {
        g_string_append_printf(words, ", answers #%" PRIu64, frame->request);
    }
    return g_string_free(words, false);
}

static void check_words(const char *place, const char *what, const char *actual, const char *wanted)
{
    wanted = wanted != NULL ? wanted : "";
    CHECK_THAT(g_str_equal(actual, wanted), "%s: %s \"%s\", should be \"%s\"", place, what, actual,
               wanted);
}

static bool has_value(const struct tap485_item *item, const char *value)
{
    g_autofree char *text = formatted(item);
    if (g_str_equal(text, value)) {
        return true;
    }
    char *end = NULL;
    double number = g_ascii_strtod(value, &end);
    bool is_number = end != value && *end == '\0';
    switch (tap485_field_type(item->field)) {
    case TAP485_TYPE_UNSIGNED:
    case TAP485_TYPE_SIGNED:
        return is_number && item->number == (int64_t)number;
    case TAP485_TYPE_REAL:
        return is_number && G_APPROX_VALUE(item->real, number, 1e-9);
    case TAP485_TYPE_TEXT:
        return g_str_equal(item->text, value);
    default:
        return false;
    }
}

/* A case leaves out its own protocol's prefix. */
static const char *short_name(const tap485_field *field, const tap485_protocol *protocol)
{
    const char *name = tap485_field_name(field);
    const char *prefix = tap485_protocol_filter_name(protocol);
    return g_str_has_prefix(name, prefix) ? name + strlen(prefix) + 1 : name;
}

/* Removes the first "name=value" with that name from `fields`, and returns its value; or NULL. */
static const char *take_value(GPtrArray *fields, const char *name)
{
    g_autofree char *start = g_strconcat(name, "=", NULL);
    for (guint i = 0; i < fields->len; i++) {
        if (g_str_has_prefix(fields->pdata[i], start)) {
            return (const char *)g_ptr_array_steal_index(fields, i) + strlen(start);
        }
    }
    return NULL;
}

/* A case need not list a checksum that is right. */
static bool is_right_checksum(const tap485_dissection *dissection, size_t index)
{
    const struct tap485_item *item = tap485_dissection_item_at(dissection, index);
    enum tap485_role role = tap485_field_role(item->field);
    if (role != TAP485_ROLE_CHECKSUM && role != TAP485_ROLE_EXPECTED_CHECKSUM) {
        return false;
    }
    size_t other = role == TAP485_ROLE_CHECKSUM ? index + 1 : index - 1;
    return tap485_dissection_item_at(dissection, other)->number == item->number;
}

static void check_fields(const struct expected_frame *expected, const tap485_protocol *protocol,
                         const tap485_dissection *dissection)
{
    g_autoptr(GPtrArray) left = g_ptr_array_new();
    g_ptr_array_extend(left, expected->fields, NULL, NULL);
    const struct tap485_item *item;
    for (size_t i = 0; (item = tap485_dissection_item_at(dissection, i)) != NULL; i++) {
        const char *name = short_name(item->field, protocol);
        const char *value = take_value(left, name);
        g_autofree char *actual = formatted(item);
        CHECK_THAT(value != NULL ? has_value(item, value) : is_right_checksum(dissection, i),
                   "%s: %s is %s, should be %s", expected->place, name, actual,
                   value != NULL ? value : "absent");
    }
    for (guint i = 0; i < left->len; i++) {
        CHECK_THAT(false, "%s: %s is missing", expected->place, (const char *)left->pdata[i]);
    }
}

static void check_findings(const struct expected_frame *expected,
                           const tap485_dissection *dissection)
{
    const struct tap485_finding *finding;
    size_t i = 0;
    for (; (finding = tap485_dissection_finding_at(dissection, i)) != NULL; i++) {
        const char *wanted = i < expected->findings->len ? expected->findings->pdata[i] : "nothing";
        g_auto(GStrv) words = g_strsplit(wanted, " ", 2);
        CHECK_THAT(g_str_equal(words[0], tap485_problem_name(finding->problem)) &&
                       (words[1] == NULL || strstr(finding->text, words[1]) != NULL),
                   "%s: finds \"%s\", should find %s", expected->place, finding->text, wanted);
    }
    for (; i < expected->findings->len; i++) {
        CHECK_THAT(false, "%s: should find %s", expected->place,
                   (const char *)expected->findings->pdata[i]);
    }
}

void check_expectations(const struct expected_frame *expected, const tap485_protocol *protocol,
                        const struct tap485_frame *frame, const tap485_dissection *dissection)
{
    g_autofree char *verdict = verdict_on(frame, protocol);
    check_words(expected->place, "is", verdict, expected->verdict);
    check_words(expected->place, "says", tap485_dissection_detail(dissection), expected->detail);
    check_fields(expected, protocol, dissection);
    check_findings(expected, dissection);
}

void check_items(const char *place, size_t length, const tap485_dissection *dissection)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    size_t covered = 0;
    const struct tap485_item *item;
    for (size_t i = 0; (item = tap485_dissection_item_at(dissection, i)) != NULL; i++) {
        const char *name = tap485_field_name(item->field);
        CHECK_THAT(g_hash_table_add(seen, (void *)item->field) || tap485_field_repeats(item->field),
                   "%s: %s comes twice", place, name);
        CHECK_THAT(item->offset + item->length <= length, "%s: %s lies past the end", place, name);
        if (!item->derived && tap485_field_type(item->field) != TAP485_TYPE_GROUP) {
            CHECK_THAT(item->offset == covered, "%s: %s starts at byte %zu, should be %zu", place,
                       name, item->offset, covered);
            covered = item->offset + item->length;
        }
    }
    CHECK_THAT(covered == length, "%s: items cover %zu of %zu bytes", place, covered, length);
}
