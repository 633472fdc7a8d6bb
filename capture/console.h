/* Writes decoded lines, notices and the status line, in order and in a thread of its own, so that a
 * pager or a stopped terminal cannot hold up the capture file. */
#ifndef CAPTURE_CONSOLE_H
#define CAPTURE_CONSOLE_H

#include "settings.h"

struct console;

struct console *console_new(const struct settings *settings);

/* For standard output. If that falls far behind, this waits when the lines are the only output, and
 * skips them when there is a capture file too. */
void console_print(struct console *console, const char *lines, size_t length);

/* For standard error, unless the user asked for quiet. */
void console_notice(struct console *console, const char *format, ...) G_GNUC_PRINTF(2, 3);

bool console_has_status(const struct console *console);
void console_set_status(struct console *console, const char *status);

/* Whether standard output cannot be written any more. */
bool console_has_failed(struct console *console);

/* Waits until all is written, and frees `console`. */
bool console_finish(struct console *console, GError **error);

#endif
