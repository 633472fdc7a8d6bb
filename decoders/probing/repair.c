#include "repair.h"

#include "catalog/protocol.h"
#include "evidence.h"
#include "pairing/bus.h"

#include <string.h>

enum {
    SHORTEST_REPAIRED = 3
};

struct workshop {
    struct repairs *repairs;
    struct span arrived;
    struct probe_site site; /* with `effort` below */
    struct effort effort;
    uint8_t sent[TAP485_MAX_BYTES + 1]; /* a guess at the bytes that were sent */
};

static struct checksum checksum_of_guess(struct workshop *shop, const struct candidate *frame)
{
    const tap485_protocol *protocol = shop->site.bus->roster.protocols[frame->protocol];
    struct span sent = {shop->sent, frame->length};
    shop->effort.left -= 2 * frame->length;
    return protocol->checksum(protocol, span_from(sent, frame->preamble), frame);
}

static bool holds_with(struct workshop *shop, const struct candidate *frame, size_t at,
                       uint32_t byte)
{
    shop->sent[at] = (uint8_t)byte;
    return checksum_holds(checksum_of_guess(shop, frame));
}

/* To load a protocol says as much as to select it. */
static int score_of(const struct workshop *shop, const struct candidate *frame, int evidence)
{
    bool is_wanted = frame->is_preferred && !shop->site.bus->roster.selected;
    return frame->score + evidence + FOR_DAMAGE + (is_wanted ? FOR_PROTOCOL_SELECTED : 0);
}

static void add(struct workshop *shop, const struct candidate *frame, enum tap485_damage damage,
                size_t length, int evidence)
{
    struct repairs *repairs = shop->repairs;
    struct repair repair = {*frame, length, score_of(shop, frame, evidence)};
    repair.candidate.damage = damage & 7;
    if (length >= SHORTEST_REPAIRED && length <= shop->arrived.size &&
        (!repairs->is_one_frame || length == shop->arrived.size) && repairs->count < MOST_REPAIRS) {
        repairs->found[repairs->count++] = repair;
    }
}

static bool has_no_other_fault(const struct workshop *shop, const struct candidate *frame)
{
    const tap485_protocol *protocol = shop->site.bus->roster.protocols[frame->protocol];
    /* With no sync byte, an unknown command or a description's short checksum leaves too little to
     * know a frame by. */
    bool is_vague = protocol->first_bytes.size == 0 &&
                    (frame->fit == FIT_UNKNOWN ||
                     (frame->check_bits < 16 && tap485_protocol_is_described(protocol)));
    return !frame->damaged && !frame->implausible && frame->fit != FIT_WRONG && !is_vague;
}

/* Whether to try `frame`, of which `length` bytes, or `missing` fewer, would have arrived. */
static bool is_worth_trying(struct workshop *shop, const struct candidate *frame, size_t length,
                            size_t missing, int evidence)
{
    struct repairs *repairs = shop->repairs;
    bool is_suspect =
        suspicion_of_protocol(&shop->site.bus->suspicion, frame->protocol) != TAP485_DAMAGE_NONE;
    if (frame->check_size == 0 || !has_no_other_fault(shop, frame) ||
        score_of(shop, frame, evidence) + (is_suspect ? FOR_SAME_DAMAGE : 0) <
            repairs->least_score ||
        (repairs->is_one_frame && length < shop->arrived.size)) {
        return false;
    }
    if (length > shop->arrived.size && !shop->site.final) {
        repairs->awaited = length > repairs->awaited ? length : repairs->awaited;
        return false;
    }
    return length - missing <= shop->arrived.size && effort_suffices(&shop->effort, 2 * length);
}

/* The end of a frame. */

static bool is_swapped(struct checksum checksum)
{
    bool is_wide = (checksum.found | checksum.expected) > UINT16_MAX;
    return !checksum.misframed && !checksum.unreadable && checksum.found != checksum.expected &&
           checksum.found == __builtin_bswap32(checksum.expected) >> (is_wide ? 0 : 16);
}

/* What a frame's last byte must have been for the rest to be intact. */
struct last_byte {
    bool is_found;
    bool is_end_mark; /* the checksum holds without it, and `value` is not known */
    uint8_t value;
    int evidence;
};

