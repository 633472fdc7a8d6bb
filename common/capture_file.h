/* Writes records into a capture file, through libpcap. */
#ifndef COMMON_CAPTURE_FILE_H
#define COMMON_CAPTURE_FILE_H

#include <glib.h>
#include <tap485/record.h>

struct capture_file;

/* Creates `path`, or uses standard output for "-". An earlier file with anything in it is replaced
 * only with `force`. */
struct capture_file *capture_file_create(const char *path, bool force, GError **error);

/* The record may stay in a buffer until the next flush. */
bool capture_file_write(struct capture_file *file, const struct tap485_record *record,
                        GError **error);

bool capture_file_flush(struct capture_file *file, GError **error);

/* Flushes, and frees `file` even if that fails. */
bool capture_file_close(struct capture_file *file, GError **error);

#endif
