/* Everything that ends a capture: a signal, the end of --duration, or an output whose reader has
 * gone. Threads wait through stop_poll(), so each of these wakes them all. */
#ifndef CAPTURE_STOP_H
#define CAPTURE_STOP_H

#include <glib.h>
#include <poll.h>
#include <stdbool.h>
#include <stdint.h>

#define STOP_MAX_POLLED 2

bool stop_catch_signals(GError **error);

/* These two are called before any thread waits. */
void stop_at(int64_t steady_time);
void stop_when_reader_leaves(int output);

void stop_now(void);
bool stop_is_due(void);
bool stop_time_is_up(void);

/* Whether an output is a pipe that nobody reads any more. */
bool stop_reader_has_left(void);

enum wait_result {
    WAIT_READY,
    WAIT_TIMED_OUT,
    WAIT_STOPPED,
};

/* Like poll(), up to a steady time. It looks at the descriptors even if that time has passed. */
enum wait_result stop_poll(struct pollfd *descriptors, unsigned count, int64_t deadline);

#endif
