/* pcap and pcapng, built byte by byte. files.sh tries what Wireshark's own tools write. */
#include "reading.h"

#define AT_ONE " 1970-01-01 00:00:01.000000 "
#define AT_TWO " 1970-01-01 00:00:02.000000 "
#define RTAC(event) "0000000000000000" event "000000"

enum {
    ETHERNET = 1,
    USER_0 = 147,
    RTAC_SERIAL = 250
};

static void add_words(GByteArray *file, const uint32_t *words, size_t count)
{
    g_byte_array_append(file, (const uint8_t *)words, (guint)(4 * count));
}

static GByteArray *new_pcap(uint32_t link_type)
{
    GByteArray *file = g_byte_array_new();
    uint32_t version = G_BYTE_ORDER == G_LITTLE_ENDIAN ? 0x00040002 : 0x00020004;
    add_words(file, (uint32_t[]){0xa1b2c3d4, version, 0, 0, 65535, link_type}, 6);
    return file;
}

static void add_packet(GByteArray *file, uint32_t second, const uint8_t *bytes, size_t length)
{
    add_words(file, (uint32_t[]){second, 0, (uint32_t)length, (uint32_t)length}, 4);
    g_byte_array_append(file, bytes, (guint)length);
}

static void add_hex(GByteArray *file, uint32_t second, const char *hex)
{
    g_autoptr(GByteArray) bytes = bytes_from_hex(hex);
    add_packet(file, second, bytes->data, bytes->len);
}

static void add_record(GByteArray *file, const char *hex, struct tap485_record record)
{
    g_autoptr(GByteArray) bytes = bytes_from_hex(hex);
    uint8_t packet[256];
    record.bytes = bytes->data;
    record.length = bytes->len;
    add_packet(file, (uint32_t)(record.time / TAP485_SECOND), packet,
               tap485_record_pack(&record, packet, sizeof packet));
}

static void check_capture(const GByteArray *file, bool reframe, const char *records,
                          const char *warning)
{
    g_auto(Reading) reading = read_files(&(struct input_settings){.reframe = reframe}, &file, 1);
    CHECK_TEXT(reading.error, NULL);
    CHECK_TEXT(reading.records->str, records);
    if (warning != NULL) {
        CHECK_HOLDS(reading.warnings, warning);
    } else {
        CHECK_TEXT(reading.warnings, "");
    }
}

static void our_cuts_are_kept_unless_reframed(void)
{
    const struct tap485_arrival both[] = {{TAP485_SECOND, 0}, {2 * TAP485_SECOND, 7}};
    const struct tap485_line_error parity = {8, TAP485_LINE_PARITY};
    g_autoptr(GByteArray) file = new_pcap(TAP485_LINK_TYPE);
    add_record(file, PING "0102",
               (struct tap485_record){.time = TAP485_SECOND,
                                      .channel = 3,
                                      .arrivals = both,
                                      .arrival_count = 2,
                                      .errors = &parity,
                                      .error_count = 1});
    add_record(file, "4f4b07",
               (struct tap485_record){.time = 2 * TAP485_SECOND,
                                      .channel = 3,
                                      .arrival_count = 1,
                                      .arrivals = &(struct tap485_arrival){2 * TAP485_SECOND, 0}});
    add_record(file, "",
               (struct tap485_record){.time = 2 * TAP485_SECOND,
                                      .channel = 3,
                                      .event = TAP485_EVENT_BYTES_LOST,
                                      .event_value = 9});
    check_capture(file, false, "3" AT_ONE PING "0102 8:1\n3" AT_TWO "4f4b07\n3" AT_TWO "lost 9\n",
                  NULL);
    check_capture(file, true, "3" AT_ONE PING "\n3" AT_TWO OK " 1:1\n3" AT_TWO "lost 9\n", NULL);
}

