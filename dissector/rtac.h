/* Link type 250, RTAC serial: the reads and writes of one serial port. */
#ifndef DISSECTOR_RTAC_H
#define DISSECTOR_RTAC_H

void rtac_attach(int proto);

#endif
