/* Walks along one channel and finds where its next record ends. */
#ifndef SCANNER_H
#define SCANNER_H

#include "channel.h"
#include "cut.h"

struct scanner {
    enum horizon horizon;
    bool follows_noise;
    bool holds_message;  /* the held bytes are what is left of one logged message */
    size_t noise_length; /* held bytes that are known to start no frame */
    struct cut frame;    /* the frame behind them; its length is 0 until one is found */

    int32_t steps_saved; /* see effort.h */
    int32_t spare_saved;
    /* The work of searches that ended undecided is paid off when the channel has had this many
     * bytes. */
    uint64_t waste_paid_at;

    struct channel channel;
};

/* `scanner` is zeroed. Returns false if out of memory. */
bool scanner_init(struct scanner *scanner);

/* Finds the next record, which the caller then releases. Returns false if it cannot be told yet. */
bool scanner_next(struct scanner *scanner, const struct bus *bus, unsigned channel_number,
                  struct cut *record);

#endif