static void line_errors_stay_on_their_bytes_when_reframed(void)
{
    const struct tap485_line_error first[] = {{0, TAP485_LINE_BREAK}, {3, TAP485_LINE_PARITY}};
    const struct tap485_line_error second[] = {{0, TAP485_LINE_FRAMING},
                                               {7, TAP485_LINE_PARITY | TAP485_LINE_FRAMING}};
    const struct tap485_arrival arrival = {TAP485_SECOND, 0};
    struct tap485_record record = {.time = TAP485_SECOND,
                                   .arrivals = &arrival,
                                   .arrival_count = 1,
                                   .errors = first,
                                   .error_count = 2};
    g_autoptr(GByteArray) file = new_pcap(TAP485_LINK_TYPE);
    add_record(file, "01045049", record);
    record.errors = second;
    add_record(file, "4e4715" OK, record);
    check_capture(file, true, "0" AT_ONE PING " 0:4 3:1 4:2\n0" AT_ONE OK " 4:3\n", NULL);
}

static void a_damaged_record_keeps_its_number(void)
{
    g_autoptr(GByteArray) file = new_pcap(TAP485_LINK_TYPE);
    add_record(file, PING, (struct tap485_record){.time = TAP485_SECOND});
    uint8_t magic[4];
    memcpy(magic, file->data + 24 + 16, sizeof magic);
    add_packet(file, 2, magic, sizeof magic);
    check_capture(file, false, "0" AT_ONE PING "\n0" AT_TWO "lost 0\n",
                  "packet 2 is shown as lost bytes");
}

static void bare_user_link_types(void)
{
    for (uint32_t link_type = USER_0; link_type < USER_0 + 16; link_type++) {
        g_autoptr(GByteArray) file = new_pcap(link_type);
        add_hex(file, 1, PING "01");
        add_hex(file, 1, "024f4b07");
        check_capture(file, false, "0" AT_ONE PING "\n0" AT_ONE OK "\n", NULL);
    }
}

/* Each variant holds one packet at 1.25 s. The numbers are those of the format's specification. */
static void pcap_variants(void)
{
    static const char *const files[] = {
        "d4c3b2a1 0200 0400 00000000 00000000 ffff0000 93000000"
        "01000000 90d00300 07000000 07000000" PING,
        "a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000093"
        "00000001 0003d090 00000007 00000007" PING,
        /* Nanoseconds. The top bits of the link type are flags. */
        "a1b23c4d 0002 0004 00000000 00000000 0000ffff 04000093"
        "00000001 0ee6b280 00000007 00000007" PING,
        /* Longer headers. */
        "34cdb2a1 0200 0400 00000000 00000000 ffff0000 93000000"
        "01000000 90d00300 07000000 07000000 0000000000000000" PING,
        /* A snap length that the writer did not keep to. */
        "d4c3b2a1 0200 0400 00000000 00000000 04000000 93000000"
        "01000000 90d00300 07000000 07000000" PING,
    };
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(GByteArray) file = bytes_from_hex(files[i]);
        check_capture(file, false, "0 1970-01-01 00:00:01.250000 " PING "\n", NULL);
    }
}

static void times_after_2038(void)
{
    g_autoptr(GByteArray) file = new_pcap(USER_0);
    add_hex(file, 0x80000000, PING);
    check_capture(file, false, "0 2038-01-19 03:14:08.000000 " PING "\n", NULL);
}

static void rtac_serial(void)
{
    g_autoptr(GByteArray) file = new_pcap(RTAC_SERIAL);
    add_hex(file, 1, RTAC("00"));
    add_hex(file, 1, RTAC("01") PING);
    add_hex(file, 1, RTAC("03"));
    add_hex(file, 2, RTAC("02") "0102");
    add_hex(file, 2, RTAC("08"));
    add_hex(file, 2, RTAC("06") "4f4b");
    add_hex(file, 2, RTAC("07") "07");
    add_hex(file, 2, RTAC("05"));
    check_capture(file, false,
                  "0 sent" AT_ONE PING "\n1 received" AT_TWO OK " 2:1 4:2\n"
                  "1 received" AT_TWO "lost 0\n",
                  NULL);
}

static void a_cut_off_capture_is_decoded_up_to_there(void)
{
    g_autoptr(GByteArray) file = new_pcap(USER_0);
    add_hex(file, 1, PING);
    guint whole = file->len;
    add_hex(file, 2, OK);
    while (g_byte_array_set_size(file, file->len - 1)->len > whole) {
        check_capture(file, false, "0" AT_ONE PING "\n", "cut off after packet 1");
    }
}

