/* The user's settings. */
#ifndef DISSECTOR_PREFERENCES_H
#define DISSECTOR_PREFERENCES_H

#include <tap485/options.h>

void preferences_register(int proto);

/* The settings as the library takes them. The caller frees the result. */
tap485_options *preferences_options(void);

#endif
