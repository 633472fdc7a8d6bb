#include "baud_search.h"

#include "clock.h"

#include <math.h>

/* The commonest first, and the slowest last: at those, a fast bus may not be heard at all. */
static const uint32_t rates[] = {9600,   19200,  115200, 38400,  57600,  4800,
                                 28800,  14400,  230400, 250000, 187500, 460800,
                                 500000, 921600, 76800,  2400,   1200};
#define FASTEST_RATE 921600
#define RATE_COUNT G_N_ELEMENTS(rates)

/* A UART may hear nothing at all of a much faster bus. So a long silence is checked at a rate that
 * hears every bus. */
#define SURE_RATE 230400
#define FIRST_WAIT (20 * TAP485_SECOND)
#define LATER_WAIT (10 * TAP485_SECOND)
#define GLANCE (2 * TAP485_SECOND)

#define REVISIT_INTERVAL 4

#define CLEAN_SHARE 0.1
#define SURE_STRUCTURE 0.5
#define CLEAR_LEAD 0.1
#define STUDY_BYTES 300

/* Less than this, and the bytes may be a floating line. */
#define FEWEST_BYTES 40
#define LEAST_VARIETY 5

struct baud_search {
    struct baud_trial *trial;
    const struct search_plan *plan;
    bool finds_parity;
    bool has_heard;
    bool fell_silent;
    bool reports_errors; /* the adapter has shown that it can */
    bool looks_inverted;
    struct trial_score scores[RATE_COUNT];
};

/* A setting that suits a protocol that is not known. */
struct likely_line {
    struct tap485_line line;
    double structure;
    double error_share;
};

static const struct byte_tally *telling_bytes(const struct trial_score *score)
{
    return score->framed.bytes * 3 >= score->all.bytes ? &score->framed : &score->all;
}

/* Space parity turns parity errors into ninth bits. If nearly all bytes have one, it is a stop bit.
 */
static double error_share(const struct trial_score *score)
{
    const struct byte_tally *tally = telling_bytes(score);
    size_t false_marks = tally->ninth_bits * 10 >= tally->bytes * 9 ? tally->ninth_bits : 0;
    return tally->bytes == 0 ? 1 : (double)(tally->errors + false_marks) / (double)tally->bytes;
}

bool search_is_clean(const struct trial_score *score)
{
    return error_share(score) <= CLEAN_SHARE;
}

/* One frame alone may be chance, so it counts only if nothing else was heard. */
static bool has_frames(const struct trial_score *score)
{
    return score->frames >= 2 ? score->framed.bytes * 3 >= score->all.bytes
                              : score->frames == 1 && score->framed.bytes + 2 >= score->all.bytes;
}

/* At twice the bus's rate, a UART takes the start bit for the first data bit, whatever the protocol
 * and the adapter. */
static bool is_too_fast(const struct trial_score *score)
{
    return score->low_bits <= score->all.bytes / 50;
}

static struct tap485_line with_parity(struct tap485_line line, uint8_t data_bits, char parity)
{
    line.data_bits = data_bits;
    line.parity = parity;
    return line;
}

static bool is_over(const struct baud_search *search)
{
    return search->trial->stopped || search->fell_silent;
}

/* Returns false if the adapter cannot run at `line`, or is deaf to the bus there. */
static bool hear(struct baud_search *search, const struct tap485_line *line,
                 enum trial_length length)
{
    struct baud_trial *trial = search->trial;
    int64_t patience = search->plan->patience;
    int64_t wait = line->baud >= SURE_RATE || patience != NEVER ? patience
                   : search->has_heard                          ? LATER_WAIT
                                                                : FIRST_WAIT;
    struct tap485_line sure = *line;
    sure.baud = SURE_RATE;
    while (!is_over(search) && trial_run(trial, line, length, wait)) {
        if (trial->score.all.bytes > 0) {
            return true;
        }
        if (trial_run(trial, &sure, TRIAL_BRIEF, GLANCE) && trial->score.all.bytes > 0) {
            return false;
        }
        search->fell_silent = patience != NEVER;
    }
    return false;
}

/* Returns whether the setting yields frames. */
static bool try_setting(struct baud_search *search, struct tap485_line line,
                        enum trial_length length)
{
    struct baud_trial *trial = search->trial;
    bool is_heard = hear(search, &line, length);
    search->has_heard |= trial->score.all.bytes > 0;
    if (!is_heard) {
        trial->score = (struct trial_score){0};
    }
    search->reports_errors |= trial->score.all.errors > 0;
    return has_frames(&trial->score);
}

