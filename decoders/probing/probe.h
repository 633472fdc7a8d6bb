/* A probe asks every protocol whether a frame could start at one position, and scores the answers.
 *
 * A protocol must not let its answer depend on how many bytes happen to be there: it calls
 * probe_has() or probe_must_wait() before it looks at any. */
#ifndef PROBE_H
#define PROBE_H

#include "base/checksums.h"
#include "catalog/candidate.h"
#include "effort.h"

struct bus;

struct probe;

/* A byte's marks: tap485_line_error_flag bits, and these. */
enum {
    MARK_LINE_ERRORS = 0x1F,
    MARK_ARRIVAL = 0x20, /* the first byte of a delivery */
    MARK_PAUSE = 0x40,   /* the line was quiet before it */
};

struct probe_site {
    const struct bus *bus;
    struct effort *effort;
    unsigned channel;
    size_t shortest; /* frames of fewer bytes are not wanted */
    bool network;
    bool is_inside; /* the position lies within another frame that is being weighed */
    bool final;     /* no more bytes will come */
    bool message;   /* the bytes are part of one logged message */
    bool silent;    /* the line has been quiet since the last byte */
    /* The marks of the bytes from `marked` on; NULL if they hold no pause. */
    const uint8_t *marks;
    const uint8_t *marked;
    /* For a repair: the probe of the bytes as they came, and whether one has been put in front. */
    const struct probe *unrepaired;
    bool is_longer;
};

/* For probe.previous. */
enum {
    AT_BOUNDARY = -1
};

enum {
    MOST_CANDIDATES = 12
};

struct probe {
    struct span bytes;
    int previous; /* the byte before, unless a frame or a pause ends there */
    const struct probe_site *site;
    unsigned protocol; /* the index of the one being asked */
    bool wants_more;   /* some protocol could not tell yet */
    size_t count;
    struct candidate found[MOST_CANDIDATES + 1]; /* likeliest first; the last is a spare */
};

/* For the framer and the judge. */

void probe_headers(struct probe *probe, const struct probe_site *site, struct span bytes,
                   int previous);
void probe_by_search(struct probe *probe, const struct probe_site *site, struct span bytes,
                     int previous);

/* The bytes must start as the protocol's frames can. On a bus with no intact frames, a protocol
 * with no sync is searched too. */
void probe_one_protocol(struct probe *probe, const struct probe_site *site, struct span bytes,
                        unsigned protocol);

/* What a clean start in a logged message adds, where `available` bytes of it are left. */
int evidence_of_message(const struct candidate *candidate, size_t available);

/* For the protocols. */

/* Whether `count` bytes are there. If not, the probe is repeated when more have come. */
static inline bool probe_has(struct probe *probe, size_t count)
{
    probe->wants_more |= probe->bytes.size < count && !probe->site->final;
    return probe->bytes.size >= count;
}

/* For bytes that a truncated frame can do without: true if they are missing and may still come. */
static inline bool probe_must_wait(struct probe *probe, size_t count)
{
    return !probe_has(probe, count) && !probe->site->final;
}

static inline uint8_t probe_byte(const struct probe *probe, size_t index)
{
    return span_at(probe->bytes, index);
}

/* Whether a frame of this length is worth offering. */
static inline bool probe_takes_length(const struct probe *probe, size_t length)
{
    return length >= probe->site->shortest && length <= TAP485_MAX_BYTES;
}

/* The protocol that is being asked. */
const tap485_protocol *probe_protocol(const struct probe *probe);

/* The row for `code` in the protocol's table, or NULL. */
const struct command *probe_command(const struct probe *probe, unsigned code);

/* Sets where the payload lies, and from that the frame's length. `trailer` is what comes between
 * the payload and the checksum. */
void candidate_place(struct candidate *candidate, size_t offset, size_t length, size_t trailer);

/* For a protocol with no length byte: places the payload that `layout` describes at `offset`.
 * Returns false if it must wait for the bytes that tell its length. */
bool probe_place_layout(struct probe *probe, struct candidate *candidate, const struct step *layout,
                        size_t offset);

void probe_offer(struct probe *probe, struct candidate *candidate);

/* Offers `candidate`, whose payload_offset is set, at the first few lengths up to `longest` at
 * which a CRC over the whole frame comes to 0. */
void probe_offer_by_crc(struct probe *probe, struct candidate *candidate, crc_function *crc,
                        uint32_t start, size_t longest);

/* The number of bytes up to the next pause, or to the end of the message or the input. If that is
 * not known yet it is 0, and the probe is repeated. It is slow on long bursts. */
size_t probe_burst_length(struct probe *probe);

bool probe_knows_protocol(const struct probe *probe);
bool probe_knows_device(const struct probe *probe, int address);
bool probe_knows_checksums(const struct probe *probe);
/* Whether the user has selected the protocol; and whether, too, a frame is likely to start here. */
bool probe_is_selected(const struct probe *probe);
bool probe_is_invited(const struct probe *probe);
/* Whether the bytes start a logged message, or follow a frame or a stray byte in one. They then go
 * no further than it does, but may hold more frames. */
bool probe_is_message(const struct probe *probe);

/* The request that `reply` would answer, or NULL. */
const struct candidate *probe_request_for(const struct probe *probe, struct candidate *reply);
/* The same, for a frame that looks alike in both directions. */
const struct candidate *probe_request_copied_by(const struct probe *probe, struct candidate *reply);
/* The request that the device of `frame` has yet to answer, or NULL. */
const struct candidate *probe_request_to_device(const struct probe *probe, struct candidate *frame);

#endif
