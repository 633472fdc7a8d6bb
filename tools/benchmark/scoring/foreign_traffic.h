/* Made-up traffic that is in none of our protocols. */
#ifndef SCORING_FOREIGN_TRAFFIC_H
#define SCORING_FOREIGN_TRAFFIC_H

#include "recording.h"

/* The kind whose messages are random bytes. */
#define RANDOM_TRAFFIC 0

/* "NMEA 0183" and so on; NULL past the last kind. */
const char *foreign_traffic_name(unsigned kind);

/* At least `size` bytes of messages, with pauses of up to 120 ms, behind a 16 ms adapter. Each
 * message is a piece of noise. */
struct recording *foreign_traffic(unsigned kind, uint32_t seed, size_t size);

#endif
