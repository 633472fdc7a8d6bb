#include "cut.h"

#include "evidence.h"
#include "surroundings.h"

/* One candidate at its position. */
struct attempt {
    const struct view *view;
    const struct candidate *candidate;
    size_t at;
    size_t end;
    int score; /* with the evidence of its start */
};

static struct attempt attempt_at(const struct view *view, size_t at,
                                 const struct candidate *candidate)
{
    return (struct attempt){view, candidate, at, at + candidate->length,
                            candidate->score + evidence_of_start(view, at)};
}

static bool is_complete(const struct attempt *attempt)
{
    return attempt->end <= attempt->view->bytes.size;
}

/* Only its checksum vouches for its length. */
static bool is_weak(const struct candidate *candidate)
{
    return candidate->fit == FIT_UNKNOWN || candidate->fit == FIT_WRONG;
}

static struct inside inside_of(const struct attempt *attempt)
{
    return (struct inside){.from = attempt->at + attempt->candidate->preamble + 1,
                           .to = attempt->end};
}

/* A checksum can hold by chance over a cut frame and what follows it. Then a real frame starts
 * inside and runs to the end or beyond; one that is merely carried as data ends earlier. */
static enum answer has_rival(const struct attempt *attempt)
{
    struct inside inside = inside_of(attempt);
    inside.reaching = is_weak(attempt->candidate) ? 0 : attempt->end;
    return any_frame_inside(attempt->view, inside);
}

static enum answer could_become_sound(const struct attempt *attempt, int score)
{
    enum horizon horizon = attempt->view->horizon;
    if (horizon >= HORIZON_SILENCE) {
        return NO;
    }
    if (horizon == HORIZON_PACKET && score < ENOUGH) {
        return NO;
    }
    return is_weak(attempt->candidate) && has_rival(attempt) == YES ? NO : UNDECIDED;
}

static enum answer is_sound_frame(const struct attempt *attempt)
{
    const struct candidate *candidate = attempt->candidate;
    int score = attempt->score + candidate->check_bits;
    if (score + FOR_CLEAN_END < ENOUGH) {
        return NO;
    }
    if (!is_complete(attempt)) {
        return could_become_sound(attempt, score);
    }
    if (!candidate_is_sound(candidate, span_from(attempt->view->bytes, attempt->at))) {
        return NO;
    }

    int end_evidence = 0;
    enum answer clean_end = ends_cleanly(attempt->view, attempt->end, &end_evidence);
    bool is_enough = score + end_evidence >= ENOUGH;
    bool end_settles_it = candidate->fit == FIT_EXACT;
    if (clean_end == YES && is_enough && end_settles_it) {
        return YES;
    }
    if (clean_end != UNDECIDED && !is_enough) {
        return NO;
    }
    enum answer rival = has_rival(attempt);
    if (rival == YES) {
        return clean_end == UNDECIDED && end_settles_it ? UNDECIDED : NO;
    }
    return rival == NO && is_enough ? YES : UNDECIDED;
}

static bool fills_packet(const struct attempt *attempt)
{
    return attempt->view->horizon == HORIZON_PACKET && attempt->end == attempt->view->bytes.size &&
           view_has_mark(attempt->view, attempt->at, MARK_ARRIVAL);
}

/* The likeliest candidate that holds is the frame, so a less likely one has to wait its turn,
 * unless it is exactly one packet. */
static enum answer find_sound(const struct view *view, size_t at, const struct probe *probe,
                              size_t *length)
{
    if (probe->wants_more && view->horizon == HORIZON_OPEN) {
        return UNDECIDED;
    }
    enum answer result = NO;
    for (size_t i = 0; i < probe->count; i++) {
        struct attempt attempt = attempt_at(view, at, &probe->found[i]);
        if (result == NO || fills_packet(&attempt)) {
            enum answer answer = is_sound_frame(&attempt);
            if (answer == YES) {
                *length = attempt.candidate->length;
                return YES;
            }
            result = answer == UNDECIDED ? answer : result;
        }
    }
    return result;
}

/* With nothing to confirm its end, a damaged frame was more likely cut short, at a pause or where
 * another damaged frame starts. */
static enum answer shorten_to_next_header(struct attempt *attempt)
{
    struct inside inside = inside_of(attempt);
    size_t pause = inside.from;
    while (pause < inside.to && !view_has_mark(attempt->view, pause, MARK_PAUSE)) {
        pause++;
    }
    inside.to = pause;
    inside.headers_suffice = true;
    attempt->end = smaller(pause, attempt->view->bytes.size);
    return first_frame_inside(attempt->view, inside, &attempt->end);
}

/* Finds where a damaged frame ends, and adds the evidence for that. It never covers a sound frame.
 * Returns false if that cannot be told yet. */
static bool settle_damaged_end(struct attempt *attempt)
{
    enum answer answer = first_frame_inside(attempt->view, inside_of(attempt), &attempt->end);
    if (answer != NO) {
        attempt->score += FOR_CUT_BY_FRAME;
        return answer == YES;
    }
    if (is_complete(attempt)) {
        int evidence = 0;
        answer = ends_cleanly(attempt->view, attempt->end, &evidence);
        attempt->score += evidence;
    } else if (attempt->view->horizon != HORIZON_END) {
        return false;
    }
    return answer == YES || (answer == NO && shorten_to_next_header(attempt) != UNDECIDED);
}

static enum answer find_damaged(const struct view *view, size_t at, const struct probe *probe,
                                size_t *length)
{
    int to_beat = ENOUGH - 1;
    for (size_t i = 0; i < probe->count; i++) {
        struct attempt attempt = attempt_at(view, at, &probe->found[i]);
        attempt.score += FOR_DAMAGE;
        if (attempt.score + FOR_CLEAN_END <= to_beat || attempt.candidate->check_size == 0) {
            continue;
        }
        if (!settle_damaged_end(&attempt)) {
            /* A long shot is no reason to keep a watcher waiting. */
            if (view->horizon == HORIZON_OPEN || attempt.score > to_beat) {
                return UNDECIDED;
            }
        } else if (attempt.score > to_beat) {
            to_beat = attempt.score;
            *length = attempt.end - at;
        }
    }
    return to_beat >= ENOUGH ? YES : NO;
}

enum answer frame_starts(const struct view *view, size_t at, size_t *length)
{
    struct span bytes = span_from(view->bytes, at);
    int previous = byte_before(view, at);
    struct probe headers;
    probe_headers(&headers, &view->site, bytes, previous);
    enum answer answer = find_sound(view, at, &headers, length);
    if (answer == NO) {
        struct probe searched;
        probe_by_search(&searched, &view->site, bytes, previous);
        answer = find_sound(view, at, &searched, length);
    }
    return answer == NO ? find_damaged(view, at, &headers, length) : answer;
}
