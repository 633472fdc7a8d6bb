/* Syncs files in a thread of its own: a memory card can take seconds, and writing must go on. */
#ifndef CAPTURE_SYNCER_H
#define CAPTURE_SYNCER_H

struct syncer;

struct syncer *syncer_new(void);

/* The caller may close `descriptor` at once. */
void syncer_sync(struct syncer *syncer, int descriptor);

/* Makes the name of a new file last through a power cut. */
void syncer_sync_folder_of(struct syncer *syncer, const char *path);

/* The errno of a sync that has failed, or 0. */
int syncer_failure(struct syncer *syncer);

/* Waits for the syncs, frees `syncer`, and returns as syncer_failure() does. */
int syncer_finish(struct syncer *syncer);

#endif
