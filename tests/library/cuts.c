/* Short streams that trip serial decoders, with no times to help. The cuts are model-labelled. */
#include "bench.h"

#define READ_TWO "05 03 00 10 00 02 c4 4a "
#define NOISE_LEVEL "12 12 01 02 17 3e "

static void check_with(const tap485_options *options, const char *hex, const char *cuts)
{
    struct bench *bench = bench_of(options, hex);
    CHECK_THAT(g_str_equal(bench_cuts(bench), cuts), "%s\n  is cut as  %s\n  instead of %s", hex,
               bench_cuts(bench), cuts);
    bench_free(bench);
}

static void check_cuts(const char *hex, const char *cuts)
{
    check_with(NULL, hex, cuts);
}

static void stray_bytes_stay_outside_frames(void)
{
    check_cuts(READ_TWO "00 05 03 04 00 07 00 08 0f f4", "modbus 8, noise 1, modbus 9");
    check_cuts("00 31 02 06 39 ff 3e 02 06 11 3e 3e 00 00 4b 00",
               "noise 1, omnicomm 4, noise 1, omnicomm 9, noise 1");
    check_cuts("ff 00" PING "13 37", "noise 2, umka200 7, noise 2");
}

static void a_crc_that_holds_at_two_lengths_ends_where_the_layout_does(void)
{
    check_cuts(READ_TWO "05 03 04 00 07 00 47 4e 00", "modbus 8, modbus 9");
    check_cuts(READ_TWO "05 03 04 00 07 00 08 0f f4 00" READ_TWO,
               "modbus 8, modbus 9, noise 1, modbus 8");
}

static void a_preamble_belongs_to_its_frame(void)
{
    check_cuts("ff 53 01 08 00 05 60 8b 33 53 81 08 00 05 40 39 35", "osdp 9, osdp 8");
    check_cuts("04 04 02 3c 39 34 31 38 30 30 03 39", "idtronic 12");
}

/* Address 10 makes the checksum of a PING 04, which is also an EOT. */
static void a_last_byte_is_not_taken_for_a_preamble(void)
{
    check_cuts("10 04 50 49 4e 47 04 02 3c 39 34 31 38 30 30 03 39", "umka200 7, idtronic 10");
}

static void a_cut_frame_does_not_take_the_next_preamble(void)
{
    check_cuts(PING "01 04 50 49 4e 47 04 04 02 3c 39 34 31 38 30 30 03 39",
               "umka200 7, umka200:truncated 6, idtronic 12");
}

static void sync_bytes_inside_a_frame_start_nothing(void)
{
    check_cuts("31 ff 31 02 06 39 3e 02 06 11 3e 3e 00 00 4b", "noise 2, omnicomm 4, omnicomm 9");
    check_cuts("12 12 12 02 17 4f 12 12 12 04 18 01 2c 7f", "purerfid 6, purerfid 8");
    check_cuts("02 3c 3c 33 30 31 30 39 39 39 03 3a 02 3c 3c 33 30 03 02 02 3c 3c 32 03 33",
               "idtronic 12, idtronic 7, idtronic 6");
}

static void a_frame_carried_as_data_stays_inside(void)
{
    check_cuts("12 12 01 14 0b 00 01" PING
               "00 00 00 00 00 00 00 00 00 8d 12 12 01 05 0c 00 01 01 38",
               "purerfid 24, purerfid 9");
}

static void a_damaged_length_swallows_nothing(void)
{
    check_cuts(PING PING_OK "01 84 50 49 4e 47 15" PING PING_OK,
               "umka200 7, umka200 5, umka200:truncated 7, umka200 7, umka200 5");
    check_cuts(NOISE_LEVEL "12 12 01 42 17 3e" NOISE_LEVEL,
               "purerfid 6, purerfid:truncated 6, purerfid 6");
    check_cuts(NOISE_LEVEL "12 12 01 42 17 3e 31 02 06 39 3e 02 06 11 3e 3e 00 00 4b",
               "purerfid 6, purerfid:truncated 6, omnicomm 4, omnicomm 9");
}

/* 12+12+01+04+18+bf+12 is 112, so the next frame's first two bytes finish it with a right sum. */
static void a_checksum_that_holds_by_chance_yields_to_the_real_frame(void)
{
    check_cuts(NOISE_LEVEL "12 12 01 04 18 bf" NOISE_LEVEL,
               "purerfid 6, purerfid:truncated 6, purerfid 6");
}

static void damaged_frames_keep_their_protocol(void)
{
    check_cuts(NOISE_LEVEL "12 12 01 04 18 05 2c 6e" NOISE_LEVEL,
               "purerfid 6, purerfid:bad-checksum 8, purerfid 6");
    check_cuts(PING PING_OK "01 04 50 49 4f 47 15" PING,
               "umka200 7, umka200 5, umka200:bad-checksum 7, umka200 7");
    check_cuts("01 02 54 43 15", "umka200:bad-checksum 5");
    check_cuts("05 03 00 10 00 02 c4 4b", "modbus:bad-checksum 8");
    check_cuts("12 12 01 04 18 05", "purerfid:truncated 6");
}

#define POLL_AND_ACK "53 00 08 00 06 60 89 cc 53 80 08 00 06 40 3b ca "

