/* A capture file, read back with libpcap and decoded. */
#ifndef TESTS_RECORDING_H
#define TESTS_RECORDING_H

#include "suite.h"

#include <tap485/tap485.h>

struct row {
    struct tap485_record record; /* without its pointers */
    struct tap485_frame frame;
};

typedef struct {
    bool whole; /* libpcap read it to its end, and every packet was a record */
    GArray *rows;
    GByteArray *bytes; /* of all channels */
    /* The records in hex, with spaces between. Line errors follow their byte as "(flags)", channel
     * 1 has "1:" in front, and events are words such as "port-lost". */
    GString *text;
} recording;

recording *recording_read(const char *path);
void recording_free(recording *capture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(recording, recording_free)

const struct row *recording_row(const recording *capture, size_t index);

/* Whether the file is whole, and has `text` as its text. */
bool recording_is(const char *path, const char *text);

/* The same as a check, which shows the difference. */
#define CHECK_RECORDING(path, text) check_recording(path, text, __FILE__, __LINE__)
void check_recording(const char *path, const char *text, const char *file, unsigned line);

#endif
