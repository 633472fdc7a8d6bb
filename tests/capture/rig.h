/* Runs the real tap485-capture on pseudo-terminals, in a folder of its own. */
#ifndef TESTS_RIG_H
#define TESTS_RIG_H

#include "mock.h"
#include "suite.h"

#include <tap485/tap485.h>

/* UMKa200 frames, from its manual. */
#define PING "010450494e4715"
#define PING_OK "01024f4b07"

#define PATIENCE (60 * G_TIME_SPAN_SECOND)

/* Waits for a condition, and fails the test if it does not come. */
#define AWAIT(condition)                                                                           \
    do {                                                                                           \
        gint64 give_up = g_get_monotonic_time() + PATIENCE;                                        \
        bool met;                                                                                  \
        while (!(met = (condition)) && g_get_monotonic_time() < give_up) {                         \
            g_usleep(2000);                                                                        \
        }                                                                                          \
        CHECK_THAT(met, "waited in vain for %s", #condition);                                      \
    } while (0)

/* Whether the file exists and has `text` in it. */
bool file_holds(const char *path, const char *text);
int64_t file_size(const char *path);

/* The bus's side of a pseudo-terminal. Its port is left as the kernel makes it, echo and all. */
struct bus {
    int master;
    int port;
    const char *link;
};

/* Like RUN_SUITE. Each test gets an empty folder, with `bus` plugged in as "bus" and a new `mock`,
 * and fails if anything has come back out of that port. */
#define RUN_RIG(...) run_rig(__FILE__, (const struct test[]){__VA_ARGS__, {NULL, NULL}})
int run_rig(const char *name, const struct test *tests);

extern struct bus bus;
extern struct mock *mock;

struct bus bus_plug(const char *link);
void bus_unplug(const struct bus *line);
void bus_write(const struct bus *line, const uint8_t *bytes, size_t length);
void bus_send(const struct bus *line, const char *hex);
/* Waits until all that was sent has been read. */
void bus_drain(const struct bus *line);
/* Whether nothing has come back out of the port. */
bool bus_is_undisturbed(const struct bus *line);
/* For one that serves as a terminal: adds its output to `screen`, and looks for `text` there. */
bool bus_has_shown(const struct bus *line, GString *screen, const char *text);

/* Runs a shell command that ends up as one process, with its output in the files "out" and "err".
 */
GPid process_start(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* The same, and waits until it says that it is listening. */
GPid capture_start(const char *command);
bool process_has_ended(GPid process);
/* Returns its exit status, or 128 plus the signal that ended it. */
int process_wait(GPid process);
/* Ctrl-C, which must end it with status 0. */
void capture_stop(GPid process);

#endif
