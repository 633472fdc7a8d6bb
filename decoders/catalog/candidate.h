/* A candidate is one reading of the bytes at some position as the start of a frame. */
#ifndef CANDIDATE_H
#define CANDIDATE_H

#include "layout.h"

struct bus;

enum reply_rule {
    REPLY_DUE,
    REPLY_OPTIONAL,
    REPLY_NONE,
};

/* One row of a protocol's table. */
struct command {
    unsigned code;
    const char *name;
    const struct step *request;
    const struct step *reply;
    const struct step *other_reply; /* a second form, told apart by its length */
    const struct step *event;
    enum reply_rule reply_rule;
    unsigned reply_within_ms; /* 0 if the manual sets no limit */
    const uint32_t *answers;  /* the codes of its replies, if they are not its own */
    size_t answer_count;
    bool fails_routinely; /* as a read does while no tag is in range */
};

struct candidate {
    /* Filled in by the protocol. */
    const struct command *command; /* NULL if unknown */
    const struct step *layout;     /* if NULL, the command's layout for `kind` */
    uint32_t note;                 /* what a reply needs to know of its request */
    uint32_t code;
    int32_t address;
    uint16_t transaction; /* a reply has its request's; 0 in most protocols */
    uint16_t preamble;    /* optional leading bytes, without which it would be the same frame */
    uint16_t payload_offset;
    uint16_t payload_length;
    uint16_t length;       /* as declared: the bytes may not all be there */
    int16_t evidence;      /* bits: see evidence.h */
    uint8_t kind;          /* enum tap485_kind */
    uint8_t check_size;    /* the checksum's bytes, which are the frame's last; 0 if it has none */
    uint8_t check_bits;    /* the evidence that a right checksum adds */
    uint8_t reply_rule;    /* enum reply_rule; the command's own applies if it is laxer */
    uint8_t form;          /* which of its forms of frame, if it has several */
    bool implausible : 1;  /* its header holds a value that the protocol does not allow */
    bool damaged : 1;      /* it is read past a fault in its header, and cannot be intact */
    bool is_preferred : 1; /* the user has loaded its protocol, so it is tried first */
    bool broadcast : 1;
    bool several_replies : 1;    /* a request that stays open after a reply that is not the last */
    bool more_may_follow : 1;    /* such a reply */
    bool event_if_unasked : 1;   /* a reply that a device may also send on its own */
    bool named_by_request : 1;   /* a reply that does not say which command it answers */
    bool acknowledges_event : 1; /* a response that the master sends */
    bool pairs_with_any : 1;     /* whatever the address of the other frame */
    bool note_is_sequence : 1;   /* the reply repeats the note, and only a retry uses it again */

    /* Filled in by the library. */
    uint16_t protocol; /* its index */
    bool device_heard : 1;
    bool
        lacks_first_byte : 1; /* `length` and the offsets count it, but the record has not got it */
    unsigned damage : 3;      /* enum tap485_damage, where more is known than "other" */
    uint8_t first_byte;       /* as it was sent, if the start is clipped */
    uint8_t fit;              /* enum fit */
    int16_t score;            /* `evidence`, with what the fit and the bus's history add */
};

struct checksum {
    _Alignas(8) uint32_t found; /* which lets the compiler return it all in two registers */
    uint32_t expected;
    bool unreadable; /* it is not spelt as a checksum is, so `found` is a guess */
    bool misframed;  /* an end mark is missing, so the frame is bad whatever the numbers say */
};

static inline bool checksum_holds(struct checksum checksum)
{
    return !checksum.misframed && !checksum.unreadable && checksum.found == checksum.expected;
}

/* Whether only its checksum vouches for its length. */
bool candidate_is_weak(const struct candidate *candidate);

/* Whether a frame, which starts `bytes` and is all there, passes its protocol's check. */
bool candidate_is_intact(const struct bus *bus, const struct candidate *candidate,
                         struct span bytes);

#endif
