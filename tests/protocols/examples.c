/* The manuals' worked examples, each on its own and with no times, as someone would type them. */
#include "playback.h"
#include "suite.h"

enum column {
    PROTOCOL,
    KIND,
    BYTES,
    REQUEST,
    COLUMN_COUNT
};

/* What comes of `row`'s own bytes, after those of its request. */
static GArray *play_row(char **row, const char *place)
{
    struct bus_case *bus_case = bus_case_new(NULL);
    bool has_request = row[REQUEST] != NULL;
    if (has_request) {
        bus_case_add(bus_case, row[REQUEST], place);
    }
    bus_case_add(bus_case, row[BYTES], place);
    GArray *played = play_case(bus_case, TAP485_NO_TIME);
    if (has_request) {
        CHECK_THAT(g_array_index(played, struct played, 0).frame.status == TAP485_STATUS_GOOD,
                   "%s: the request is not good", place);
        g_array_remove_index(played, 0);
    }
    bus_case_free(bus_case);
    return played;
}

static void check_good(char **row, const GArray *played, const char *place)
{
    if (!CHECK_THAT(played->len == 1, "%s: comes out as %u records", place, played->len)) {
        return;
    }
    const struct tap485_frame *frame = &g_array_index(played, struct played, 0).frame;
    CHECK_THAT(frame->status == TAP485_STATUS_GOOD &&
                   frame->protocol == tap485_protocol_find(row[PROTOCOL]) &&
                   g_str_equal(tap485_kind_name(frame->kind), row[KIND]),
               "%s: is not a good %s %s", place, row[PROTOCOL], row[KIND]);
    CHECK_THAT(frame->request == (row[REQUEST] != NULL), "%s: is paired wrongly", place);
}

static void check_not_good(const GArray *played, const char *place)
{
    CHECK_THAT(played->len > 0, "%s: its bytes are lost", place);
    for (guint i = 0; i < played->len; i++) {
        CHECK_THAT(g_array_index(played, struct played, i).frame.status != TAP485_STATUS_GOOD,
                   "%s: a misprint passes as good", place);
    }
}

static void corrected_frames_are_good_and_misprints_are_not(void)
{
    g_auto(GStrv) lines = read_lines("examples.txt");
    for (size_t i = 0; lines[i] != NULL; i++) {
        g_autofree char *place = g_strdup_printf("examples.txt:%zu", i + 1);
        g_auto(GStrv) row = g_regex_split_simple(" +(?:after +)?", lines[i], 0, 0);
        guint columns = g_strv_length(row);
        if (columns == 0 || !CHECK_THAT(columns == REQUEST || columns == COLUMN_COUNT,
                                        "%s: this line is not understood", place)) {
            continue;
        }
        g_autoptr(GArray) played = play_row(row, place);
        if (g_str_equal(row[KIND], "misprint")) {
            check_not_good(played, place);
        } else {
            check_good(row, played, place);
        }
    }
}

int main(void)
{
    return RUN_SUITE(TEST(corrected_frames_are_good_and_misprints_are_not));
}
