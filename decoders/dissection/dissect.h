/* What a protocol calls to dissect a frame. Bytes are taken in order. Once they run out, taking
 * gives -1 and adds nothing, so a truncated frame needs no special care. */
#ifndef DISSECT_H
#define DISSECT_H

#include "catalog/candidate.h"
#include "catalog/shared_fields.h"

const struct candidate *candidate_of(const tap485_dissection *d);
const struct tap485_frame *frame_of(const tap485_dissection *d);

/* For a protocol that has learnt more about the frame, as by decrypting it. */
struct verdict *verdict_of(tap485_dissection *d);

/* The command of the request that the frame answers; or NULL. */
const struct command *command_asked(const tap485_dissection *d);

/* The note of the request that the frame answers; 0 if there is none. */
uint32_t request_note(const tap485_dissection *d);

/* The bytes that can still be taken. */
struct span remaining(const tap485_dissection *d);

/* Where the first of those lies. */
size_t next_offset(const tap485_dissection *d);

/* As much of the payload as is there, taken or not. */
struct span whole_payload(const tap485_dissection *d);

/* False if only the words are wanted. Work that only adds items can then be left out. */
bool wants_items(const tap485_dissection *d);

/* How many of a long list to put into words: `most`, unless all are wanted. */
size_t most_said(const tap485_dissection *d, size_t most);

/* The value of the last COUNT step. */
int64_t last_count(const tap485_dissection *d);

/* Returns the number taken (0 for text and bytes), or -1 if it is not there or cannot be read. */
int64_t take_step(tap485_dissection *d, const struct step *step);
#define TAKE(d, ...) take_step(d, &(const struct step)__VA_ARGS__)

/* A quicker TAKE for long lists: `size` big-endian bytes that must be there, for an unsigned field
 * with no names, range or scale. */
void take_plain_number(tap485_dissection *d, unsigned field, size_t size);

/* Takes `length` bytes as a text that the caller has made of them, such as a version. */
void take_as_text(tap485_dissection *d, size_t length, unsigned field, const char *format, ...)
    PRINTF_LIKE(4);

void take_layout(tap485_dissection *d, const struct step *layout);

/* Takes the bytes before the payload. Their layout must have no phrase, and no value that can be
 * out of range. */
void take_header(tap485_dissection *d, const struct step *layout);

/* Takes the candidate's payload by its layout, and what is left of it as unexplained. */
void take_payload(tap485_dissection *d);

/* The item last taken. It is the source of those derived next, which share its bytes. */
const struct tap485_item *last_taken(const tap485_dissection *d);

/* Makes other bytes the source: `length` of them, from `back` before the next to be taken. */
void derive_from(tap485_dissection *d, size_t back, size_t length);

/* For a field of type real, `number` is divided by its divisor. */
const struct tap485_item *derive_number(tap485_dissection *d, unsigned field, int64_t number);
const struct tap485_item *derive_real(tap485_dissection *d, unsigned field, double real);
const struct tap485_item *derive_bytes(tap485_dissection *d, unsigned field, struct span bytes);
const struct tap485_item *derive_text(tap485_dissection *d, unsigned field, const char *format, ...)
    PRINTF_LIKE(3);

/* Says that the newest item is the content of cell `number` in its field's table `table`. */
void set_cell(tap485_dissection *d, unsigned table, int64_t number);

/* Tells the analysis what the source means: see enum tap485_role. Damaged frames tell it nothing.
 */
void derive_shared(tap485_dissection *d, enum shared_field field, int64_t number);
void derive_new_mode(tap485_dissection *d, const char *mode);
/* Adds a finding too. */
void derive_health(tap485_dissection *d, const char *format, ...) PRINTF_LIKE(2);

/* Adds tap485.card, unless the ID is all 00 or all FF, which stand for none and for any. */
void derive_card(tap485_dissection *d, struct span id);
void derive_card_number(tap485_dissection *d, uint32_t id);

/* Takes `length` bytes with `function`, as a group headed by what that says. */
void take_group(tap485_dissection *d, unsigned field, size_t length,
                void (*function)(tap485_dissection *d));

/* Adds a phrase to the summary. Phrases are joined with commas, except before one that starts with
 * a space or with punctuation, and after one that ends with a space. */
void say(tap485_dissection *d, const char *format, ...) PRINTF_LIKE(2);

/* Adds `phrase`, with the item's value in place of its %s. */
void say_item(tap485_dissection *d, const char *phrase, const struct tap485_item *item);

/* "no tags", "1 tag", "2 tags" */
void say_count(tap485_dissection *d, int64_t count, const char *noun);

/* Adds up to `most` bytes in hex, or three times as many in quotes if they look like text. */
void say_bytes(tap485_dissection *d, const char *before_hex, const char *before_text,
               struct span bytes, size_t most);

/* Starts a phrase with `words`, for the caller to continue. */
struct text *say_more(tap485_dissection *d, const char *words);

/* Reports that the last item is not what the manual allows. */
void report_out_of_range(tap485_dissection *d);

/* Reports a problem with the bytes of the source. */
void report(tap485_dissection *d, enum tap485_problem problem, const char *format, ...)
    PRINTF_LIKE(3);

/* Takes `size` bytes as a checksum, and reports it if it is bad. See `takes_checksum`. */
void take_checksum(tap485_dissection *d, size_t size, struct checksum checksum);

/* A frame's bytes once they are unescaped, unspelt or decrypted. */
struct plain {
    size_t size;
    size_t decrypted_offset;
    size_t decrypted_length; /* 0 if nothing was encrypted */
    uint8_t bytes[TAP485_MAX_BYTES];
    uint16_t origins[TAP485_MAX_BYTES + 1]; /* where each starts on the wire, and the last ends */
};

/* Before it takes anything, a protocol may fill this and call use_plain(). From then on it takes
 * the plain bytes, among which the candidate's payload lies. Items still point to the wire's. */
struct plain *begin_plain(tap485_dissection *d);
void use_plain(tap485_dissection *d);

#endif
