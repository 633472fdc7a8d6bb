/* Frames with a clipped start or end, or a swapped CRC, on simulated buses of each protocol. */
#include "bench.h"
#include "simulator/model/simulation.h"

#include <string.h>

#define READ_TWO "05 03 00 10 00 02 c4 4a "

enum fault {
    FIRST_MISSING,
    FIRST_DAMAGED,
    LAST_MISSING,
    LAST_DAMAGED,
    SWAPPED,
};

static const enum tap485_damage damages[] = {
    [FIRST_MISSING] = TAP485_DAMAGE_CLIPPED_START, [FIRST_DAMAGED] = TAP485_DAMAGE_CLIPPED_START,
    [LAST_MISSING] = TAP485_DAMAGE_CLIPPED_END,    [LAST_DAMAGED] = TAP485_DAMAGE_CLIPPED_END,
    [SWAPPED] = TAP485_DAMAGE_SWAPPED_CHECKSUM,
};

#define CHARACTER_TIME (TAP485_SECOND * 10 / 19200)

struct trial {
    unsigned protocol;
    enum fault fault;
    bool spoils_requests; /* which nobody then answers; or else the replies */
    int64_t batch;        /* 0: no times at all */
};

struct recording {
    GByteArray *bytes;
    GArray *pieces;
};

static bool keep_bytes(const struct sim_arrival *arrival, void *context)
{
    g_byte_array_append(((struct recording *)context)->bytes, arrival->bytes,
                        (guint)arrival->length);
    return true;
}

static bool keep_piece(const struct sim_piece *piece, void *context)
{
    g_array_append_val(((struct recording *)context)->pieces, *piece);
    return true;
}

/* Returns false if the frame has survived, or if only its optional preamble is hit. */
static bool spoil(GByteArray *frame, enum fault fault, const struct sim_piece *piece)
{
    uint8_t first = frame->data[0];
    uint8_t last = frame->data[frame->len - 1];
    if (piece->unchecked ||
        (fault <= FIRST_DAMAGED && piece->preamble != 0 && first == piece->preamble)) {
        return false;
    }
    switch (fault) {
    case FIRST_MISSING:
        return g_byte_array_remove_index(frame, 0) != NULL;
    case FIRST_DAMAGED:
        return (frame->data[0] = first >> 2 | 0xC0) != first;
    case LAST_MISSING:
        return g_byte_array_set_size(frame, frame->len - 1) != NULL;
    case LAST_DAMAGED:
        return (frame->data[frame->len - 1] = last | 0xF0) != last;
    default:
        frame->data[frame->len - 1] = frame->data[frame->len - 2];
        frame->data[frame->len - 2] = last;
        return frame->data[frame->len - 1] != last;
    }
}

/* Plays the pieces again with the fault. Returns those that it has spoilt, as they now lie. */
static GArray *replay(struct bench *bench, const struct recording *recording, struct trial trial)
{
    GArray *spoilt = g_array_new(FALSE, FALSE, sizeof(struct sim_piece));
    uint64_t offset = 0;
    int64_t time = 0;
    for (guint i = 0; i < recording->pieces->len; i++) {
        struct sim_piece piece = g_array_index(recording->pieces, struct sim_piece, i);
        bool is_request = piece.kind == TAP485_KIND_REQUEST;
        if (trial.spoils_requests && !is_request) {
            continue;
        }
        g_autoptr(GByteArray) frame = g_byte_array_new();
        g_byte_array_append(frame, recording->bytes->data + piece.offset, (guint)piece.length);
        if (is_request == trial.spoils_requests && spoil(frame, trial.fault, &piece)) {
            piece.offset = offset;
            piece.length = frame->len;
            g_array_append_val(spoilt, piece);
        }
        time += trial.spoils_requests ? MS(100) : MS(5);
        for (guint at = 0; at < frame->len; at++, offset++) {
            time += CHARACTER_TIME;
            tap485_framer_push(bench->framer, 0, frame->data + at, 1,
                               trial.batch > 0 ? (time / trial.batch + 1) * trial.batch
                                               : TAP485_NO_TIME);
        }
    }
    bench_flush(bench, TAP485_FLUSH_ALL);
    return spoilt;
}

static bool is_repaired(const struct result *result, const struct sim_piece *piece,
                        enum fault fault)
{
    const struct tap485_frame *frame = &result->frame;
    return frame->offset == piece->offset && result->record.length == piece->length &&
           tap485_frame_damage(frame) == damages[fault] &&
           g_str_equal(tap485_protocol_name(frame->protocol), piece->protocol) &&
           frame->address == piece->address && frame->kind == piece->kind &&
           (piece->answers == 0 || frame->request != 0);
}

/* Adds to the counts of frames spoilt and of frames repaired. */
static void run(struct trial trial, uint32_t seed, unsigned exchanges, unsigned *total,
                unsigned *repaired)
{
    struct recording recording = {g_byte_array_new(),
                                  g_array_new(FALSE, FALSE, sizeof(struct sim_piece))};
    struct sim_config config = sim_default_config();
    config.seed = seed;
    config.protocols = 1U << trial.protocol;
    config.exchanges = exchanges;
    config.varied = true;
    sim_run(&config,
            &(struct sim_sink){.arrival = keep_bytes, .piece = keep_piece, .context = &recording});
    struct bench *bench = bench_new(NULL);
    bench_set_baud(bench, 19200);
    g_autoptr(GArray) spoilt = replay(bench, &recording, trial);
    size_t number = 1;
    for (guint i = 0; i < spoilt->len; i++) {
        const struct sim_piece *piece = &g_array_index(spoilt, struct sim_piece, i);
        while (number < bench->results->len &&
               bench_result(bench, number + 1)->frame.offset <= piece->offset) {
            number++;
        }
        *repaired += is_repaired(bench_result(bench, number), piece, trial.fault);
    }
    *total += spoilt->len;
    bench_free(bench);
    g_byte_array_unref(recording.bytes);
    g_array_unref(recording.pieces);
}

