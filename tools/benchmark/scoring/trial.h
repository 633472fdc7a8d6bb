/* A trial scores the library on many simulated buses of one kind, and has targets. */
#ifndef SCORING_TRIAL_H
#define SCORING_TRIAL_H

#include "score.h"

#define EXCHANGES_PER_BUS 1000

enum condition {
    CLEAN,
    FAULTY,   /* noise 5%, flip 2%, cut 1%, lost replies 2% */
    UNBIASED, /* the same, with stray bytes at 25% of frames and a start in mid-frame */
    NOVEL,    /* clean, with commands that no manual lists */
};

struct trial {
    unsigned protocols; /* as in struct sim_config */
    enum condition condition;
    bool timed; /* in 16 ms batches; if not, no times at all */
    bool named; /* the protocols are selected, as by -p */
    uint32_t first_seed;
    unsigned bus_count;
};

/* "five vendors, faulty, 16 ms". Free it. */
char *trial_label(const struct trial *trial);

/* Each miss is shown on `misses`, unless that is NULL. */
struct score trial_run(const struct trial *trial, FILE *misses);

/* Whether `score` meets the target for `measure` under `condition`, or there is none. */
bool meets_target(const struct score *score, enum measure measure, enum condition condition);

/* The target on a faulty bus in words, such as "99.9%"; "-" if there is none. */
const char *target_text(enum measure measure);

#endif