static void check_refusal(const GByteArray *file, const char *part)
{
    g_auto(Reading) reading = read_bytes(file);
    CHECK_HOLDS(reading.error, part);
    CHECK_HOLDS(reading.error, "--input-format raw");
    CHECK_TEXT(reading.hex->str, "");
}

static void other_and_damaged_captures_are_refused(void)
{
    g_autoptr(GByteArray) ethernet = new_pcap(ETHERNET);
    add_hex(ethernet, 1, PING);
    check_refusal(ethernet, "link type 1 (Ethernet)");

    g_autoptr(GByteArray) file = new_pcap(USER_0);
    file->data[0] ^= 1;
    check_refusal(file, "header is damaged (a wrong magic number)");
    file->data[0] ^= 1;
    file->data[4] = file->data[5] = 9;
    check_refusal(file, "header is damaged");
    check_refusal(g_byte_array_set_size(file, 10), "the file ends inside it");
}

static void an_overlong_packet_ends_the_reading(void)
{
    g_autoptr(GByteArray) file = new_pcap(USER_0);
    add_hex(file, 1, PING);
    add_words(file, (uint32_t[]){2, 0, 0x7fffffff, 0x7fffffff}, 4);
    g_auto(Reading) reading = read_bytes(file);
    CHECK_TEXT(reading.hex->str, PING);
    CHECK_HOLDS(reading.error, "damaged after packet 1");
}

/* Big-endian, with ticks of 1/4 s that count from second 1. */
#define SECTION "0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c"
#define INTERFACE                                                                                  \
    "00000001 00000028 00930000 00000000 00090001 82000000 000e0008 0000000000000001 00000028"
#define SENT_PING                                                                                  \
    "00000006 00000030 00000000 00000000 00000000 00000007 00000007" PING                          \
    "00 00020004 00000002 00000030"
#define RECEIVED_OK                                                                                \
    "00000006 00000030 00000000 00000000 00000004 00000005 00000005" OK                            \
    "000000 00020004 00000001 00000030"
#define SIMPLE_PING "00000003 00000018 00000007" PING "00 00000018"
#define STATISTICS "00000005 00000018 00000000 00000000 00000000 00000018"

static void pcapng_blocks(void)
{
    g_autoptr(GByteArray) file = bytes_from_hex(
        SECTION INTERFACE SENT_PING STATISTICS RECEIVED_OK SECTION INTERFACE SIMPLE_PING);
    check_capture(file, false, "0 sent" AT_ONE PING "\n1 received" AT_TWO OK "\n0 " PING "\n",
                  NULL);
    check_capture(g_byte_array_set_size(file, file->len - 1), false,
                  "0 sent" AT_ONE PING "\n1 received" AT_TWO OK "\n", "cut off after packet 2");
}

static void damaged_pcapng(void)
{
    static const char *const cases[][2] = {
        {SECTION SENT_PING, "a packet has no interface"},
        {SECTION INTERFACE SENT_PING "00000006 7ffffff0 00000000",
         "after packet 1 (a block's length"},
        {SECTION INTERFACE "00000005 0000000c 00000010", "two lengths differ"},
        {SECTION INTERFACE "00000003 00000010 00000007 00000010", "longer than its block"},
        {"0a0d0d0a 0000001c 1a2b3c4d 0001", "the file ends inside it"},
        {"0a0d0d0a 0000001c 00000000 0001", "no byte-order mark"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) file = bytes_from_hex(cases[i][0]);
        g_auto(Reading) reading = read_bytes(file);
        CHECK_HOLDS(reading.error, cases[i][1]);
    }
}

#define ETHERNET_INTERFACE "00000001 00000014 00010000 00000000 00000014"
#define PLAIN_INTERFACE "00000001 00000014 00930000 00000000 00000014"
#define PING_ON(interface, time)                                                                   \
    "00000006 00000028" interface time "00000007 00000007" PING "00 00000028"
#define SECOND_ONE "00000000 000f4240"
#define FAR_FUTURE "7fffffff 00000000"

static void check_pcapng(const char *hex, const char *records, const char *warning)
{
    g_autoptr(GByteArray) file = bytes_from_hex(hex);
    check_capture(file, false, records, warning);
}

