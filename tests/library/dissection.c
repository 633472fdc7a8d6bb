/* What a dissection gives for any protocol. */
#include "bench.h"

#include <string.h>

/* In the frame that was dissected last. */
static const struct tap485_item *find_item(const struct bench *bench, const char *name)
{
    static const struct tap485_item missing = {0};
    const struct tap485_item *item = NULL;
    for (size_t i = 0; (item = tap485_dissection_item_at(bench->dissection, i)) != NULL; i++) {
        if (g_str_equal(tap485_field_name(item->field), name)) {
            return item;
        }
    }
    CHECK_THAT(false, "no item %s", name);
    return &missing;
}

static void check_format(const struct bench *bench, const char *name, const char *expected)
{
    char text[80] = "";
    const struct tap485_item *item = find_item(bench, name);
    if (item->field != NULL) {
        CHECK_NUMBER(tap485_item_format(item, text, sizeof text), strlen(expected));
        CHECK_TEXT(text, expected);
        CHECK_NUMBER(tap485_item_format(item, text, 3), 2);
        CHECK_NUMBER(tap485_item_format(item, text, 0), 0);
    }
}

static void a_bad_checksum_shows_the_right_one(void)
{
    struct bench *bench = bench_of(NULL, "04 04 02 3c 39 34 31 38 30 30 03 38");
    CHECK_TEXT(bench_result(bench, 1)->summary,
               "Set Single Output: relay 1 on for 80 s [BAD CHECKSUM 0x38, should be 0x39]");
    CHECK_TEXT(tap485_dissection_detail(bench->dissection), "relay 1 on for 80 s");
    CHECK_NUMBER(find_item(bench, "tap485.checksum")->offset, 11);
    CHECK_NUMBER(find_item(bench, "tap485.checksum.expected")->number, 0x39);
    check_format(bench, "tap485.checksum", "0x38");
    check_format(bench, "idtronic.time", "on for 80 s (800)");
    check_format(bench, "idtronic.duration", "80 s");
    check_format(bench, "idtronic.polling", "no");
    bench_free(bench);
}

static void a_checksum_that_is_wrong_in_form_says_how(void)
{
    struct bench *bench = bench_of(NULL, "53 30 32 48 30 0d 32 34 33 61");
    CHECK_TEXT(bench_result(bench, 1)->summary,
               "Heartbeat [BAD CHECKSUM: not upper-case hex, should be 0x243A]");
    bench_free(bench);
    bench = bench_of(NULL, "02 3c 39 34 31 38 30 30 01 3b");
    CHECK(strstr(bench_result(bench, 1)->summary, "the end mark is damaged") != NULL);
    bench_free(bench);
}

static void a_field_describes_itself(void)
{
    struct bench *bench = bench_of(NULL, "01 08 c8 88 02 00 00 0b 04 57 13");
    const tap485_field *status = find_item(bench, "umka200.status")->field;
    uint32_t value = 0;
    CHECK_TEXT(tap485_field_value_at(status, 2, &value), "write error");
    CHECK_NUMBER(value, 4);
    CHECK_TEXT(tap485_field_value_at(status, 7, &value), NULL);
    CHECK_TEXT(tap485_field_unit(find_item(bench, "umka200.supply.voltage")->field), "V");
    CHECK_NUMBER(tap485_field_hex_digits(find_item(bench, "umka200.prefix")->field), 2);
    CHECK_NUMBER(tap485_field_hex_digits(status), 0);
    bench_free(bench);
}

static void a_missing_reply_is_a_finding_but_not_in_the_summary(void)
{
    struct bench *bench = bench_of(NULL, PING);
    struct result result = *bench_result(bench, 1);
    result.frame.unanswered = true;
    tap485_dissection_read(bench->dissection, &result.record, &result.frame);
    const struct tap485_finding *finding = tap485_dissection_finding_at(bench->dissection, 0);
    CHECK(finding != NULL && finding->problem == TAP485_PROBLEM_NO_REPLY);
    CHECK_TEXT(tap485_dissection_summary(bench->dissection), "PING");
    bench_free(bench);
}

static void line_errors_stay_at_their_bytes(void)
{
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, PING "01 02", TAP485_NO_TIME);
    tap485_framer_mark_error(bench->framer, 0, TAP485_LINE_PARITY);
    bench_push(bench, 0, "4f 4b", TAP485_NO_TIME);
    tap485_framer_mark_error(bench->framer, 0, TAP485_LINE_BREAK | TAP485_LINE_OVERRUN);
    bench_push(bench, 0, "07", TAP485_NO_TIME);
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_result(bench, 1)->summary, "PING");
    CHECK_TEXT(bench_result(bench, 2)->summary,
               "PING: OK [LINE ERROR: parity error at byte 2, and 1 more]");
    CHECK_NUMBER(find_item(bench, "tap485.line_error.position")->number, 2);
    check_format(bench, "tap485.line_error", "parity error (1)");
    bench_free(bench);
}

static void noise_is_shown_as_text_where_it_is_text(void)
{
    struct bench *bench = bench_of(NULL, "24 47 50 47 53 56 5c 2c 0d 0a");
    CHECK_TEXT(bench_result(bench, 1)->summary, "Noise, 10 bytes: \"$GPGSV\\\\,\\x0d\\x0a\"");
    bench_free(bench);
    bench = bench_of(NULL, "1b 5b 32 4a");
    CHECK_TEXT(bench_result(bench, 1)->summary, "Noise, 4 bytes: 1b 5b 32 4a");
    CHECK_NUMBER(find_item(bench, "tap485.noise")->byte_count, 4);
    bench_free(bench);
}

/* A PureRFid name of ESC [ 2 J and FF. */
static void text_from_the_bus_is_escaped(void)
{
    struct bench *bench =
        bench_of(NULL, "12 12 01 16 42 1b 5b 32 4a ff 000000000000000000000000000000 6e");
    CHECK_TEXT(bench_cuts(bench), "purerfid 26");
    CHECK_TEXT(find_item(bench, "purerfid.name")->text, "\\x1b[2J\\xff");
    bench_free(bench);
}

static void bytes_beyond_the_layout_are_shown(void)
{
    struct bench *bench = bench_of(NULL, "12 12 01 03 17 aa e9");
    CHECK_TEXT(bench_result(bench, 1)->summary,
               "Noise Level: data aa [WRONG LENGTH: 1 data byte, should be 0]");
    CHECK_NUMBER(find_item(bench, "tap485.data")->offset, 5);
    bench_free(bench);
}

int main(void)
{
    return RUN_SUITE(
        TEST(a_bad_checksum_shows_the_right_one), TEST(a_checksum_that_is_wrong_in_form_says_how),
        TEST(a_field_describes_itself), TEST(a_missing_reply_is_a_finding_but_not_in_the_summary),
        TEST(line_errors_stay_at_their_bytes), TEST(noise_is_shown_as_text_where_it_is_text),
        TEST(text_from_the_bus_is_escaped), TEST(bytes_beyond_the_layout_are_shown));
}
