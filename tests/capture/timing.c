/* Pauses, clocks and channels. Where a test must not be overtaken by a silence, its line is slow
 * enough to make that last seconds. */
#include "recording.h"
#include "rig.h"

#include <signal.h>

static void frame_is_printed_though_the_bus_falls_silent(void)
{
    GPid capture = capture_start("tap485-capture -i bus -b 9600");
    bus_send(&bus, PING);
    AWAIT(file_holds("out", "umka200"));
    capture_stop(capture);
}

static void unfinished_frame_is_released_after_a_long_silence(void)
{
    GPid capture = capture_start("tap485-capture -i bus -b 9600 -w bus.pcap --print");
    bus_send(&bus, "01 04 50");
    AWAIT(file_size("out") > 0);
    CHECK_RECORDING("bus.pcap", "010450");
    capture_stop(capture);
}

static void slow_frame_is_saved_as_it_comes_and_ends_as_one_record(void)
{
    GPid capture = capture_start("tap485-capture -i bus -b 1 -w bus.pcap");
    bus_send(&bus, "01 04");
    AWAIT(recording_is("bus.pcap", "0104"));
    bus_send(&bus, "50 49");
    AWAIT(recording_is("bus.pcap", "01045049"));
    bus_send(&bus, "4e 47 15" PING_OK);
    capture_stop(capture);
    CHECK_RECORDING("bus.pcap", PING " " PING_OK);
}

static void late_reader_does_not_take_its_lateness_for_silence(void)
{
    GPid capture = capture_start("tap485-capture -i bus -b 30 -w bus.pcap");
    bus_send(&bus, "01 04 50");
    bus_drain(&bus);
    kill(capture, SIGSTOP);
    bus_send(&bus, "49 4e 47 15");
    g_usleep(1300000); /* past the longest silence at this rate */
    kill(capture, SIGCONT);
    bus_drain(&bus);
    capture_stop(capture);
    CHECK_RECORDING("bus.pcap", PING);
}

static void check_clock_step(int seconds)
{
    mock->clock_shift = 0;
    GPid capture = capture_start("mocked-capture -i bus -b 115200 -w bus.pcap --force");
    int64_t start = g_get_monotonic_time();
    bus_send(&bus, PING);
    AWAIT(recording_is("bus.pcap", PING));
    mock->clock_shift = seconds;
    bus_send(&bus, PING_OK);
    capture_stop(capture);
    int64_t elapsed = (g_get_monotonic_time() - start) * 1000;

    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK_TEXT(result->text->str, PING " clock-step " PING_OK);
    const struct row *request = recording_row(result, 0);
    const struct row *reply = recording_row(result, 2);
    int64_t step = recording_row(result, 1)->record.event_value;
    CHECK(llabs(step - seconds * TAP485_SECOND) < TAP485_MILLISECOND);
    int64_t distance = reply->record.time - request->record.time - MAX(step, 0);
    CHECK(distance > 0 && distance < elapsed);
    CHECK_NUMBER(reply->frame.request, 1);
    CHECK(reply->frame.response_time >= 0 && reply->frame.response_time < elapsed);
}

static void clock_step_leaves_the_response_time_true(void)
{
    check_clock_step(3600);
    check_clock_step(-3600);
}

static void clock_that_is_put_right_again_leaves_the_times_right(void)
{
    GPid capture = capture_start("mocked-capture -i bus -b 115200 -w bus.pcap");
    mock->clock_shift = -3600;
    bus_send(&bus, PING);
    AWAIT(recording_is("bus.pcap", "clock-step " PING));
    mock->clock_shift = 0;
    bus_send(&bus, PING);
    capture_stop(capture);
    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK_TEXT(result->text->str, "clock-step " PING " " PING);
    CHECK(recording_row(result, 2)->record.time < g_get_real_time() * 1000);
}

static void clock_step_cuts_no_frame(void)
{
    GPid capture = capture_start("mocked-capture -i bus -b 1 -w bus.pcap");
    bus_send(&bus, "01 04 50");
    AWAIT(recording_is("bus.pcap", "010450"));
    mock->clock_shift = 3600;
    bus_send(&bus, "49 4e 47 15");
    capture_stop(capture);
    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK(g_str_has_prefix(result->text->str, PING));
}

static void two_ports_are_merged_and_paired(void)
{
    struct bus replies = bus_plug("replies");
    GPid capture = capture_start("tap485-capture -i bus -i replies -b 1000000 -w bus.pcap");
    for (int i = 0; i < 20; i++) {
        bus_send(&bus, PING);
        bus_drain(&bus);
        bus_send(&replies, PING_OK);
        bus_drain(&replies);
    }
    capture_stop(capture);
    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK_NUMBER(result->rows->len, 40);
    for (size_t i = 1; i < result->rows->len; i++) {
        const struct row *row = recording_row(result, i);
        CHECK(row->record.time >= recording_row(result, i - 1)->record.time);
        CHECK_NUMBER(row->record.channel, i % 2);
        CHECK_NUMBER(row->frame.request, i % 2 == 1 ? i : 0);
    }
    CHECK(bus_is_undisturbed(&replies));
    bus_unplug(&replies);
}

static void one_port_goes_on_while_the_other_is_away(void)
{
    struct bus replies = bus_plug("replies");
    GPid capture = capture_start("tap485-capture -i bus -i replies -b 115200 -w bus.pcap");
    bus_unplug(&replies);
    AWAIT(recording_is("bus.pcap", "1:port-lost"));
    bus_send(&bus, PING);
    AWAIT(recording_is("bus.pcap", "1:port-lost " PING));
    capture_stop(capture);
}

int main(void)
{
    return RUN_RIG(TEST(frame_is_printed_though_the_bus_falls_silent),
                   TEST(unfinished_frame_is_released_after_a_long_silence),
                   TEST(slow_frame_is_saved_as_it_comes_and_ends_as_one_record),
                   TEST(late_reader_does_not_take_its_lateness_for_silence),
                   TEST(clock_step_leaves_the_response_time_true),
                   TEST(clock_that_is_put_right_again_leaves_the_times_right),
                   TEST(clock_step_cuts_no_frame), TEST(two_ports_are_merged_and_paired),
                   TEST(one_port_goes_on_while_the_other_is_away));
}
