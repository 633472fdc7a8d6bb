#include "scanner.h"

enum {
    LONGEST_NOISE = 256,
    /* A search that ends undecided is repeated when more bytes come. If such searches have wasted
     * more than MOST_DEBT bytes earn, the next is put off, by no more bytes than a channel has room
     * for. */
    STEPS_WASTED_FREELY = 400,
    MOST_DEBT = 16 * 1024,
    LONGEST_DELAY = TAP485_MAX_BYTES / 2,
};

/* So that a slow trickle of noise is not held for long. */
#define LONGEST_NOISE_TIME (200 * TAP485_MILLISECOND)

bool scanner_init(struct scanner *scanner)
{
    scanner->steps_saved = MOST_STEPS_SAVED;
    scanner->spare_saved = MOST_SPARE_SAVED;
    return channel_init(&scanner->channel);
}

static bool noise_ends_before(const struct channel *channel, size_t at)
{
    int64_t first = channel->timing[channel->start].arrived;
    int64_t here = channel->timing[channel->start + at].arrived;
    return at > 0 && (at >= LONGEST_NOISE || channel->marks[channel->start + at] & MARK_PAUSE ||
                      (first != TAP485_NO_TIME && here > first + LONGEST_NOISE_TIME));
}

/* Pays for the search that has settled `length` bytes, and takes what they earn. */
static void settle(struct scanner *scanner, struct effort *effort, size_t length)
{
    int32_t saved = effort->left + (int32_t)length * STEPS_EARNED_PER_BYTE;
    scanner->steps_saved = effort->left = saved < MOST_STEPS_SAVED ? saved : MOST_STEPS_SAVED;
    int32_t spare = effort->spare + (int32_t)length * SPARE_EARNED_PER_BYTE;
    scanner->spare_saved = effort->spare = spare < MOST_SPARE_SAVED ? spare : MOST_SPARE_SAVED;
    effort->has_spare = spare > 0;
    effort->spent = false;
}

/* Makes the decisions that no later byte can change. Returns whether a record is ready. */
static bool scan(struct scanner *scanner, const struct view *view)
{
    struct effort *effort = view->site.effort;
    for (; scanner->noise_length < view->bytes.size; scanner->noise_length++) {
        if (noise_ends_before(&scanner->channel, scanner->noise_length)) {
            return true;
        }
        enum answer answer = frame_starts(view, scanner->noise_length, &scanner->frame);
        answer = effort->spent ? NO : answer;
        if (answer == YES) {
            settle(scanner, effort, scanner->frame.length);
            return true;
        }
        scanner->frame.length = 0;
        if (answer == UNDECIDED) {
            return false;
        }
        settle(scanner, effort, 1);
    }
    return view->horizon == HORIZON_END;
}

/* In a lull, bytes are given up as noise only for the sake of a complete frame behind them. */
static bool look_ahead(struct scanner *scanner, struct view *view)
{
    struct effort *effort = view->site.effort;
    enum answer answer = NO;
    size_t at = scanner->noise_length;
    for (; at < view->bytes.size && answer == NO && !effort->spent; at += answer == NO) {
        view->may_be_mid_frame = view->horizon == HORIZON_PACKET && at > scanner->noise_length;
        answer = frame_starts(view, at, &scanner->frame);
    }
    if (answer != YES || effort->spent) {
        scanner->frame.length = 0;
        return false;
    }
    settle(scanner, effort, at - scanner->noise_length + scanner->frame.length);
    scanner->noise_length = at;
    return true;
}

static void note_waste(struct scanner *scanner, int32_t steps)
{
    uint64_t now = scanner->channel.sealed_in_all;
    size_t debt = scanner->waste_paid_at > now ? (size_t)(scanner->waste_paid_at - now) : 0;
    if (steps > STEPS_WASTED_FREELY) {
        debt += (size_t)(steps - STEPS_WASTED_FREELY) / STEPS_EARNED_PER_BYTE;
        scanner->waste_paid_at = now + smaller(debt, MOST_DEBT + LONGEST_DELAY);
    }
}

static bool find_record(struct scanner *scanner, const struct bus *bus, unsigned channel_number)
{
    const struct channel *channel = &scanner->channel;
    enum horizon horizon = scanner->horizon;
    if (horizon <= HORIZON_PACKET && scanner->waste_paid_at > channel->sealed_in_all + MOST_DEBT) {
        return false;
    }
    bool is_lull = horizon == HORIZON_PACKET || horizon == HORIZON_SILENCE;
    struct effort effort = {scanner->steps_saved, false, scanner->spare_saved,
                            scanner->spare_saved > 0};
    struct view view = {
        .bytes = {channel->bytes + channel->start, channel->sealed - channel->start},
        .marks = channel->marks + channel->start,
        .starts_clean = !scanner->follows_noise,
        .horizon = is_lull ? HORIZON_OPEN : horizon,
        .site =
            {
                .bus = bus,
                .effort = &effort,
                .channel = channel_number,
                .network = channel->line.network,
                .final = horizon == HORIZON_END,
                .message = scanner->holds_message,
                .marks = channel->marks,
                .marked = channel->bytes,
            },
    };
    bool is_found = scan(scanner, &view);
    view.horizon = horizon;
    view.site.silent = horizon == HORIZON_SILENCE;
    if (is_found || (is_lull && look_ahead(scanner, &view))) {
        return true;
    }
    note_waste(scanner, scanner->steps_saved - effort.left);
    return false;
}

bool scanner_next(struct scanner *scanner, const struct bus *bus, unsigned channel_number,
                  struct cut *record)
{
    if (scanner->frame.length == 0 && !find_record(scanner, bus, channel_number)) {
        return false;
    }
    size_t length = 0;
    while (length < scanner->noise_length && !noise_ends_before(&scanner->channel, length)) {
        length++;
    }
    scanner->noise_length -= length;
    scanner->follows_noise = length > 0;
    if (length > 0) {
        *record = (struct cut){.length = length};
        scanner->frame.is_judged = false; /* the noise changes what is known of the bus */
    } else {
        *record = scanner->frame;
        scanner->frame.length = 0;
    }
    return record->length > 0;
}
