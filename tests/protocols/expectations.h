/* Compares what the library makes of one frame with what its case expects. */
#ifndef TESTS_EXPECTATIONS_H
#define TESTS_EXPECTATIONS_H

#include "playback.h"

void check_expectations(const struct expected_frame *expected, const tap485_protocol *protocol,
                        const struct tap485_frame *frame, const tap485_dissection *dissection);

/* What holds for any frame: each byte is in one item, and only a field that repeats comes twice. */
void check_items(const char *place, size_t length, const tap485_dissection *dissection);

/* The item's value as tap485_item_format() writes it. */
char *formatted(const struct tap485_item *item);

#endif