static struct last_byte solve_last_byte(struct workshop *shop, const struct candidate *frame)
{
    size_t last = frame->length - 1U;
    shop->sent[last] = '0';
    struct checksum checksum = checksum_of_guess(shop, frame);
    uint32_t error = checksum.found ^ checksum.expected;
    if (error != 0 && error >> (__builtin_ctz(error) & ~7) > UINT8_MAX) {
        return (struct last_byte){0}; /* more than one of its bytes is wrong */
    }
    shop->sent[last] = '1';
    uint32_t lowest_bit = checksum.found ^ checksum_of_guess(shop, frame).found;
    if (lowest_bit == 0) {
        bool is_right = error == 0 && !checksum.unreadable;
        return (struct last_byte){is_right, true, 0, frame->check_bits};
    }
    uint32_t part = checksum.expected >> __builtin_ctz(lowest_bit);
    bool is_binary = holds_with(shop, frame, last, part);
    bool is_found =
        is_binary || holds_with(shop, frame, last, (uint8_t) "0123456789ABCDEF"[part & 15]);
    return (struct last_byte){is_found, false, shop->sent[last],
                              frame->check_bits - (is_binary ? 8 : 4)};
}

/* A byte's high bits are sent last, and a line that has been released reads as ones. */
static bool has_lost_high_bits(unsigned arrived, unsigned sent)
{
    unsigned wrong = arrived ^ sent;
    return wrong != 0 && (arrived | ((wrong & -wrong) - 1)) == UINT8_MAX;
}

static void repair_end(struct workshop *shop, const struct candidate *frame)
{
    size_t length = frame->length;
    bool is_whole = length <= shop->arrived.size;
    memcpy(shop->sent, shop->arrived.data, smaller(length, shop->arrived.size));
    if (is_whole && frame->check_bits >= 16 && is_swapped(checksum_of_guess(shop, frame))) {
        add(shop, frame, TAP485_DAMAGE_SWAPPED_CHECKSUM, length, frame->check_bits + FOR_SWAP);
        return;
    }
    struct last_byte last = solve_last_byte(shop, frame);
    if (!last.is_found) {
        return;
    }
    add(shop, frame, TAP485_DAMAGE_CLIPPED_END, length - 1, last.evidence);
    unsigned arrived = span_at(shop->arrived, length - 1);
    if (!last.is_end_mark && has_lost_high_bits(arrived, last.value)) {
        add(shop, frame, TAP485_DAMAGE_CLIPPED_END, length, last.evidence + FOR_LOST_HIGH_BITS);
    } else if (last.evidence > 0) {
        /* Any damage can be blamed on a checksum of one byte. Noise flips single bits, and a
         * second sender only clears bits. */
        bool is_clipped = last.is_end_mark ||
                          (frame->check_size > 1 && __builtin_popcount(arrived ^ last.value) > 1 &&
                           (arrived & ~(unsigned)last.value) != 0);
        add(shop, frame, is_clipped ? TAP485_DAMAGE_CLIPPED_END : TAP485_DAMAGE_OTHER, length,
            last.evidence);
    }
}

static void repair_ends(struct workshop *shop, const struct probe *probe)
{
    for (const struct candidate *frame = probe->found; frame < probe->found + probe->count;
         frame++) {
        int at_best = frame->check_bits + (frame->check_size > 1 ? FOR_SWAP : 0);
        if (is_worth_trying(shop, frame, frame->length, 1, at_best)) {
            repair_end(shop, frame);
        }
    }
}

/* Until it has been heard, a described protocol with no sync is found only by search. */
static void repair_searched_ends(struct workshop *shop)
{
    struct probe searched;
    probe_by_search(&searched, &shop->site, shop->arrived, AT_BOUNDARY);
    shop->repairs->wants_more |= searched.wants_more;
    repair_ends(shop, &searched);
}

/* The start of a frame. `sent` holds the bytes that follow the first. */

/* The first byte with which a sum, an XOR or a CRC would hold, or -1. */
static int solve_first_byte(struct workshop *shop, const struct candidate *frame)
{
    shop->sent[0] = 0;
    struct checksum base = checksum_of_guess(shop, frame);
    uint32_t effects[8];
    for (unsigned bit = 0; bit < 8; bit++) {
        shop->sent[0] = (uint8_t)(1U << bit);
        effects[bit] = checksum_of_guess(shop, frame).expected ^ base.expected;
    }
    /* In Gray code, each byte differs from the one before in a single bit. */
    uint32_t error = base.found ^ base.expected;
    unsigned step = 0;
    while (error != 0 && ++step <= UINT8_MAX) {
        error ^= effects[__builtin_ctz(step)];
    }
    shop->effort.left -= UINT8_MAX;
    bool is_found = (error == 0 && holds_with(shop, frame, 0, step ^ step >> 1)) ||
                    holds_with(shop, frame, 0, base.found - base.expected) ||
                    holds_with(shop, frame, 0, base.expected - base.found);
    return is_found ? shop->sent[0] : -1;
}

