/* What the first pass learns about one bus, kept until the capture file is closed. */
#ifndef DISSECTOR_BUS_H
#define DISSECTOR_BUS_H

#include "support.h"

/* One record of the bus. */
struct entry {
    struct tap485_frame frame;
    struct entry *request;     /* the entry that it answers */
    struct entry *first_reply; /* the entries that answer it are chained by `next_reply` */
    struct entry *next_reply;
    uint32_t packet;  /* the packet that shows it */
    bool handed_over; /* Wireshark's Modbus dissector saw it on the first pass */
};

struct bus {
    tap485_decoder *decoder;
    GPtrArray *entries;
    wmem_map_t *device_names;
    const char *hosts[2]; /* on a network, the sender of each channel: "10.0.0.5:4001" */
};

struct bus *bus_new(void);

/* Decodes the next record. */
struct entry *bus_add(struct bus *bus, const struct tap485_record *record, uint32_t packet);

/* The entry of the frame with this number, or NULL. */
struct entry *bus_entry(const struct bus *bus, uint64_t number);

/* The last entry that `packet` shows, or NULL. */
struct entry *bus_entry_in_packet(const struct bus *bus, uint32_t packet);

/* The device that sent or gets a frame seen on `channel`: "purerfid:2", "modbus:broadcast", or on a
 * network "modbus:17@10.0.0.5:4001". */
const char *bus_device_name(const struct bus *bus, const struct tap485_frame *frame,
                            unsigned channel);

/* Whether, as far as the capture has been read, the entry's reply is missing. */
bool bus_unanswered(const struct bus *bus, const struct entry *entry);

#endif
