/* A dissection's storage, which only the files that fill it see. */
#ifndef DISSECTION_STATE_H
#define DISSECTION_STATE_H

#include "catalog/shared_fields.h"
#include "dissect.h"
#include "judging/verdict.h"

enum {
    /* A line error takes two items, and so does each of a frame's few thousand bits or records. */
    MOST_ITEMS = 4 * TAP485_MAX_BYTES,
    MOST_FINDINGS = 16,
    /* Escaping makes text up to four times as long, and some is stored twice. */
    STORE_SIZE = 32 * TAP485_MAX_BYTES,
    DETAIL_SIZE = 240,
    WHOLE_DETAIL_SIZE = 32 * 1024,
    SUMMARY_SIZE = 640,
};

/* What is known of an item, beside the public structure. */
struct cell {
    const char *table; /* of the numbered cell that it holds, such as a register; or NULL */
    uint32_t number;
    bool is_framing;
};

struct tap485_dissection {
    struct span bytes; /* those that are taken: the record's, `restored` or `plain` */
    bool uses_plain;
    const struct tap485_frame *frame; /* during tap485_dissection_read() only */
    struct verdict verdict;

    size_t cursor;
    size_t limit;   /* steps cannot take bytes from here on */
    bool ran_short; /* a step did not fit, so that later ones would be misplaced */
    size_t count;   /* the value of the last COUNT step */
    unsigned depth;
    const struct tap485_item *source; /* what derived items are derived from */

    bool is_in_payload;
    bool wants_items;
    bool is_noise;
    const char *command; /* as the summary names it */
    const char *refusal;
    size_t item_count;
    size_t finding_count;
    size_t stored;
    struct text detail;
    struct tap485_finding findings[MOST_FINDINGS];
    bool keeps_whole;
    struct tap485_item bare_range; /* a source that is no item */
    char detail_buffer[WHOLE_DETAIL_SIZE];
    char summary[SUMMARY_SIZE];
    uint8_t restored[TAP485_MAX_BYTES + 1]; /* a frame with its clipped first byte put back */
    struct plain plain;
    char store[STORE_SIZE];
    struct tap485_item items[MOST_ITEMS + 1]; /* the spare one takes what does not fit */
    struct cell cells[MOST_ITEMS + 1];
};

struct tap485_item *add_item(tap485_dissection *d, const tap485_field *field, size_t offset,
                             size_t length);

/* An item under the source, with the same bytes. */
struct tap485_item *add_derived(tap485_dissection *d, const tap485_field *field);

/* Sets a number with its meaning, and reports what is wrong with it. Returns false if that was a
 * device's error, which then needs no other words. */
bool set_number(tap485_dissection *d, struct tap485_item *item, int64_t number);

void set_bytes(struct tap485_item *item, struct span bytes);

/* Text that lives as long as the items: begin, write, then keep. */
struct text begin_stored(tap485_dissection *d);
const char *keep_stored(tap485_dissection *d, const struct text *text);
const char *store_format(tap485_dissection *d, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Between these two, items go under a group, and what is said becomes its heading. */
struct open_group {
    struct tap485_item *item;
    struct text outer_words;
    char heading[DETAIL_SIZE];
};
void begin_group(tap485_dissection *d, struct open_group *group, const tap485_field *field,
                 size_t offset, size_t length);
void end_group(tap485_dissection *d, struct open_group *group);

/* Takes the bytes up to the limit as tap485.data. */
void take_unexplained(tap485_dissection *d);

/* Makes the bytes those that were sent, if the start is clipped. */
void restore_first_byte(tap485_dissection *d);

/* Turns the positions of all items and findings so far into positions in `record`. */
void return_to_record(tap485_dissection *d, const struct tap485_record *record);

void add_finding(tap485_dissection *d, enum tap485_problem problem, size_t offset, size_t length,
                 const char *format, ...) PRINTF_LIKE(5);

#endif
