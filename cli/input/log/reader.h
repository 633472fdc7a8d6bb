/* Between the loop that reads a log, and those who make sense of one line at a time. */
#ifndef INPUT_READER_H
#define INPUT_READER_H

#include "lines.h"
#include "log.h"
#include "pattern.h"
#include "runs.h"

enum line_kind {
    LINE_EMPTY, /* blank, or a comment */
    LINE_WORDS, /* without bytes */
    LINE_OWN,
    LINE_BAD, /* with an error set */
};

/* What a line says. The general reader offers runs, and a dialect says what is so. */
struct statement {
    GByteArray *bytes;
    struct byte_run runs[MAX_RUNS];
    size_t run_count;
    bool is_heading;  /* for the lines below */
    uint64_t repeats; /* of the row above, before these bytes */
    unsigned line_error;
    bool open_byte; /* its line errors are on the lines after it */
    int64_t lost;   /* bytes that the log leaves out */
    const char *warning;
};

enum notation {
    NOTATION_UNKNOWN,
    NOTATION_MARKED, /* with 0x or 0b */
    NOTATION_CHARACTERS,
    NOTATION_DECIMAL,
};

/* What a later line can tell about an earlier one. A first pass over the start collects these. */
struct hints {
    bool colons, dashes; /* stand between bytes, so 12:12:01 may be bytes too */
    bool left_arrows;
    bool lower_case; /* in [0a][1f], which libmodbus never writes */
    bool true_nanoseconds;
    bool day_first;
    enum notation notation;
};

struct dump_state {
    uint64_t expected[3]; /* the next offset, in each radix that it may be in */
    unsigned radixes;     /* a bit for each that still fits; 0 before the first row */
    size_t offset_digits;
    size_t row_length;
    bool starred;
    bool shows_order; /* of its bytes, by a character in its column */
    bool warned_of_order;
};

struct general_state {
    struct label heading; /* for lines that have no direction of their own */
    unsigned heading_age; /* in lines */
    char time[64];        /* as written; it is read only if bytes follow */
    char port[MAX_PORT_NAME];
    bool is_wrapped;    /* the line above may go on */
    bool has_bare_line; /* of nothing but numbers */
    bool in_comment;
    struct dump_state dump;
};

enum saleae_column {
    TIME_COLUMN,
    VALUE,
    NAME,
    TYPE,
    ERROR,
    PARITY_ERROR,
    FRAMING_ERROR,
    COLUMNS
};

struct saleae_state {
    char separator; /* 0 before the header */
    size_t column_count;
    size_t columns[COLUMNS]; /* counted from 1; 0 if absent */
    int64_t shift;
    unsigned lone_ports; /* a bit for each that has had only one row */
};

struct strace_state {
    uint8_t descriptors[1024];
    unsigned waiting[TAP485_MAX_CHANNELS]; /* 1 + the process that is reading each port, or 0 */
    unsigned assumed_port;
    bool knows_all_descriptors;
};

/* It holds no resources, so a copy of it can try a line out. */
struct log {
    const struct log_format *format;
    struct log_memory memory;
    struct hints hints;

    /* These hold until a line changes them. */
    int64_t time;
    size_t bytes_since_time;
    enum tap485_direction direction;
    unsigned port;
    bool has_bytes;
    const char *unfinished; /* what is wrong if the log ends here */
    const char *doubt;      /* a warning, unless a later line removes it */

    size_t indent; /* of the line */
    struct statement said;
    union {
        struct general_state general;
        struct saleae_state saleae;
        struct strace_state strace;
    };
};

/* A text whose lines mean more than bytes with words around them. */
struct dialect {
    struct pattern mark; /* only it has such a line */
    enum line_kind (*read_line)(struct log *log, char *line, GError **error);
    const char *advice; /* how to make a log that can be read */
};

extern struct dialect general_dialect, saleae_dialect, sigrok_dialect, strace_dialect;

enum log_radix {
    RADIX_OPEN,
    RADIX_HEX,
    RADIX_DECIMAL,
};

struct log_format {
    const char *name;
    const char *description;
    struct dialect *dialect;
    enum log_radix radix; /* where checksums do not settle it */
    bool is_dump;         /* its offsets may start anywhere */
};

static inline enum line_kind own_if(bool read)
{
    return read ? LINE_OWN : LINE_BAD;
}

/* `bytes` is where each line's bytes go. */
void log_start(struct log *log, const struct log_format *format, GByteArray *bytes);
enum line_kind log_read_line(struct log *log, char *line, GError **error);
void log_set_time(struct log *log, int64_t time);
bool log_read_time(struct log *log, const char *text, GError **error);
bool log_set_port(struct log *log, const char *name, GError **error);

/* Whether the line has neither letters nor digits. */
bool seems_empty(const char *line);

/* Takes the time and the port that stand on or above a line that has turned out to be traffic. */
bool general_accept(struct log *log, GError **error);

/* Reads a row of a dump as the line's one run, and ends the line before it. LINE_WORDS if it is
 * no row. */
enum line_kind dump_read_line(struct log *log, char *line, GError **error);

/* Cuts a line that is still coming down to what cannot change its meaning. */
void trim_partial_line(char *line);

/* Reads the lines of `sample` with a copy of `log`, and calls `visit`, if any, after each. Returns
 * the copy. */
struct log log_try(const struct log *log, const struct sample *sample,
                   void (*visit)(struct log *trial, enum line_kind kind, void *context),
                   void *context);

#endif
