/* Fuzzes the framer with every decoder. The input is the bytes of a bus; its last four also choose
 * the options, how the bytes are delivered, and whether they are repeated into a long stream. */
#include "checks.h"
#include "target.h"

#include <string.h>

enum {
    CHANNELS = 2,
    CHOICES = 4,
    LONG_STREAM = 5 * TAP485_MAX_BYTES, /* more than a channel holds */
};

struct run {
    tap485_decoder *decoder;
    GByteArray *pushed[CHANNELS];
    size_t released[CHANNELS];
};

/* A capture must read the same from its file as it did live. */
static void check_same_verdict(const struct tap485_frame *live, const struct tap485_frame *later)
{
    g_assert_true(live->protocol == later->protocol && live->command == later->command);
    g_assert_true(live->status == later->status && live->kind == later->kind);
    g_assert_true(live->address == later->address && live->expects_reply == later->expects_reply);
    g_assert_true(live->request == later->request && live->retry_of == later->retry_of);
}

static void take_record(const struct tap485_record *record, const struct tap485_frame *frame,
                        void *context)
{
    struct run *run = context;
    check_record(record);
    g_assert_cmpuint(record->channel, <, CHANNELS);
    g_assert_true((record->length == 0) == (record->event != TAP485_EVENT_NONE));
    const GByteArray *pushed = run->pushed[record->channel];
    size_t *released = &run->released[record->channel];
    g_assert_cmpuint(record->length, <=, pushed->len - *released);
    g_assert_true(record->length == 0 ||
                  memcmp(record->bytes, pushed->data + *released, record->length) == 0);
    *released += record->length;
    struct tap485_frame alone = check_decoding(run->decoder, record);
    check_same_verdict(frame, &alone);
}

static void take_peeked(const struct tap485_record *record, void *context)
{
    (void)context;
    check_record(record);
}

/* Most inputs get a single protocol, which is several times as fast as all of them. */
static tap485_options *options_of(uint8_t choice)
{
    tap485_options *options = options_with_standards();
    const tap485_catalog *catalog = tap485_options_catalog(options);
    size_t count = tap485_catalog_count(catalog);
    for (size_t i = 0; i < count; i++) {
        if (choice >> 4 == 1 || (choice >> 4 > 1 && choice % count == i)) {
            tap485_options_select(options, tap485_catalog_at(catalog, i));
        }
    }
    return options;
}

/* Now and then, does one of the other things that a caller can do. */
static void disturb(tap485_framer *framer, GRand *random, unsigned channel, int64_t time)
{
    static const uint32_t rates[] = {0, 1, 9600, 115200, UINT32_MAX};
    unsigned value = (unsigned)g_rand_int_range(random, 0, 60);
    switch (g_rand_int_range(random, 0, 24)) {
    case 0:
        tap485_framer_mark_error(framer, channel, value % 16);
        break;
    case 1:
        tap485_framer_flush(framer, channel, (enum tap485_flush)(value % 3));
        break;
    case 2:
        tap485_framer_add_event(framer, channel, (enum tap485_line_event)(1 + value % 5),
                                (int32_t)g_rand_int(random), time);
        break;
    case 3:
        tap485_framer_set_line(
            framer, channel,
            &(struct tap485_line){.baud = rates[value % 5],
                                  .network = value % 4 == 0,
                                  .direction = (enum tap485_direction)(value % 3)});
        break;
    case 4:
        tap485_framer_peek(framer, take_peeked, NULL);
        break;
    default:
        break;
    }
}

static void deliver(tap485_framer *framer, struct run *run, const uint8_t *data, size_t size,
                    const uint8_t *choices)
{
    static const int64_t steps[] = {0,  TAP485_MILLISECOND, 16 * TAP485_MILLISECOND,
                                    -1, TAP485_SECOND,      100 * TAP485_MILLISECOND};
    bool timed = choices[1] & 1;
    bool disturbed = choices[1] & 2;
    bool both_channels = choices[1] & 4;
    int longest_piece = choices[1] & 8 ? 2 * TAP485_MAX_BYTES : 1 + choices[2] % 64;
    g_autoptr(GRand) random = g_rand_new_with_seed(choices[3]);
    int64_t clock = 1000 * TAP485_SECOND;
    while (size > 0) {
        size_t length = (size_t)g_rand_int_range(random, 1, longest_piece + 1);
        length = MIN(length, size);
        unsigned channel = both_channels && g_rand_boolean(random);
        clock += steps[g_rand_int_range(random, 0, G_N_ELEMENTS(steps))];
        int64_t time = timed ? clock : TAP485_NO_TIME;
        if (disturbed) {
            disturb(framer, random, channel, time);
        }
        g_byte_array_append(run->pushed[channel], data, (guint)length);
        tap485_framer_push(framer, channel, data, length, time);
        g_assert_cmpuint(tap485_framer_held(framer, channel), ==,
                         run->pushed[channel]->len - run->released[channel]);
        data += length;
        size -= length;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < CHOICES) {
        return 0;
    }
    const uint8_t *choices = data + size - CHOICES;
    tap485_options *options = options_of(choices[0]);
    struct run run = {.decoder = tap485_decoder_new(options),
                      .pushed = {g_byte_array_new(), g_byte_array_new()}};
    tap485_decoder *framers_decoder = tap485_decoder_new(options);
    tap485_framer *framer =
        tap485_framer_new_with_decoder(framers_decoder, CHANNELS, take_record, &run);
    size_t length = 0;
    do {
        deliver(framer, &run, data, size, choices);
        length += size;
    } while (choices[2] == 0xFE && choices[3] < 16 && choices[0] % 8 == 0 && length < LONG_STREAM);
    tap485_framer_flush(framer, TAP485_ALL_CHANNELS, TAP485_FLUSH_ALL);
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        g_assert_cmpuint(run.released[channel], ==, run.pushed[channel]->len);
        g_byte_array_unref(run.pushed[channel]);
    }
    tap485_framer_free(framer);
    tap485_decoder_free(framers_decoder);
    tap485_decoder_free(run.decoder);
    tap485_options_free(options);
    return 0;
}
