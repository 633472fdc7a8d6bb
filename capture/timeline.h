/* Turns steady times into record times, and tells the framer when the wall clock has stepped. */
#ifndef CAPTURE_TIMELINE_H
#define CAPTURE_TIMELINE_H

#include <tap485/framer.h>

struct timeline {
    int64_t offset;      /* from steady time to record time; it never falls */
    int64_t wall_offset; /* from steady time to the wall clock, as last reported */
    int64_t step;        /* seen and not yet reported, or 0 */
    int64_t step_seen;   /* when, in steady time */
};

void timeline_init(struct timeline *timeline);

/* Compares the two clocks. */
void timeline_check(struct timeline *timeline);

/* The record time for a steady time. A step is reported first, if this is a good moment: `idle`
 * says that the framer holds nothing, so that no frame is cut by it. */
int64_t timeline_advance(struct timeline *timeline, int64_t steady_time, tap485_framer *framer,
                         bool idle);

#endif
