/* The damage that a bus has shown. A fault in a sender spoils each of its frames in the same way,
 * so one frame that has been repaired, or nearly so, is evidence for the next. */
#ifndef SUSPICION_H
#define SUSPICION_H

#include "catalog/candidate.h"
#include "catalog/options.h"

#include <tap485/decoder.h>

/* It starts as zeros. Its clock is the count of bytes that were in no intact or repaired frame. */
struct suspicion {
    uint64_t now;
    uint64_t last_raised;
    size_t guesses_owed; /* of first bytes, which the bus's later bytes pay off */
    struct {
        uint64_t until;
        uint8_t damage;  /* enum tap485_damage */
        uint8_t repeats; /* of that damage, up to REPEATS_WHEN_SURE */
    } protocols[MOST_PROTOCOLS];
};

enum {
    SUSPICION_LASTS = 512,
    REPEATS_WHEN_SURE = 3,
    GUESSES_PAID_PER_BYTE = 6,
    MOST_GUESSES_OWED = 1 << 16,
};

static inline enum tap485_damage suspicion_of_protocol(const struct suspicion *suspicion,
                                                       unsigned protocol)
{
    return suspicion->now < suspicion->protocols[protocol].until
               ? suspicion->protocols[protocol].damage
               : TAP485_DAMAGE_NONE;
}

static inline bool suspicion_expects(const struct suspicion *suspicion,
                                     const struct candidate *repaired)
{
    return suspicion_of_protocol(suspicion, repaired->protocol) == repaired->damage;
}

static inline bool suspicion_is_sure(const struct suspicion *suspicion, unsigned protocol)
{
    return suspicion_of_protocol(suspicion, protocol) != TAP485_DAMAGE_NONE &&
           suspicion->protocols[protocol].repeats == REPEATS_WHEN_SURE;
}

static inline void suspicion_raise(struct suspicion *suspicion, const struct candidate *repaired)
{
    uint8_t *repeats = &suspicion->protocols[repaired->protocol].repeats;
    *repeats = suspicion_expects(suspicion, repaired)
                   ? (uint8_t)smaller(*repeats + 1U, REPEATS_WHEN_SURE)
                   : 0;
    suspicion->protocols[repaired->protocol].until = suspicion->now + SUSPICION_LASTS;
    suspicion->protocols[repaired->protocol].damage = repaired->damage;
    suspicion->last_raised = suspicion->now;
}

static inline bool suspicion_is_recent(const struct suspicion *suspicion)
{
    return suspicion->now - suspicion->last_raised < SUSPICION_LASTS;
}

static inline void suspicion_pay(struct suspicion *suspicion, size_t length)
{
    suspicion->guesses_owed -= smaller(suspicion->guesses_owed, length * GUESSES_PAID_PER_BYTE);
}

/* Guessing first bytes is slow, and a stream of short damaged records would ask for it without end.
 */
static inline bool suspicion_allows_guesses(const struct suspicion *suspicion)
{
    return suspicion->guesses_owed < MOST_GUESSES_OWED;
}

/* Whether to guess for protocols that are neither heard nor suspected too. They are the first to go
 * without, and in long noise they get one stretch in sixteen. */
static inline bool suspicion_is_open(const struct suspicion *suspicion)
{
    return suspicion->guesses_owed < MOST_GUESSES_OWED / 2 &&
           (suspicion->now - suspicion->last_raised) / SUSPICION_LASTS % 16 == 0;
}

#endif
