/* Decodes records as they come, and hands their lines to the console. */
#ifndef CAPTURE_PRINTER_H
#define CAPTURE_PRINTER_H

#include "console.h"

struct printer;

struct printer *printer_new(const tap485_options *options, struct console *console);

void printer_add(struct printer *printer, const struct tap485_record *record);

/* Prints all that has been added. */
void printer_flush(struct printer *printer);

/* Prints the rest, and frees `printer`. */
void printer_finish(struct printer *printer);

#endif
