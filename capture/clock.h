/* The two clocks, in nanoseconds. Bytes are stamped by the steady one, which never steps. */
#ifndef CAPTURE_CLOCK_H
#define CAPTURE_CLOCK_H

#include <tap485/api.h>

/* A deadline that does not come. */
#define NEVER INT64_MAX

int64_t clock_steady(void);

/* What to add to a steady time to get the time since the epoch. */
int64_t clock_wall_offset(void);

#endif
