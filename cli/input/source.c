#include "source.h"

#include <string.h>

enum {
    FIRST_CAPACITY = 64 * 1024
};

struct source *source_new(void)
{
    struct source *source = g_new0(struct source, 1);
    source->capacity = FIRST_CAPACITY;
    source->bytes = source->buffer = g_malloc(source->capacity);
    return source;
}

struct source *source_of_bytes(const void *bytes, size_t length)
{
    struct source *source = g_new0(struct source, 1);
    source->bytes = source->buffer = g_malloc(length + 1);
    memcpy(source->buffer, bytes, length);
    source->length = source->capacity = length;
    source->ended = true;
    return source;
}

void source_free(struct source *source)
{
    while (source != NULL) {
        struct source *below = source->below;
        if (source->free_state != NULL) {
            source->free_state(source->state);
        }
        g_clear_error(&source->error);
        g_free(source->buffer);
        g_free(source);
        source = below;
    }
}

static void make_room(struct source *source)
{
    if (source->bytes != source->buffer) {
        memmove(source->buffer, source->bytes, source->length);
    }
    if (source->length > source->capacity / 2) {
        source->capacity *= 2;
        source->buffer = g_realloc(source->buffer, source->capacity);
    }
    source->bytes = source->buffer;
}

bool source_fill(struct source *source, int64_t deadline)
{
    if (source->ended) {
        return false;
    }
    make_room(source);
    size_t count = source->produce(source, source->bytes + source->length,
                                   source->capacity - source->length, deadline);
    source->length += count;
    return count > 0;
}