/* Some frames cannot be told: the next frame's first byte may be the one that is missing. */
static void check_trial(struct trial trial)
{
    unsigned total = 0;
    unsigned repaired = 0;
    for (uint32_t seed = 1; seed <= 4; seed++) {
        run(trial, seed, 40, &total, &repaired);
    }
    CHECK_THAT(total >= 50 && repaired * 100 >= total * 95,
               "%s, fault %d in %s, batches of %d ms: %u of %u", sim_protocol_name(trial.protocol),
               trial.fault, trial.spoils_requests ? "requests" : "replies",
               (int)(trial.batch / MS(1)), repaired, total);
}

static void check_fault(unsigned protocol, enum fault fault)
{
    /* An XOR cannot tell which byte is wrong, and there is no good frame to give the address. */
    bool is_ambiguous =
        fault == FIRST_DAMAGED && g_str_equal(sim_protocol_name(protocol), "umka200");
    for (int64_t batch = MS(1); batch <= MS(16); batch *= 16) {
        check_trial((struct trial){protocol, fault, false, batch});
        if (!is_ambiguous) {
            check_trial((struct trial){protocol, fault, true, batch});
        }
    }
    check_trial((struct trial){protocol, fault, false, 0});
}

static void clipped_frames_of_every_protocol_are_repaired(void)
{
    for (unsigned protocol = 0; sim_protocol_name(protocol) != NULL; protocol++) {
        for (enum fault fault = FIRST_MISSING; fault <= LAST_DAMAGED; fault++) {
            check_fault(protocol, fault);
        }
    }
}

static void frames_with_a_swapped_crc_are_repaired(void)
{
    check_fault((unsigned)g_bit_nth_lsf(sim_protocol_bit("modbus"), -1), SWAPPED);
    check_fault((unsigned)g_bit_nth_lsf(sim_protocol_bit("osdp"), -1), SWAPPED);
}

/* iDTRONIC has the most first bytes to try, and their number is rationed. */
static void guesses_do_not_run_out_on_a_long_bus(void)
{
    unsigned idtronic = (unsigned)g_bit_nth_lsf(sim_protocol_bit("idtronic"), -1);
    unsigned total = 0;
    unsigned repaired = 0;
    run((struct trial){idtronic, FIRST_MISSING, false, MS(1)}, 1, 5000, &total, &repaired);
    CHECK_THAT(total >= 4000 && repaired * 100 >= total * 95, "%u of %u", repaired, total);
}

static void check_damage(const char *hex, size_t number, enum tap485_damage damage,
                         const char *words)
{
    struct bench *bench = bench_of(NULL, hex);
    const struct result *result = bench_result(bench, number);
    CHECK_NUMBER(tap485_frame_damage(&result->frame), damage);
    CHECK_THAT(result->summary != NULL && strstr(result->summary, words) != NULL, "%s: %s", hex,
               result->summary);
    bench_free(bench);
}

static void the_damage_is_named(void)
{
    check_damage(READ_TWO "03 04 00 07 00 08 0f f4", 2, TAP485_DAMAGE_CLIPPED_START,
                 "= 7, 8 [TRUNCATED: the first byte, 0x05, is missing]");
    check_damage(READ_TWO "c1 03 04 00 07 00 08 0f f4", 2, TAP485_DAMAGE_CLIPPED_START,
                 "the first byte, 0x05, is damaged");
    check_damage(READ_TWO "05 03 04 00 07 00 08 0f", 2, TAP485_DAMAGE_CLIPPED_END, "after 8 of 9");
    check_damage(READ_TWO "05 03 04 00 07 00 08 0f ff", 2, TAP485_DAMAGE_CLIPPED_END, "clipped");
    check_damage(READ_TWO "05 03 04 00 07 00 08 f4 0f", 2, TAP485_DAMAGE_SWAPPED_CHECKSUM,
                 "swapped");
}

static void other_damage_is_not_called_a_clip(void)
{
    check_damage(READ_TWO "05 03 04 00 07 00 08 0f f5", 2, TAP485_DAMAGE_OTHER, "BAD CHECKSUM");
    check_damage(READ_TWO "05 03 04 00 07 00 08 0f 34", 2, TAP485_DAMAGE_OTHER, "BAD CHECKSUM");
    check_damage(READ_TWO "05 03 04 00 07 00 09 0f", 2, TAP485_DAMAGE_OTHER, "after 8 of 9");
    check_damage(READ_TWO "05 03 04 00 07 00", 2, TAP485_DAMAGE_OTHER, "after 6 of 9");
    check_damage(PING PING_OK "01 04 50 49 4e 47 14", 3, TAP485_DAMAGE_OTHER, "BAD CHECKSUM");
}

int main(void)
{
    return RUN_SUITE(TEST(clipped_frames_of_every_protocol_are_repaired),
                     TEST(frames_with_a_swapped_crc_are_repaired),
                     TEST(guesses_do_not_run_out_on_a_long_bus), TEST(the_damage_is_named),
                     TEST(other_damage_is_not_called_a_clip));
}
