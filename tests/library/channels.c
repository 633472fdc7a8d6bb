/* Two taps on one link. */
#include "bench.h"

#define LG "01 02 4c 47 08"
#define LG_REPLY "01 0d 11 00 00 00 11 00 00 00 02 01 00 d9 40 96"

static void a_reply_is_known_by_a_request_on_the_other_channel(void)
{
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, LG, TAP485_NO_TIME);
    bench_push(bench, 1, LG_REPLY, TAP485_NO_TIME);
    bench_push(bench, 0, PING, TAP485_NO_TIME);
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "umka200 5, umka200 16, umka200 7");
    CHECK_NUMBER(bench_result(bench, 2)->record.channel, 1);
    CHECK_NUMBER(bench_result(bench, 2)->frame.request, 1);
    CHECK_NUMBER(bench_result(bench, 2)->frame.offset, 0);
    CHECK_NUMBER(bench_result(bench, 3)->frame.offset, 5);
    bench_free(bench);
}

static void records_come_out_by_their_time_on_the_wire(void)
{
    struct bench *bench = bench_new(NULL);
    bench_set_baud(bench, 10000);
    bench_push(bench, 1, PING_OK, MS(100));
    bench_push(bench, 0, PING, MS(101));
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "umka200 7, umka200 5");
    bench_free(bench);
}

static void frames_that_overlap_stay_whole(void)
{
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, "01 04 50", MS(1));
    bench_push(bench, 1, "12 12 01 02", MS(2));
    bench_push(bench, 0, "49 4e 47", MS(3));
    bench_push(bench, 1, "17 3e", MS(4));
    bench_push(bench, 0, "15", MS(5));
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "umka200 7, purerfid 6");
    bench_free(bench);
}

static void unknown_traffic_keeps_its_turns(void)
{
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, "68 68 68", TAP485_NO_TIME);
    bench_push(bench, 1, "e5", TAP485_NO_TIME);
    bench_push(bench, 0, "68 68", TAP485_NO_TIME);
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "noise 3, noise 1, noise 2");
    bench_free(bench);
}

static void a_stalled_channel_does_not_block_the_other_for_ever(void)
{
    enum {
        FRAMES = 5000
    };
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, "12 12 01 14 0b", TAP485_NO_TIME);
    for (int i = 0; i < FRAMES; i++) {
        bench_push(bench, 1, PING, TAP485_NO_TIME);
    }
    CHECK_NUMBER(bench_result(bench, 1)->record.length, 5);
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_NUMBER(bench->results->len, FRAMES + 1);
    bench_free(bench);
}

static void flushing_one_channel_leaves_the_other_alone(void)
{
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 0, "01 04 50 49 4e", MS(1));
    bench_push(bench, 1, "77", MS(2));
    tap485_framer_flush(bench->framer, 1, TAP485_FLUSH_ALL);
    bench_push(bench, 0, "47 15", MS(3));
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "noise 1, umka200 7");
    bench_free(bench);
}

static void channels_that_do_not_exist_are_refused(void)
{
    CHECK(tap485_framer_new(NULL, 0, bench_take, NULL) == NULL);
    CHECK(tap485_framer_new(NULL, TAP485_MAX_CHANNELS + 1, bench_take, NULL) == NULL);
    struct bench *bench = bench_new(NULL);
    bench_push(bench, 2, PING, MS(1));
    tap485_framer_mark_error(bench->framer, 2, TAP485_LINE_BREAK);
    tap485_framer_add_event(bench->framer, 2, TAP485_EVENT_PORT_LOST, 0, MS(2));
    bench_flush(bench, TAP485_FLUSH_ALL);
    CHECK_TEXT(bench_cuts(bench), "");
    bench_free(bench);
}

int main(void)
{
    return RUN_SUITE(TEST(a_reply_is_known_by_a_request_on_the_other_channel),
                     TEST(records_come_out_by_their_time_on_the_wire),
                     TEST(frames_that_overlap_stay_whole), TEST(unknown_traffic_keeps_its_turns),
                     TEST(a_stalled_channel_does_not_block_the_other_for_ever),
                     TEST(flushing_one_channel_leaves_the_other_alone),
                     TEST(channels_that_do_not_exist_are_refused));
}
