/* Hunts for bytes that are slow to frame. The input is a byte of choices, a count, that many bytes
 * that come once, and then bytes that repeat. Each new level of slowness counts as new coverage. */
#include "checks.h"
#include "target.h"

#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <tap485/tap485.h>
#include <time.h>

enum {
    MOST_TIMES_SLOWER = 10,
    QUICK_LENGTH = 256, /* sorts out most inputs */
    FULL_LENGTH =
        128 * 1024, /* long enough to use up the work that a framer has in hand at first */
    LEVELS = 64,
    LEVELS_PER_TIME = 2, /* for each time as slow as random bytes */
};

enum {
    CHOOSES_ALL_PROTOCOLS = 1,
    CHOOSES_SINGLE_BYTES = 2,
    CHOOSES_PACKETS = 4,
    CHOICE_COUNT = 8,
};

__attribute__((section("__libfuzzer_extra_counters"),
               used)) static uint8_t levels[CHOICE_COUNT][LEVELS];

static uint8_t stream[FULL_LENGTH];

static void ignore(const struct tap485_record *record, void *context)
{
    (void)record;
    (void)context;
}

static double seconds_for(const uint8_t *bytes, size_t length, unsigned choices)
{
    tap485_options *options = options_with_standards();
    const tap485_catalog *catalog = tap485_options_catalog(options);
    for (size_t i = 0; choices & CHOOSES_ALL_PROTOCOLS && i < tap485_catalog_count(catalog); i++) {
        tap485_options_select(options, tap485_catalog_at(catalog, i));
    }
    tap485_framer *framer = tap485_framer_new(options, 1, ignore, NULL);
    size_t piece = choices & CHOOSES_SINGLE_BYTES ? 1 : QUICK_LENGTH;
    clock_t start = clock();
    for (size_t at = 0; at < length; at += piece) {
        tap485_framer_push(framer, 0, bytes + at, piece, TAP485_NO_TIME);
        if (choices & CHOOSES_PACKETS) {
            tap485_framer_flush(framer, 0, TAP485_FLUSH_PACKET);
        }
    }
    tap485_framer_flush(framer, 0, TAP485_FLUSH_ALL);
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    tap485_framer_free(framer);
    tap485_options_free(options);
    return seconds / (double)length;
}

/* The best of several runs, since other work on the machine can only add time. */
static double least_seconds_for(const uint8_t *bytes, size_t length, unsigned choices)
{
    double least = G_MAXDOUBLE;
    for (int run = 0; run < 5; run++) {
        double seconds = seconds_for(bytes, length, choices);
        least = MIN(least, seconds);
    }
    return least;
}

/* The first bytes of a stream get more care than later ones, so each length has its own figure. */
static double seconds_for_random_bytes(size_t length, unsigned choices)
{
    static double known[CHOICE_COUNT][2];
    double *seconds = &known[choices][length == FULL_LENGTH];
    if (*seconds == 0) {
        g_autoptr(GRand) random = g_rand_new_with_seed(1);
        g_autofree uint8_t *bytes = g_malloc(length);
        for (size_t i = 0; i < length; i++) {
            bytes[i] = (uint8_t)g_rand_int(random);
        }
        *seconds = least_seconds_for(bytes, length, choices);
    }
    return *seconds;
}

static void fill_stream(const uint8_t *bytes, size_t size, size_t once, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        stream[i] = bytes[i < once ? i : once + (i - once) % (size - once)];
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 3) {
        return 0;
    }
    unsigned choices = data[0] % CHOICE_COUNT;
    size_t once = data[1] % (size - 2);
    fill_stream(data + 2, size - 2, once, QUICK_LENGTH);
    double ratio = seconds_for(stream, QUICK_LENGTH, choices) /
                   seconds_for_random_bytes(QUICK_LENGTH, choices);
    /* A full run takes long, so only the first input of each level gets one, and a few after it. */
    static unsigned visits[CHOICE_COUNT][LEVELS];
    size_t level = MIN((size_t)(ratio * LEVELS_PER_TIME), LEVELS - 1);
    unsigned visit = visits[choices][level]++;
    levels[choices][level] = 1;
    if (ratio < 1 || (visit >= 4 && visit % 512 != 0)) {
        return 0;
    }
    fill_stream(data + 2, size - 2, once, FULL_LENGTH);
    double usual = seconds_for_random_bytes(FULL_LENGTH, choices);
    if (seconds_for(stream, FULL_LENGTH, choices) > MOST_TIMES_SLOWER * usual &&
        (ratio = least_seconds_for(stream, FULL_LENGTH, choices) / usual) > MOST_TIMES_SLOWER) {
        fprintf(stderr, "%.1f times as slow as random bytes\n", ratio);
        abort();
    }
    return 0;
}