struct start_trial {
    struct span sent;
    unsigned protocol;
    bool lacks_first_byte;
};

/* Probes the bytes with `first` in front. Returns a better guess if `solves` and there is one, or
 * else -1. */
static int try_first_byte(struct workshop *shop, const struct start_trial *trial, uint8_t first,
                          bool solves)
{
    struct probe probe;
    shop->sent[0] = first;
    shop->repairs->guesses++;
    probe_one_protocol(&probe, &shop->site, trial->sent, trial->protocol);
    shop->repairs->wants_more |= probe.wants_more;
    int better = -1;
    for (struct candidate *frame = probe.found; frame < probe.found + probe.count; frame++) {
        size_t length = frame->length - (size_t)trial->lacks_first_byte;
        int evidence = frame->check_bits + FOR_GUESSED_BYTE;
        if (frame->preamble > 0 || !is_worth_trying(shop, frame, length, 0, evidence)) {
            continue;
        }
        if (!holds_with(shop, frame, 0, first)) {
            better = solves && better < 0 ? solve_first_byte(shop, frame) : better;
        } else if (trial->lacks_first_byte || first != span_at(shop->arrived, 0)) {
            frame->first_byte = first;
            frame->lacks_first_byte = trial->lacks_first_byte;
            add(shop, frame, TAP485_DAMAGE_CLIPPED_START, length, evidence);
        }
    }
    return better;
}

static uint8_t likely_address(const struct pairing *pairing, unsigned protocol)
{
    const struct candidate *asked =
        pairing->count > 0 ? &pairing->open[pairing->count - 1].candidate : NULL;
    return asked != NULL && asked->protocol == protocol && !asked->broadcast
               ? (uint8_t)asked->address
               : 1;
}

static void try_address(struct workshop *shop, const struct start_trial *trial)
{
    uint8_t likely = likely_address(&shop->site.bus->pairing, trial->protocol);
    int solved = try_first_byte(shop, trial, likely, true);
    if (solved >= 0) {
        try_first_byte(shop, trial, (uint8_t)solved, false);
    }
}

static void repair_start(struct workshop *shop, bool lacks_first_byte)
{
    const struct bus *bus = shop->site.bus;
    struct span rest = span_part(shop->arrived, !lacks_first_byte, TAP485_MAX_BYTES);
    memcpy(shop->sent + 1, rest.data, rest.size);
    shop->site.is_longer = lacks_first_byte;
    bool tries_all = suspicion_is_open(&bus->suspicion);
    for (size_t i = 0; i < bus->roster.count; i++) {
        struct start_trial trial = {
            {shop->sent, rest.size + 1}, bus->roster.enabled[i], lacks_first_byte};
        if (!tries_all && !bus->history.protocols[trial.protocol].heard &&
            suspicion_of_protocol(&bus->suspicion, trial.protocol) == TAP485_DAMAGE_NONE) {
            continue;
        }
        struct span first_bytes = bus->roster.protocols[trial.protocol]->first_bytes;
        for (size_t k = 0; k < first_bytes.size; k++) {
            try_first_byte(shop, &trial, span_at(first_bytes, k), false);
        }
        if (first_bytes.size == 0) {
            try_address(shop, &trial);
        }
    }
}

void find_repairs(struct repairs *repairs, const struct probe *headers)
{
    /* Half of the savings are left for the search for intact frames. */
    const int32_t allowance = headers->site->effort->left - MOST_STEPS_SAVED / 2;
    struct workshop shop;
    shop.repairs = repairs;
    shop.arrived = headers->bytes;
    shop.site = *headers->site;
    shop.site.effort = &shop.effort;
    shop.site.unrepaired = headers;
    shop.effort = (struct effort){.left = allowance};
    repairs->wants_more = false;
    repairs->awaited = 0;
    repairs->guesses = 0;
    repairs->count = 0;

    repair_ends(&shop, headers);
    const struct bus *bus = shop.site.bus;
    bool has_protocols = suspicion_is_recent(&bus->suspicion) ||
                         suspicion_is_open(&bus->suspicion) || history_is_fresh(&bus->history);
    if (repairs->tries_start && has_protocols && suspicion_allows_guesses(&bus->suspicion) &&
        (shop.arrived.size >= SHORTEST_REPAIRED || !shop.site.final)) {
        if (!history_is_fresh(&bus->history)) {
            repair_searched_ends(&shop);
        }
        repair_start(&shop, true);
        repair_start(&shop, false);
    }
    headers->site->effort->left -= allowance - shop.effort.left;
}
