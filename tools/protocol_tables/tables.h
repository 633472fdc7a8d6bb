/* The library's own tables, in Markdown. */
#ifndef PROTOCOL_TABLES_H
#define PROTOCOL_TABLES_H

#include <glib.h>
#include <tap485/catalog.h>

typedef void table_writer(GString *page, const tap485_protocol *protocol);

table_writer write_commands;
/* With `protocol` NULL, the shared fields. */
table_writer write_fields;
/* These two are the same for any protocol. */
table_writer write_findings;
table_writer write_protocols;

#endif
