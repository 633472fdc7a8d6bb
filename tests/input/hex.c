/* Hex as people type it, and dumps. */
#include "reading.h"

static void spellings(void)
{
    static const char *const texts[] = {
        "01 04 50 49 4E 47 15",
        "010450494e4715\n",
        "0104 5049 4e47 15",
        "01,04,50,49,4e,47,15,",
        "01, 04, 50, 49, 4e, 47, 15",
        "01;04;50;49;4e;47;15",
        "01 ; 04 ; 50 ; 49 ; 4e ; 47 ; 15",
        "01:04:50:49:4E:47:15",
        "01-04-50-49-4E-47-15",
        "\t01\t04\t50\t49\t4E\t47\t15\t",
        "01\n04\n50\n49\n4E\n47\n15\n",
        "0x01 0X04 0x50 0x49 0x4E 0x47 0x15",
        "0x1,0x4,0x50,0x49,0x4e,0x47,0x15",
        "0x010x040x500x490x4e0x470x15",
        "0x010450494E4715",
        "\\x01\\x04\\x50\\x49\\x4e\\x47\\x15",
        "01h 04h 50h 49h 04Eh 47h 15h",
        "$01$04$50$49$4E$47$15",
        "16#01, 16#04, 16#50, 16#49, 16#4E, 16#47, 16#15",
        "&H1, &H4, &H50, &H49, &H4E, &H47, &H15",
        "%01%04%50%49%4E%47%15",
        "1 (0x01), 4 (0x04), 80 (0x50), 73 (0x49), 78 (0x4E), 71 (0x47), 0b00010101 (0x15)",
        "[01] [04] [50] [49] [4E] [47] [15]",
        "<01 04 50 49 4E 47 15>",
        "\"01 04 50 49 4E 47 15\"",
        "1 4 50 49 4E 47 15",
        "01 04 50 49 4e 47 15  ..PING.",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        CHECK_HEX(texts[i], PING);
    }
}

static void source_code(void)
{
    CHECK_HEX("#include <stdint.h>\nstatic const uint8_t face[7] = {\n"
              "    0x01, 0x04, // 02 03\n    0x50, 0x49, /* 11\n12 */ 0x4eU, 0x47, 0x15,\n};\n"
              "unsigned int face_len = 7;\n",
              PING);
    CHECK_HEX("uint8_t a[] =\n{0x01, 4, 0x50, 0x49, 0x4e, 0x47, 0x15};", PING);
    CHECK_HEX("byte[] a = new byte[] {0x01, 0x04, (byte)0x50, 0x49, 0x4e, 0x47, 0x15};", PING);
    CHECK_HEX("ping = b'\\x01\\x04PING\\x15'  # it's a test", PING);
    CHECK_HEX("RX b'\"k\\xcb'\nRX b'e'\n", "226bcb65");
    CHECK_HEX("bytes.fromhex('01 04 50 49 4e 47 15')", PING);
    CHECK_HEX("char s[] = \"\\x01\\x04\" \"#/\\\"\\r\\0\";", "0104232f220d00");
}