/* Seven data bits with parity are as long as eight without, so the parity shows in the top bit. */
static bool try_seven_bits(struct baud_search *search)
{
    struct baud_trial *trial = search->trial;
    char parity = trial_top_bit_parity(&trial->score);
    if (!search->finds_parity || trial->line.parity != 'N' || parity == 0) {
        return false;
    }
    struct tap485_line line = with_parity(trial->line, 7, parity);
    return trial_reinterpret(trial, &line) && has_frames(&trial->score);
}

/* Listening without parity, a UART takes the parity bit for the stop bit, and reports an error
 * whenever that is 0. Returns whether even or odd parity accounts for the errors. */
static bool infer_parity(struct baud_trial *trial)
{
    const struct byte_tally *tally = telling_bytes(&trial->score);
    size_t even_bytes = tally->bytes - tally->odd;
    size_t even_errors = tally->errors - tally->odd_errors;
    size_t against_even = (even_bytes - even_errors) + tally->odd_errors;
    size_t against_odd = tally->bytes - against_even;
    struct tap485_line line = with_parity(trial->line, 8, against_even < against_odd ? 'E' : 'O');
    return trial->line.parity == 'N' && tally->errors < tally->bytes &&
           MIN(against_even, against_odd) * 10 <= tally->bytes && trial_reinterpret(trial, &line);
}

/* Looks for a parity that ends the line errors, and leaves the trial at the best. Some adapters
 * mark a whole USB packet for one error, which hides the pattern, and some UARTs lose their place
 * after an error. Space parity comes last, because it takes any ninth bit. */
static void settle_parity(struct baud_search *search, enum trial_length length)
{
    struct baud_trial *trial = search->trial;
    if (!search->finds_parity || search_is_clean(&trial->score) || infer_parity(trial)) {
        return;
    }
    const struct tap485_line tried = trial->line;
    struct tap485_line best = tried;
    double fewest = error_share(&trial->score);
    bool had_frames = has_frames(&trial->score);
    for (const char *parity = "EONS"; *parity != '\0'; parity++) {
        struct tap485_line line = with_parity(tried, 8, *parity);
        if (*parity == tried.parity) {
            continue;
        }
        bool yields = try_setting(search, line, TRIAL_BRIEF);
        if (yields && search_is_clean(&trial->score)) {
            return;
        }
        bool is_better = error_share(&trial->score) < fewest - (*parity == 'S' ? CLEAN_SHARE : 0);
        if (yields != had_frames ? yields : is_better) {
            had_frames = yields;
            fewest = error_share(&trial->score);
            best = line;
        }
    }
    try_setting(search, best, length);
}

static struct tap485_line first_format_at(const struct baud_search *search, uint32_t baud)
{
    struct tap485_line line = search->plan->first;
    line.baud = baud;
    return line;
}

static enum baud_finding try_rate(struct baud_search *search, uint32_t baud,
                                  struct trial_score *score)
{
    struct baud_trial *trial = search->trial;
    bool yields = try_setting(search, first_format_at(search, baud), TRIAL_BRIEF);
    *score = trial->score;
    if (yields) {
        settle_parity(search, TRIAL_BRIEF);
        return trial->score.frames > 0 ? SEARCH_FOUND_FRAMES : SEARCH_FAILED;
    }
    if (try_seven_bits(search)) {
        return SEARCH_FOUND_FRAMES;
    }
    bool is_worth_study =
        score->all.bytes >= STUDY_BYTES && score->all.errors == 0 && !is_too_fast(score);
    return is_worth_study && trial_structure(trial) > SURE_STRUCTURE ? SEARCH_FOUND_UNKNOWN
                                                                     : SEARCH_FAILED;
}

static enum baud_finding try_each_rate(struct baud_search *search)
{
    uint32_t first = search->plan->first.baud;
    struct trial_score first_score;
    enum baud_finding result = try_rate(search, first, &first_score);
    for (size_t i = 0; result == SEARCH_FAILED && i < RATE_COUNT; i++) {
        search->scores[i] = first_score;
        result = rates[i] != first ? try_rate(search, rates[i], &search->scores[i]) : result;
        if (result == SEARCH_FAILED && search->plan->expects_frames &&
            (i + 1) % REVISIT_INTERVAL == 0) {
            result = try_rate(search, first, &first_score);
        }
    }
    return result;
}

