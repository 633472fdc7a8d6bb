#include "syncer.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <unistd.h>

/* Each waiting sync holds a descriptor open. Past this many, the caller does its own. */
#define MAX_BACKLOG 64

struct syncer {
    GThreadPool *thread;
    gint failure;
};

static void sync_descriptor(struct syncer *syncer, int descriptor)
{
    /* EINVAL comes from a file system that has no sync. */
    if (fdatasync(descriptor) != 0 && errno != EINVAL) {
        g_atomic_int_set(&syncer->failure, errno);
    }
}

static void sync_and_close(gpointer job, gpointer syncer)
{
    g_autofree int *descriptor = job;
    sync_descriptor(syncer, *descriptor);
    close(*descriptor);
}

struct syncer *syncer_new(void)
{
    struct syncer *syncer = g_new0(struct syncer, 1);
    syncer->thread = g_thread_pool_new(sync_and_close, syncer, 1, TRUE, NULL);
    return syncer;
}

void syncer_sync(struct syncer *syncer, int descriptor)
{
    int copy = g_thread_pool_unprocessed(syncer->thread) < MAX_BACKLOG ? dup(descriptor) : -1;
    if (copy < 0) {
        sync_descriptor(syncer, descriptor);
        return;
    }
    int *job = g_new(int, 1);
    *job = copy;
    g_thread_pool_push(syncer->thread, job, NULL);
}

void syncer_sync_folder_of(struct syncer *syncer, const char *path)
{
    g_autofree char *name = g_path_get_dirname(path);
    int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        syncer_sync(syncer, folder);
        close(folder);
    }
}

int syncer_failure(struct syncer *syncer)
{
    return g_atomic_int_get(&syncer->failure);
}

int syncer_finish(struct syncer *syncer)
{
    g_thread_pool_free(syncer->thread, FALSE, TRUE);
    int failure = syncer_failure(syncer);
    g_free(syncer);
    return failure;
}