static void damage_in_a_command_or_a_control_byte_keeps_the_protocol(void)
{
    check_cuts(PING PING_OK "01 03 00 00 00 0a c5 cd 01 02 54 43 14 01 03 41 47 4b 4b" PING,
               "umka200 7, umka200 5, modbus 8, umka200 5, umka200:bad-checksum 6, umka200 7");
    check_cuts(PING "77 77 77 01 03 88 02 00 c8" PING,
               "umka200 7, noise 3, umka200:bad-checksum 6, umka200 7");
    check_cuts(POLL_AND_ACK "53 00 08 00 0d 60 da 99 53 80 08 00 05 40 68 9f",
               "osdp 8, osdp 8, osdp:bad-checksum 8, osdp 8");
}

static void a_device_that_sends_no_preamble_is_not_given_one(void)
{
    check_cuts(POLL_AND_ACK "53 00 08 00 07 60 38 ff 53 80 08 00 07 40 0a f9",
               "osdp 8, osdp 8, osdp:bad-checksum 8, osdp 8");
}

static void a_selected_modbus_bus_may_use_only_its_own_functions(void)
{
    tap485_options *options = tap485_options_new();
    tap485_options_select(options, tap485_protocol_find("modbus"));
    check_with(options, "77 77 77 01 41 01 02 03 1d 5d 01 41 04 05 06 07 6e 96",
               "noise 3, modbus 7, modbus 8");
    tap485_options_free(options);
}

static void two_damaged_frames_in_a_row_come_apart(void)
{
    check_cuts(NOISE_LEVEL "12 12 01 04 18 12 12 01 02 17 3f" NOISE_LEVEL,
               "purerfid 6, purerfid:truncated 5, purerfid:bad-checksum 6, purerfid 6");
}

static void a_recording_may_start_mid_frame(void)
{
    check_cuts("dc 20 77 31 e3 06 88 3e e3 06 12 7b 02 cb 05 2b",
               "noise 3, omnicomm 4, omnicomm 9");
    check_cuts("49 4e 47 15" PING PING_OK, "noise 4, umka200 7, umka200 5");
}

static void an_unknown_command_needs_other_evidence(void)
{
    check_cuts("01 03 58 59 5a 59", "noise 6");
    check_cuts(PING PING_OK "01 03 58 59 5a 59" PING, "umka200 7, umka200 5, umka200 6, umka200 7");
    check_cuts("a5 00 03 92 04 c2 e9 03 03 92 00 7f", "a5rfid 6, a5rfid 6");
    /* Function 41 hex is for vendors. */
    check_cuts("01 41 c0 10", "noise 4");
    check_cuts("01 03 00 00 00 01 84 0a 01 41 c0 10 01 41 c0 10", "modbus 8, modbus 4, modbus 4");
}

static void a_right_checksum_on_a_wrong_length_is_malformed(void)
{
    check_cuts("12 12 01 03 17 00 3f", "purerfid:malformed 7");
}

static void selecting_a_protocol_makes_weaker_evidence_enough(void)
{
    tap485_options *options = tap485_options_new();
    tap485_options_select(options, tap485_protocol_find("omnicomm"));
    check_cuts("77 77 77 31 02 06 39 77 77 77", "noise 10");
    check_with(options, "77 77 77 31 02 06 39 77 77 77", "noise 3, omnicomm 4, noise 3");
    check_with(options, PING, "noise 7");
    tap485_options_free(options);
}

static void disabling_a_protocol_leaves_the_others_as_strict(void)
{
    tap485_options *options = tap485_options_new();
    tap485_options_disable(options, tap485_protocol_find("umka200"));
    check_with(options, PING NOISE_LEVEL, "noise 7, purerfid 6");
    check_with(options, "77 77 77 31 02 06 39 77 77 77", "noise 10");
    tap485_options_free(options);
}

static void ascii_h_over_a_network_needs_no_checksum(void)
{
    struct bench *bench = bench_new(NULL);
    tap485_framer_set_line(bench->framer, 0, &(struct tap485_line){.network = true});
    bench_push(bench, 0, "53 30 32 48 46 0d", TAP485_NO_TIME);
    bench_flush(bench, TAP485_FLUSH_PACKET);
    CHECK_TEXT(bench_cuts(bench), "asciih:unchecked 6");
    bench_free(bench);
    check_cuts("53 30 32 48 46 0d", "asciih:truncated 6");
}

int main(void)
{
    return RUN_SUITE(
        TEST(stray_bytes_stay_outside_frames),
        TEST(a_crc_that_holds_at_two_lengths_ends_where_the_layout_does),
        TEST(a_preamble_belongs_to_its_frame), TEST(a_last_byte_is_not_taken_for_a_preamble),
        TEST(sync_bytes_inside_a_frame_start_nothing), TEST(a_frame_carried_as_data_stays_inside),
        TEST(a_cut_frame_does_not_take_the_next_preamble), TEST(a_damaged_length_swallows_nothing),
        TEST(a_checksum_that_holds_by_chance_yields_to_the_real_frame),
        TEST(damaged_frames_keep_their_protocol), TEST(two_damaged_frames_in_a_row_come_apart),
        TEST(damage_in_a_command_or_a_control_byte_keeps_the_protocol),
        TEST(a_device_that_sends_no_preamble_is_not_given_one),
        TEST(a_selected_modbus_bus_may_use_only_its_own_functions),
        TEST(a_recording_may_start_mid_frame), TEST(an_unknown_command_needs_other_evidence),
        TEST(a_right_checksum_on_a_wrong_length_is_malformed),
        TEST(selecting_a_protocol_makes_weaker_evidence_enough),
        TEST(disabling_a_protocol_leaves_the_others_as_strict),
        TEST(ascii_h_over_a_network_needs_no_checksum));
}
