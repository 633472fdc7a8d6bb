/* The protocols that are looked for on a bus, by the first byte of their frames. */
#ifndef ROSTER_H
#define ROSTER_H

#include "options.h"

/* A protocol's two ways to find a frame: `probe` and `search` in tap485_protocol. */
enum method {
    BY_HEADER,
    BY_SEARCH,
    METHOD_COUNT
};

struct roster {
    const tap485_protocol *const *protocols; /* all of the catalogue's, by index */
    bool selected;                           /* the user has named them */
    size_t count;
    uint16_t enabled[MOST_PROTOCOLS]; /* the indexes of those that are looked for */
    /* The protocols for method m and byte b are `indexes` from starts[m][b] up to starts[m][b + 1].
     */
    uint32_t starts[METHOD_COUNT][UINT8_MAX + 2];
    uint16_t *indexes;
};

/* Returns false if out of memory. */
bool roster_init(struct roster *roster, const struct tap485_options *options);

void roster_clear(struct roster *roster);

#endif
