/* What the targets share, above all what must hold for every record, whatever the input was. */
#ifndef FUZZ_CHECKS_H
#define FUZZ_CHECKS_H

#include <glib.h>
#include <tap485/tap485.h>

/* The options that the programs start with: the shipped standards are on. The caller frees them. */
tap485_options *options_with_standards(void);

/* The record keeps its limits, and survives being packed into a capture. */
void check_record(const struct tap485_record *record);

/* Decodes and dissects `record`. Its items cover its bytes and no others, and all text is
 * printable. */
struct tap485_frame check_decoding(tap485_decoder *decoder, const struct tap485_record *record);

#endif
