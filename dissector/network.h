/* The traffic of serial device servers: a bus for each TCP or UDP conversation. */
#ifndef DISSECTOR_NETWORK_H
#define DISSECTOR_NETWORK_H

void network_attach(int proto);

#endif
