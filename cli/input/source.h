/* A buffered stream of bytes: a file, a pipe, a string, or another source seen through a filter. */
#ifndef INPUT_SOURCE_H
#define INPUT_SOURCE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Deadlines and spans here are in the microseconds of g_get_monotonic_time(). */
#define FOREVER INT64_MAX

struct source_watcher {
    /* A pipe is empty, and has been for `quiet`. Returns how soon to call again, or FOREVER. */
    int64_t (*idle)(int64_t quiet, void *context);
    void (*progress)(uint64_t done, uint64_t total, void *context);
    /* If so, the source ends with the error G_FILE_ERROR_INTR. */
    bool (*should_stop)(void *context);
    void *context;
};

struct source {
    uint8_t *bytes; /* read and not yet skipped; moves at each fill */
    size_t length;
    bool ended;     /* no more will come */
    bool cut_short; /* it ended where its format does not allow that */
    GError *error;  /* why it ended, if it failed */

    /* The rest is for those who implement a source. */
    uint8_t *buffer;
    size_t capacity;
    /* Returns how many bytes it wrote: 0 only at the end or at the deadline. */
    size_t (*produce)(struct source *source, uint8_t *space, size_t size, int64_t deadline);
    void *state;
    GDestroyNotify free_state;
    struct source *below;
};

/* Opens `path`, or standard input for "-". */
struct source *source_open(const char *path, const struct source_watcher *watcher, GError **error);

/* Holds a copy of `bytes`. */
struct source *source_of_bytes(const void *bytes, size_t length);

/* A filter takes `below` over. */
struct source *source_gunzip(struct source *below);
struct source *source_recode(struct source *below, const char *encoding);

/* A source with an empty buffer, for the constructors above. */
struct source *source_new(void);

void source_free(struct source *source);

/* Adds at least one byte. Returns false at the end or at the deadline. */
bool source_fill(struct source *source, int64_t deadline);

/* Waits until `length` bytes are there. Returns false if the source ends first. */
static inline bool source_need(struct source *source, size_t length)
{
    while (G_UNLIKELY(source->length < length)) {
        if (!source_fill(source, FOREVER)) {
            return false;
        }
    }
    return true;
}

static inline void source_skip(struct source *source, size_t length)
{
    source->bytes += length;
    source->length -= length;
}

#endif