static void a_bad_time_does_not_end_the_file(void)
{
    check_pcapng(SECTION INTERFACE ETHERNET_INTERFACE PING_ON("00000001", FAR_FUTURE) SENT_PING,
                 "0 sent" AT_ONE PING "\n", "1 of its packets are not serial");
    check_pcapng(SECTION INTERFACE
                 "00000001 0000001c 00010000 00000000 00090001 7f000000 0000001c" PING_ON(
                     "00000001", SECOND_ONE) SENT_PING,
                 "0 sent" AT_ONE PING "\n", "1 of its packets are not serial");
    check_pcapng(SECTION INTERFACE PING_ON("00000000", FAR_FUTURE) SENT_PING,
                 "0 " PING "\n0 sent" AT_ONE PING "\n", "packet 1 is read without its time");
}

static void nothing_after_the_end_of_options_counts(void)
{
    check_pcapng(SECTION "00000001 00000020 00930000 00000000 00000000 00090001 03000000 00000020"
                         "00000006 00000034 00000000" SECOND_ONE "00000007 00000007" PING
                         "00 00000000 00020004 00000002 00000034",
                 "0" AT_ONE PING "\n", NULL);
}

static void append_hex(GByteArray *file, const char *hex)
{
    g_autoptr(GByteArray) bytes = bytes_from_hex(hex);
    g_byte_array_append(file, bytes->data, bytes->len);
}

/* Appends a block with 2 MiB of comment options between `start` and `end`. */
static void add_long_block(GByteArray *file, uint32_t type, const char *start, const char *end)
{
    static const uint8_t comment[0x8004] = {0, 1, 0x80, 0, 'x'};
    g_autoptr(GByteArray) body = bytes_from_hex(start);
    for (int i = 0; i < 64; i++) {
        g_byte_array_append(body, comment, sizeof comment);
    }
    append_hex(body, end);
    uint32_t length = GUINT32_TO_BE(body->len + 12);
    add_words(file, (uint32_t[]){GUINT32_TO_BE(type), length}, 2);
    g_byte_array_append(file, body->data, body->len);
    add_words(file, &length, 1);
}

static void blocks_of_any_size(void)
{
    g_autoptr(GByteArray) file = g_byte_array_new();
    add_long_block(file, 0x0a0d0d0a, "1a2b3c4d 00010000 ffffffffffffffff", "");
    add_long_block(file, 1, "00930000 00000000", "00090001 00000000");
    add_long_block(file, 4, "00000000", "");
    add_long_block(file, 6, "00000000 00000000 00000002 00000007 00000007" PING "00",
                   "00020004 00000002");
    append_hex(file, ETHERNET_INTERFACE);
    add_long_block(file, 6, "00000001" SECOND_ONE "00200100 00200100", "");
    check_capture(file, false, "0 sent" AT_TWO PING "\n", "1 of its packets are not serial");
}

static void interfaces_never_share_a_channel(void)
{
    check_pcapng(SECTION INTERFACE PLAIN_INTERFACE SENT_PING RECEIVED_OK PING_ON(
                     "00000001", "00000000 002dc6c0"),
                 "0 sent" AT_ONE PING "\n1 received" AT_TWO OK
                 "\n2 1970-01-01 00:00:03.000000 " PING "\n",
                 NULL);
    check_pcapng(SECTION INTERFACE PLAIN_INTERFACE PING_ON("00000001", SECOND_ONE) RECEIVED_OK,
                 "1" AT_ONE PING "\n0 received" AT_TWO OK "\n", NULL);
}

int main(void)
{
    return RUN_SUITE(
        TEST(our_cuts_are_kept_unless_reframed),
        TEST(line_errors_stay_on_their_bytes_when_reframed),
        TEST(a_damaged_record_keeps_its_number), TEST(bare_user_link_types), TEST(pcap_variants),
        TEST(times_after_2038), TEST(rtac_serial), TEST(a_cut_off_capture_is_decoded_up_to_there),
        TEST(other_and_damaged_captures_are_refused), TEST(an_overlong_packet_ends_the_reading),
        TEST(pcapng_blocks), TEST(damaged_pcapng), TEST(a_bad_time_does_not_end_the_file),
        TEST(nothing_after_the_end_of_options_counts), TEST(blocks_of_any_size),
        TEST(interfaces_never_share_a_channel));
}
