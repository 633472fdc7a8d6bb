/* Reads a damaged frame as an intact one with a single common fault: its first or last byte is
 * missing or wrong, or its checksum's bytes are swapped. What is left of the checksum is evidence.
 * This needs nothing of a protocol but its first bytes, its probe and its checksum. */
#ifndef REPAIR_H
#define REPAIR_H

#include "probe.h"

struct repair {
    struct candidate candidate; /* as it was sent, with `damage` set */
    size_t length;              /* of what has arrived */
    int score;                  /* all evidence but that of its start and end */
};

enum {
    MOST_REPAIRS = 8
};

struct repairs {
    /* From the caller. */
    int least_score;   /* with the evidence of suspicion */
    bool is_one_frame; /* a repair must take all the bytes */
    bool tries_start;

    bool wants_more; /* some protocol could not tell yet */
    size_t awaited;  /* the length of the longest reading that is not all there yet; or 0 */
    size_t guesses;  /* of first bytes, that it has made */
    size_t count;
    struct repair found[MOST_REPAIRS];
};

/* `headers` is the probe of the bytes as they are, which has found no intact frame. */
void find_repairs(struct repairs *repairs, const struct probe *headers);

#endif
