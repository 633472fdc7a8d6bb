/* Wireshark's interface to outside capture programs. It runs this one to ask what it offers, and
 * again to capture. */
#ifndef CAPTURE_EXTCAP_H
#define CAPTURE_EXTCAP_H

#include <glib.h>
#include <stdbool.h>

bool extcap_is_calling(char **arguments);

/* Answers a question on standard output. For a call to capture, sets `*command` to the ordinary
 * command line that does it. */
bool extcap_answer(char **arguments, char ***command, GError **error);

#endif
