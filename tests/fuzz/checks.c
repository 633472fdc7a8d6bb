#include "checks.h"

#include <math.h>
#include <string.h>

tap485_options *options_with_standards(void)
{
    static tap485_catalog *catalog;
    catalog = catalog != NULL ? catalog : tap485_catalog_new();
    tap485_options *options = tap485_options_new();
    tap485_options_set_catalog(options, catalog);
    return options;
}

static void check_positions(const struct tap485_record *record)
{
    for (size_t i = 0; i < record->arrival_count; i++) {
        g_assert_cmpuint(record->arrivals[i].position, <, record->length);
        g_assert_true(i == 0 || record->arrivals[i].position > record->arrivals[i - 1].position);
    }
    for (size_t i = 0; i < record->error_count; i++) {
        g_assert_cmpuint(record->errors[i].position, <, record->length);
        g_assert_true(i == 0 || record->errors[i].position > record->errors[i - 1].position);
    }
}

void check_record(const struct tap485_record *record)
{
    static uint8_t packet[TAP485_SNAP_LENGTH];
    static tap485_unpacker *unpacker;
    unpacker = unpacker != NULL ? unpacker : tap485_unpacker_new();

    g_assert_cmpuint(record->length, <=, TAP485_MAX_BYTES);
    g_assert_cmpuint(record->channel, <, TAP485_MAX_CHANNELS);
    check_positions(record);
    size_t length = tap485_record_pack(record, packet, sizeof packet);
    const struct tap485_record *copy = tap485_unpacker_read(unpacker, packet, length, record->time);
    g_assert_nonnull(copy);
    g_assert_cmpuint(copy->length, ==, record->length);
    g_assert_true(record->length == 0 || memcmp(copy->bytes, record->bytes, record->length) == 0);
    g_assert_cmpint(copy->time, ==, record->time);
    g_assert_cmpuint(copy->arrival_count, ==, record->arrival_count);
    g_assert_cmpuint(copy->error_count, ==, record->error_count);
}

static void check_printable(const char *text)
{
    for (; text != NULL && *text != '\0'; text++) {
        g_assert_true(g_ascii_isprint(*text));
    }
}

static void check_range(size_t offset, size_t length, const struct tap485_record *record)
{
    g_assert_cmpuint(offset, <=, record->length);
    g_assert_cmpuint(length, <=, record->length - offset);
}

static void check_value(const struct tap485_item *item)
{
    switch (tap485_field_type(item->field)) {
    case TAP485_TYPE_UNSIGNED:
        g_assert_true(item->number >= 0 && item->number <= UINT32_MAX);
        break;
    case TAP485_TYPE_SIGNED:
        g_assert_true(item->number >= INT32_MIN && item->number <= INT32_MAX);
        break;
    case TAP485_TYPE_BOOLEAN:
        g_assert_true(item->number == 0 || item->number == 1);
        break;
    case TAP485_TYPE_REAL:
        g_assert_true(isfinite(item->real)); /* JSON has no other numbers */
        break;
    case TAP485_TYPE_TEXT:
        g_assert_nonnull(item->text);
        check_printable(item->text);
        break;
    case TAP485_TYPE_BYTES:
        g_free(g_memdup2(item->bytes, item->byte_count)); /* for ASan to see */
        break;
    default:
        break;
    }
    char text[80];
    size_t length = tap485_item_format(item, text, sizeof text);
    g_assert_cmpuint(length, ==, strlen(text));
    check_printable(text);
    check_printable(item->meaning);
}

static void check_dissection(const tap485_dissection *dissection,
                             const struct tap485_record *record)
{
    bool covered[TAP485_MAX_BYTES];
    memset(covered, false, record->length);
    const struct tap485_item *item;
    for (size_t i = 0; (item = tap485_dissection_item_at(dissection, i)) != NULL; i++) {
        check_range(item->offset, item->length, record);
        check_value(item);
        memset(covered + item->offset, true, item->length);
    }
    g_assert_null(memchr(covered, false, record->length));

    const struct tap485_finding *finding;
    for (size_t i = 0; (finding = tap485_dissection_finding_at(dissection, i)) != NULL; i++) {
        check_range(finding->offset, finding->length, record);
        check_printable(finding->text);
    }
    check_printable(tap485_dissection_detail(dissection));
    check_printable(tap485_dissection_summary(dissection));
}

struct tap485_frame check_decoding(tap485_decoder *decoder, const struct tap485_record *record)
{
    static tap485_dissection *dissection;
    dissection = dissection != NULL ? dissection : tap485_dissection_new();

    /* In a block of their own, so that ASan sees a read past their end. */
    g_autofree uint8_t *bytes = g_memdup2(record->bytes, record->length);
    struct tap485_record alone = *record;
    alone.bytes = bytes;

    struct tap485_frame frame;
    tap485_decoder_read(decoder, &alone, &frame);
    g_assert_cmpuint(frame.request, <, frame.number);
    g_assert_cmpuint(frame.retry_of, <, frame.number);
    g_assert_true(frame.response_time == TAP485_NO_TIME || frame.response_time >= 0);
    g_assert_true((frame.protocol == NULL) == (frame.kind == TAP485_KIND_NONE));
    tap485_dissection_read(dissection, &alone, &frame);
    check_dissection(dissection, &alone);
    g_autofree char *summary = g_strdup(tap485_dissection_summary(dissection));
    tap485_dissection_read_words(dissection, &alone, &frame);
    g_assert_cmpstr(tap485_dissection_summary(dissection), ==, summary);
    return frame;
}
