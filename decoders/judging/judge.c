#include "judge.h"

#include "probing/evidence.h"
#include "probing/probe.h"
#include "probing/repair.h"
#include "records/message.h"

struct judgement {
    enum tap485_status status;
    int score;
};

enum tap485_status status_of_intact(const struct candidate *frame)
{
    return frame->fit == FIT_WRONG  ? TAP485_STATUS_MALFORMED
           : frame->check_size == 0 ? TAP485_STATUS_UNCHECKED
                                    : TAP485_STATUS_GOOD;
}

static struct judgement rule_on(const struct bus *bus, const struct candidate *candidate,
                                struct span bytes)
{
    int score = candidate->score + FOR_CLEAN_START;
    if (candidate->length > bytes.size) {
        return (struct judgement){TAP485_STATUS_TRUNCATED, score + FOR_DAMAGE};
    }
    score += FOR_CLEAN_END;
    if (!candidate_is_intact(bus, candidate, bytes)) {
        return candidate->check_size > 0
                   ? (struct judgement){TAP485_STATUS_BAD_CHECKSUM, score + FOR_DAMAGE}
                   : (struct judgement){TAP485_STATUS_NOISE, 0};
    }
    return (struct judgement){status_of_intact(candidate), score + candidate->check_bits};
}

/* As in the framer, an intact frame beats any damaged one. */
static void consider(const struct probe *probe, bool is_first, struct judgement *ruling,
                     struct candidate *best)
{
    for (size_t i = 0; i < probe->count && !tap485_status_is_intact(ruling->status); i++) {
        struct judgement other = rule_on(probe->site->bus, &probe->found[i], probe->bytes);
        /* A short piece from a known device needs less evidence, but gets no higher score. */
        bool is_stub = other.status == TAP485_STATUS_TRUNCATED && probe->found[i].device_heard;
        /* Less is asked of a stream's first record: it can match by chance only once. */
        int allowance = is_first ? FOR_FIRST_RECORD
                        : probe->site->message
                            ? evidence_of_message(&probe->found[i], probe->bytes.size)
                            : 0;
        if (other.score + allowance + (is_stub ? FOR_STUB_OF_DEVICE_HEARD : 0) >= ENOUGH &&
            (tap485_status_is_intact(other.status) || other.score > ruling->score)) {
            *ruling = other;
            *best = probe->found[i];
        }
    }
}

/* A repair that falls short by a little still raises suspicion. */
static void consider_repairs(const struct probe *headers, struct suspicion *suspicion,
                             bool is_first, struct judgement *ruling, struct candidate *best)
{
    const int surroundings = FOR_CLEAN_START + FOR_CLEAN_END;
    struct repairs repairs;
    repairs.least_score = ENOUGH - surroundings - FOR_SAME_DAMAGE;
    repairs.is_one_frame = true;
    repairs.tries_start = true;
    find_repairs(&repairs, headers);
    suspicion->guesses_owed += repairs.guesses;
    const struct repair *likeliest = NULL;
    for (const struct repair *repair = repairs.found; repair < repairs.found + repairs.count;
         repair++) {
        if (repair->score >= repairs.least_score && repair->score + surroundings > ruling->score &&
            (likeliest == NULL || repair->score > likeliest->score)) {
            likeliest = repair;
        }
    }
    if (likeliest == NULL) {
        suspicion->now += headers->bytes.size;
        return;
    }
    if (likeliest->score + surroundings >= ENOUGH || is_first ||
        ruling->status != TAP485_STATUS_NOISE ||
        suspicion_expects(suspicion, &likeliest->candidate)) {
        *best = likeliest->candidate;
        ruling->status =
            likeliest->length < best->length ? TAP485_STATUS_TRUNCATED : TAP485_STATUS_BAD_CHECKSUM;
    } else {
        suspicion->now += headers->bytes.size;
    }
    suspicion_raise(suspicion, &likeliest->candidate);
}

enum tap485_status judge_record(struct bus *bus, const struct tap485_record *record, bool is_first,
                                struct candidate *best)
{
    struct probe_site site = {
        .bus = bus,
        .effort = &(struct effort){.left = INT32_MAX},
        .channel = record->channel,
        .shortest = record->length,
        .network = record->line.network,
        .final = true,
        .message = record_is_of_message(record),
    };
    struct span bytes = {record->bytes, record->length};
    struct judgement ruling = {TAP485_STATUS_NOISE, 0};
    struct probe headers;
    probe_headers(&headers, &site, bytes, AT_BOUNDARY);
    consider(&headers, is_first, &ruling, best);
    if (!tap485_status_is_intact(ruling.status)) {
        struct probe searched;
        probe_by_search(&searched, &site, bytes, AT_BOUNDARY);
        consider(&searched, is_first, &ruling, best);
    }
    if (!tap485_status_is_intact(ruling.status)) {
        consider_repairs(&headers, &bus->suspicion, is_first, &ruling, best);
    }
    return ruling.status;
}
