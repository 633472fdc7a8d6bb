/* Sends a case's bytes through the real framer and decoder, with no hint of the protocol. */
#ifndef TESTS_PLAYBACK_H
#define TESTS_PLAYBACK_H

#include "case_file.h"

#include <tap485/tap485.h>

struct played {
    struct tap485_record record; /* with its own bytes, and no arrivals */
    struct tap485_frame frame;
};

/* Pushes each frame when its last byte ends, on a bus that starts at `start`. With TAP485_NO_TIME,
 * nothing but their content separates the frames. */
void frame_case(const struct bus_case *bus_case, int64_t start, tap485_record_callback *callback,
                void *context);

/* An array of struct played. The bus then stays silent, so a reply that is due is missing. */
GArray *play_case(const struct bus_case *bus_case, int64_t start);

#endif