static void times_dates_and_counts_are_never_silently_bytes(void)
{
    CHECK_HEX("09:15:02\n01 04 50 49 4e 47 15\n09:15:03\n01 02 4f 4b 07\n", PING OK);
    CHECK_HEX("01:04:50:49:4e:47:15\n01:02:03\n", PING "010203");
    CHECK_HEX("07-03-26\n01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("20260317\n01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("01 04 50 49 4e 47 15  09:15:02\n", PING);
    CHECK_HEX("1200 01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("123456 01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("10\t01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("10: 01 04 50 49 4e 47 15\n", PING);
    CHECK_WARNED("08 37\n20260317\n", "083720260317", "line 2: what may be a date");
    CHECK_WARNED("01 04 50 49 4e 47 15\n20260317\n", PING "20260317", "line 2: what may be a date");
    CHECK_WARNED("1200 a5 5a 0f f0 a5\n", "1200a55a0ff0a5", "line 1: its first number is read as");
    CHECK_WARNED("10: a5 5a 0f f0 a5\n", "a55a0ff0a5", "line 1: its first number is skipped");
}

static void titles_comments_and_labels(void)
{
    CHECK_HEX("Bad face at gate 12, 2025-11-05\n====\n\n01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("2025-11-05\nBaud: 9600\nPort: 01\n01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("12 frames from the gate\n01 04 50 49 4e 47 15\n", PING);
    CHECK_HEX("RS485\nSlave 12\nRequest 10:\n01 04 50 49 4e 47 15\n", PING);
    CHECK_RECORDS("Input from the gate\n01 04 50 49 4e 47 15\n", "0 " PING "\n");
    CHECK_WARNED("01 04 50 49 4e 47 15 ; 01 02 4f 4b 07\n", PING, "taken as a comment");
    CHECK_WARNED("01 04 50 49 4e 47 15 /* ping\n01 02 4f 4b 07\n", PING, "within a /* comment");
    CHECK_HEX("; 11 22\n01 04 50 49 4e 47 15 ; 33\n01 02 4f 4b 07 # 44 55\n", PING OK);
    CHECK_HEX("```text\nPing: 01 04 50 49 4e 47 15\nFrame #2: 01 02 4f 4b 07\n```\n", PING OK);
    CHECK_HEX("01 04 50 49 4e 47 15\nthen nothing\n01 02 4f 4b 07\n", PING OK);
}

static void prefixes(void)
{
    CHECK_RECORDS("TX: 01 04 50 49 4e 47 15\nRX: 01 02 4f 4b 07\n",
                  "0 sent " PING "\n1 received " OK "\n");
    CHECK_RECORDS("Request:\n010450494e4715\nResponse:\n01024f4b07\n",
                  "0 sent " PING "\n1 received " OK "\n");
    CHECK_RECORDS("10:20:30 -> 01 04 50 49 4e 47 15\n<< 10:20:30.5 01 02 4f 4b 07\n",
                  "0 sent 2000-01-01 10:20:30.000000 " PING "\n"
                  "1 received 2000-01-01 10:20:30.500000 " OK "\n");
    CHECK_RECORDS("1762353007.250 01 04 50 49 4e 47 15", "0 2025-11-05 14:30:07.250000 " PING "\n");
    CHECK_HEX("TX 01 04: 50 49 4e 47 15", PING);
    CHECK_HEX("12:12:01\n02:17:3e\n", "12120102173e");
}

/* Frames and other bytes, in groups of any size. Nothing here starts like an offset or a count. */
static void plain_hex_gives_all_its_bytes(void)
{
    static const char *const frames[] = {PING, OK, "ff5301080005608b33", "01040000000131ca"};
    g_autoptr(GRand) random = g_rand_new_with_seed(485);
    for (int round = 0; round < 500; round++) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GString) hex = g_string_new(NULL);
        for (int groups = g_rand_int_range(random, 1, 9); groups > 0; groups--) {
            size_t start = hex->len;
            if (g_rand_boolean(random)) {
                g_string_append(hex, frames[g_rand_int_range(random, 0, G_N_ELEMENTS(frames))]);
            }
            for (int count = hex->len > start ? 0 : g_rand_int_range(random, 1, 6); count > 0;
                 count--) {
                g_string_append_printf(hex, "%02x", g_rand_int_range(random, 0, 256));
            }
            const char *group = hex->str + start;
            bool starts_line = text->len == 0 || g_str_has_suffix(text->str, "\n");
            if (starts_line && strlen(group) > 2 && strpbrk(group, "abcdef") == NULL) {
                g_string_insert(hex, (gssize)start, "a5");
            }
            g_string_append(text, hex->str + start);
            g_string_append_c(text, g_rand_int_range(random, 0, 5) == 0 ? '\n' : ' ');
        }
        g_autoptr(GByteArray) file = bytes_of_text(text->str);
        g_auto(Reading) reading = read_bytes(file);
        CHECK_THAT(g_str_equal(reading.hex->str, hex->str), "%s gives %s", text->str,
                   reading.hex->str);
    }
    CHECK_HEX("TX ff5301080005608b33 " PING " ff5301080005608b33 " OK "\n",
              "ff5301080005608b33" PING "ff5301080005608b33" OK);
}

static void a_line_end_is_no_cut(void)
{
    CHECK_RECORDS("01 04 50 49\n4e 47 15 01 02\n4f 4b 07\n", "0 " PING "\n0 " OK "\n");
}

static void what_is_unclear_is_refused(void)
{
    CHECK_REFUSED("01 04 50 49 4e 47 15\n01 02 4G 4b 07\n", "line 2: \"4G\" is not hex");
    CHECK_WARNED("01 04 50 49 4e 47 15\nO1\n", PING, "line 2: it is skipped: \"O1\" is not hex");
    CHECK_REFUSED("01 04 5 49 4e 47 15\n", "line 1: \"5\" has an odd number");
    CHECK_REFUSED("010450494e471\n", "odd number");

    CHECK_REFUSED("01 04 50 49 4Е 47 15\n", "is not hex"); /* a Cyrillic letter */
    CHECK_REFUSED("1 4 80 73 78 71 99\n", "line 1: its numbers could be decimal or hex");
    CHECK_REFUSED("a[] = {18, 18, 17, 23};\n", "could be decimal or hex");
    CHECK_REFUSED("0x12, 0x12, 17, 0x17\n", "could be decimal or hex");

    CHECK_REFUSED(" 00 00 00 00\n*\n 01 02\n", "line 2: * stands for an unknown number");

    CHECK_REFUSED("b'\\x01\\x04\\x50\\q'", "unknown escape");
}

static void an_overlong_line_is_refused(void)
{
    g_autofree char *digits = g_strnfill(1024 * 1024 + 2, 'a');
    CHECK_REFUSED(digits, "line 1: it is longer than 1 MiB");
    digits[200000] = '\0';
    CHECK_HEX(digits, digits);
}

static void dumps(void)
{
    static const char *const names[] = {"hexdump.txt", "od.txt", "xxd.txt"};
    g_autofree char *zeros = g_strnfill(2 * 70, '0');
    g_autofree char *expected = g_strconcat(PING OK, zeros, "6465206164206265206566", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autoptr(GByteArray) dump = fixture(names[i]);
        g_auto(Reading) reading = read_bytes(dump);
        CHECK_TEXT(reading.error, NULL);
        CHECK_TEXT(reading.hex->str, expected);
    }
    CHECK_HEX("          00 01 02 03 04 05 06 07\n\n00000000  01 04 50 49 4E 47 15     ..PING.\n",
              PING);
    CHECK_HEX("\t0x0000:  0104 5049\n\t0x0004:  4e47 15\n", PING);
    CHECK_HEX("Offset(h) 00 01 02 03\n\n00000000  01 04 50 49  ..PI\n00000004  4E 47 15     NG.\n",
              PING);
}

static void a_column_that_looks_like_hex(void)
{
    CHECK_HEX("00000000: 6361 6665  cafe\n", "63616665");
    CHECK_HEX("0000  31 32 20 33 34 20 35 36  12 34 56\n", "3132203334203536");
    CHECK_HEX("0000  31 31 31 31 31 31 31 31  11 11 11\n", "3131313131313131111111");
    CHECK_HEX("31 32 33 34  1234\n", "31323334");
}

static void broken_dumps_are_refused(void)
{
    CHECK_REFUSED("0000: 01 02 03 04\n0008: 05 06\n", "line 2: offset 0008 does not follow");
    CHECK_REFUSED("0000: 01 02 03 04\n*\n0009: 05\n", "line 3: offset 0009 does not follow");
    CHECK_REFUSED("00000000: 00 00\n*\n7fffff00: 05\n", "more than 16 MiB");
    CHECK_REFUSED("0000  01 02 03 04 05 06 07 08  0G 0a 0b\n", "\"0G\" is not hex");
    CHECK_REFUSED("0000000 0401 4950 474e 0015\n0000007\n", "byte order is not known");
    CHECK_REFUSED("00000000: 49500401   15474e  ..PING.\n", "may be swapped");
    CHECK_WARNED("00000000  01 02\n*\n", "0102", "ends with a *");
}

int main(void)
{
    return RUN_SUITE(
        TEST(spellings), TEST(source_code), TEST(times_dates_and_counts_are_never_silently_bytes),
        TEST(titles_comments_and_labels), TEST(prefixes), TEST(plain_hex_gives_all_its_bytes),
        TEST(a_line_end_is_no_cut), TEST(what_is_unclear_is_refused),
        TEST(an_overlong_line_is_refused), TEST(dumps), TEST(a_column_that_looks_like_hex),
        TEST(broken_dumps_are_refused));
}
