/* The ioctls of a serial port. Only this file sees termios2, whose header clashes with
 * <termios.h>. A port that lacks an optional ioctl, as a pseudo-terminal does, is left as it is. */
#ifndef CAPTURE_TERMINAL_H
#define CAPTURE_TERMINAL_H

#include <tap485/record.h>

/* Takes the port for this process alone. Returns false if another has it. */
bool terminal_claim(int port);
void terminal_release(int port);

/* Sets raw mode with error marks, without echo or flow control. With `discard`, drops what came in
 * under the old settings. Returns the baud rate that the driver chose, or 0 and errno. */
uint32_t terminal_configure(int port, const struct tap485_line *line, bool discard);

void terminal_set_modem_lines(int port, bool rts, bool dtr);

/* Returns whether that changed anything. */
bool terminal_set_low_latency(int port, bool wanted);

struct error_counts {
    int parity;
    int framing;
    int breaks;
    int overruns;
};

bool terminal_count_errors(int port, struct error_counts *counts);

#endif
