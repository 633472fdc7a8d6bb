/* The captures of tap485-capture, in which each packet is one record. */
#ifndef DISSECTOR_CAPTURE_H
#define DISSECTOR_CAPTURE_H

void capture_attach(int proto);

#endif