/* The bus is near a rate that is not too fast itself, while twice that rate is. */
static bool is_near_bus_rate(const struct baud_search *search, size_t index)
{
    for (size_t i = 0; i < RATE_COUNT; i++) {
        const struct trial_score *other = &search->scores[i];
        if (rates[i] >= 2 * rates[index] && other->low_bits > 1 + other->all.bytes / 10) {
            return false;
        }
    }
    return !is_too_fast(&search->scores[index]);
}

/* A rate that is too low can be free of errors as well. Where errors are not reported, the
 * commoner rate wins a tie. */
static bool is_better(const struct baud_search *search, const struct likely_line *one,
                      const struct likely_line *other)
{
    if (fabs(one->structure - other->structure) > CLEAR_LEAD) {
        return one->structure > other->structure;
    }
    if (fabs(one->error_share - other->error_share) > CLEAN_SHARE / 10) {
        return one->error_share < other->error_share;
    }
    return search->reports_errors && one->line.baud > other->line.baud;
}

/* Swapped wires put the bits out of step, so a parity bit cannot then be right in every byte. */
static bool has_flawless_parity(const struct baud_search *search, const struct likely_line *likely)
{
    return search->reports_errors && (likely->line.parity == 'E' || likely->line.parity == 'O') &&
           likely->error_share == 0;
}

/* Listens for longer. Returns whether the bytes can be a protocol's. */
static bool examine(struct baud_search *search, uint32_t baud, struct likely_line *suspect)
{
    struct baud_trial *trial = search->trial;
    const struct trial_score *score = &trial->score;
    try_setting(search, first_format_at(search, baud), TRIAL_THOROUGH);
    bool looks_inverted = score->looks_inverted && score->all.bytes >= FEWEST_BYTES;
    if (!has_frames(score) && trial_top_bit_parity(score) != 'M') {
        try_seven_bits(search);
    }
    settle_parity(search, TRIAL_THOROUGH);
    *suspect = (struct likely_line){trial->line, trial_structure(trial), error_share(score)};
    suspect->error_share +=
        score->all.ninth_bits > 0 ? CLEAN_SHARE / 2 : 0; /* they may be errors */
    if (suspect->structure > SURE_STRUCTURE || has_frames(score)) {
        return true;
    }
    looks_inverted &= !has_flawless_parity(search, suspect);
    bool suits = !looks_inverted && search_is_clean(score) && score->all.bytes >= FEWEST_BYTES &&
                 score->variety >= LEAST_VARIETY;
    /* Some adapters spoil a byte that has an error, so frames may show only now. */
    bool has_parity = trial->line.parity != search->plan->first.parity;
    bool yields = has_parity && try_setting(search, trial->line, TRIAL_BRIEF);
    search->looks_inverted |= looks_inverted && !yields;
    return suits;
}

static enum baud_finding find_unknown_protocol(struct baud_search *search)
{
    struct baud_trial *trial = search->trial;
    struct likely_line best = {.error_share = 1};
    for (size_t i = 0; i < RATE_COUNT; i++) {
        struct likely_line suspect;
        if (!is_near_bus_rate(search, i)) {
            continue;
        }
        bool suits = examine(search, rates[i], &suspect);
        if (has_frames(&trial->score) || suspect.structure > SURE_STRUCTURE) {
            return has_frames(&trial->score) ? SEARCH_FOUND_FRAMES : SEARCH_FOUND_UNKNOWN;
        }
        best = suits && is_better(search, &suspect, &best) ? suspect : best;
    }
    bool was_too_fast_above = best.line.baud * 2 <= FASTEST_RATE;
    bool has_evidence =
        best.line.baud != 0 && (best.structure > 0 || search->reports_errors || was_too_fast_above);
    search->looks_inverted &= !has_flawless_parity(search, &best);
    if (search->looks_inverted || !has_evidence) {
        return search->looks_inverted ? SEARCH_INVERTED : SEARCH_FAILED;
    }
    if (trial->line.baud != best.line.baud) {
        try_setting(search, best.line, TRIAL_BRIEF);
    }
    if (is_over(search)) {
        return SEARCH_FAILED;
    }
    return search->reports_errors ? SEARCH_FOUND_UNKNOWN : SEARCH_GUESSED;
}

enum baud_finding baud_search(struct baud_trial *trial, const struct search_plan *plan)
{
    struct baud_search search = {
        .trial = trial, .plan = plan, .finds_parity = trial->settings->find_parity};
    enum baud_finding result = try_each_rate(&search);
    if (result == SEARCH_FAILED && !plan->expects_frames) {
        result = find_unknown_protocol(&search);
    }
    return result == SEARCH_FAILED && trial->stopped ? SEARCH_STOPPED : result;
}
