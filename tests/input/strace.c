/* Finding a port's bytes in the output of strace. */
#include "reading.h"

static void escapes_take_up_to_three_digits(void)
{
    CHECK_HEX("write(3, \"\\0\\0011\\18\\312\\t\\\\\\\"\\x0a1\", 11) = 11\n",
              "0001310138ca095c220a31");
}

static void only_what_was_written_counts(void)
{
    CHECK_HEX("write(3, \"\\1\\2\\3\", 3) = 2\n"
              "write(3, \"\\3\", 1) = -1 EAGAIN (Resource temporarily unavailable)\n"
              "[pid  77] write(3, \"\\3\", 1 <unfinished ...>\n"
              "[pid  77] <... write resumed>) = 1\n",
              "010203");
}

static void a_shortened_string_is_a_loss(void)
{
    g_auto(Reading) reading = read_text("read(3, \"\\245\\132\"..., 256) = 40\n");
    CHECK_TEXT(reading.records->str, "1 received a55a\n1 received lost 38\n");
    CHECK_HOLDS(reading.warnings, "line 1: strace has shortened its bytes; trace with -s");
}

static void other_files_are_left_out(void)
{
    CHECK_HEX("read(4</etc/poll.conf>, \"abc\", 9) = 3\n"
              "write(1</dev/pts/0>, \"abc\", 3) = 3\n"
              "write(5<\\x2f\\x64\\x65\\x76\\x2f\\x70\\x74\\x73\\x2f\\x37>, \"\\1\", 1) = 1\n",
              "01");
    CHECK_HEX("openat(AT_FDCWD, \"link\", O_RDWR|O_NOCTTY) = 4\n"
              "write(4, \"\\1\", 1) = 1\nwrite(5, \"\\2\", 1) = 1\nclose(4) = 0\n"
              "write(4, \"\\3\", 1) = 1\n",
              "01");
}

static void each_port_has_its_channels(void)
{
    CHECK_RECORDS("read(3</dev/ttyS0>, \"\\1\\4PING\\25\", 9) = 7\n"
                  "read(4</dev/ttyS1>, \"\\1\\2OK\\7\", 9) = 5\n",
                  "1 received " PING "\n3 received " OK "\n");
}

static void relative_times_add_up(void)
{
    CHECK_RECORDS("     0.250000 write(3, \"\\1\\4PING\\25\", 7) = 7\n"
                  "     0.031000 read(3, \"\\1\\2OK\\7\", 9) = 5\n",
                  "0 sent 1970-01-01 00:00:00.250000 " PING "\n"
                  "1 received 1970-01-01 00:00:00.281000 " OK "\n");
}

static void what_is_unclear_is_refused(void)
{
    CHECK_REFUSED("write(3, \"\\1\", 1) = 1\nread(4, \"\\2\", 1) = 1\n",
                  "line 2: the port could be descriptor 3 or 4");
    CHECK_REFUSED("read(3, \"\\177ELF\\2\"..., 832) = 832\n", "-P PORT");
    CHECK_REFUSED("write(3, \"\\1\", 1) = 1\nwritev(3, [{iov_base=\"\\1\", iov_len=1}], 1) = 1\n",
                  "line 2: writev() cannot be read");
    CHECK_REFUSED("write(3, \"\\1\", 1) = 1\nPolling...read(3, \"\\2\", 1) = 1\n", "strace -o");
    CHECK_REFUSED("write(3, \"\\1\", 1) = 1\nread(3, \"\\2\n", "line 2: a string is not closed");
}

int main(void)
{
    return RUN_SUITE(TEST(escapes_take_up_to_three_digits), TEST(only_what_was_written_counts),
                     TEST(a_shortened_string_is_a_loss), TEST(other_files_are_left_out),
                     TEST(each_port_has_its_channels), TEST(relative_times_add_up),
                     TEST(what_is_unclear_is_refused));
}
