/* The general reader's view of one line: its comments and times are set aside, its runs of numbers
 * are found, and each gets a direction from the words before it or from a heading above it. */
#include "reader.h"

#include <string.h>

/* The age in lines at which a heading no longer directs lines that have words of their own. */
#define STALE 2U

/* Logs have these marks too, as in "port #1" and "TX ; 01 04". So # and ; need bytes before them.
 */
static bool starts_comment(const char *line, const char *at)
{
    static struct pattern numbered = PATTERN("^#\\d++(?::|\\s*+[^[:xdigit:]\\s]|\\s++\\d++:)");
    const char *before = at;
    while (before > line && g_ascii_isspace(before[-1])) {
        before--;
    }
    const char *word = before;
    while (word > line && g_ascii_isalpha(word[-1])) {
        word--;
    }
    bool follows_word = before - word > 1 && word + hex_digits_at(word) < before;
    if (*at == ';') {
        return at == line ||
               (before < at && !follows_word && strchr(line, ';') == strrchr(line, ';'));
    }
    if (*at == '#') {
        bool is_apart = at == line || before < at || strchr(",;{", at[-1]) != NULL ||
                        (g_ascii_isxdigit(at[-1]) && hex_digits_at(at + 1) == 0);
        return is_apart && !follows_word && pattern_span(&numbered, at) == 0;
    }
    return at[1] == '/' && (at == line || strchr(":/", at[-1]) == NULL);
}

static void blank_comments(struct log *log, char *line)
{
    struct general_state *state = &log->general;
    bool has_strings = strstr(line, "\\x") != NULL;
    char quote = 0;
    bool has_marks = state->in_comment || strpbrk(line, ";#/") != NULL;
    for (char *at = line; has_marks && *at != '\0'; at++) {
        if (state->in_comment) {
            state->in_comment = at[0] != '*' || at[1] != '/';
            *at = ' ';
            if (!state->in_comment) {
                *++at = ' ';
            }
        } else if (quote != 0) {
            if (*at == quote) {
                quote = 0;
            }
            at += at[0] == '\\' && at[1] != '\0';
        } else if (has_strings && (*at == '"' || *at == '\'')) {
            quote = *at;
        } else if (at[0] == '/' && at[1] == '*' && (at == line || !g_ascii_isalnum(at[-1]))) {
            state->in_comment = true;
            *at++ = ' ';
            *at = ' ';
        } else if (strchr(";#/", *at) != NULL && starts_comment(line, at)) {
            static struct pattern more = PATTERN("^;(?: ++" HEX "{2}){3}");
            if (at != line && pattern_matches(&more, at)) {
                log->said.warning = "the bytes after its semicolon are taken as a comment";
            }
            *at = '\0';
            break;
        }
    }
    for (char *cast = line; (cast = strstr(cast, "(byte)")) != NULL;) {
        memset(cast, ' ', strlen("(byte)"));
    }
}

/* Returns the group `name` of the first match, which is then wiped from the line; or NULL. */
static char *take(struct pattern *pattern, const char *name, char *line)
{
    g_autoptr(GMatchInfo) match = pattern_match(pattern, line);
    int start;
    int end;
    if (match == NULL || !g_match_info_fetch_pos(match, 0, &start, &end)) {
        return NULL;
    }
    char *text = match_group(match, name);
    memset(line + start, USED, (size_t)(end - start));
    return text;
}

/* Seconds or milliseconds since some start, as seconds. */
static char *take_count(char *line)
{
    static struct pattern seconds = PATTERN("^[\\[(<\\s]*+(?<time>\\d{1,10}\\.\\d{3,}+)(?![.\\w])");
    static struct pattern millis = PATTERN(
        "^(?:[\\[(\\s]*+(?=\\d++ ?ms\\b)|[EWIDV] \\((?=\\d++\\)))(?<time>\\d{1,12})(?: ?ms)?");
    static struct pattern whole = PATTERN("\"timeSec\"[\\s:\"]++(?<time>\\d++)");
    static struct pattern nanos = PATTERN("\"timeNano\"[\\s:\"]++(?<time>\\d{1,9}+)");
    g_autofree char *count = take(&millis, "time", line);
    if (count != NULL) {
        guint64 value = g_ascii_strtoull(count, NULL, 10);
        return g_strdup_printf("%u.%03u", (unsigned)(value / 1000), (unsigned)(value % 1000));
    }
    if (strchr(line, '"') != NULL && (count = take(&whole, "time", line)) != NULL) {
        g_autofree char *part = take(&nanos, "time", line);
        return g_strdup_printf("%s.%09u", count,
                               part ? (unsigned)g_ascii_strtoull(part, NULL, 10) : 0);
    }
    return take(&seconds, "time", line);
}

#define CLOCK "(?=\\d)(?<![[:xdigit:].])(?<!" HEX "{2}:)(?=[0-2]?\\d:[0-5]\\d:[0-5]|\\d++[-/.])"

/* This spares most lines a slow search. */
static bool may_have_clock(const char *line)
{
    for (const char *at = line; (at = strchr(at, ':')) != NULL; at++) {
        if (at > line && g_ascii_isdigit(at[-1]) && g_ascii_isdigit(at[1])) {
            return true;
        }
    }
    return false;
}

/* A short date that is alone on its line is good hex too. It is a title only above all bytes. */
static void take_short_date(struct log *log, char *line)
{
    static struct pattern date = PATTERN("^(?:\\d\\d-[0-3]\\d-\\d\\d|20\\d\\d[01]\\d[0-3]\\d)$");
    size_t length = strlen("20260317");
    if (log->hints.dashes || strlen(line) != length || !pattern_matches(&date, line)) {
        return;
    }
    if (log->has_bytes || log->general.has_bare_line) {
        log->said.warning = "what may be a date is read as bytes; remove it if it is one";
    } else {
        memset(line, USED, length);
    }
}

/* Returns the line's time as written, or NULL. Wipes it and any other time or date. */
static char *take_time(struct log *log, char *line)
{
    static struct pattern clock = PATTERN(CLOCK "(?:(?<!-)\\d\\d(?:-\\d\\d){1,2} ++)?(?<time>" TIME
                                                ")(?!\\d|:" HEX "{2}\\b)");
    static struct pattern bytes = PATTERN("^[^:]*+:\\d\\d:\\d\\d$");
    static struct pattern date = PATTERN("(?<![\\w.-])(?<time>" FULL_DATE ")(?![\\w-])");
    /* The Arduino IDE puts an arrow after each time. */
    static struct pattern arduino = PATTERN("^(?<time>\\d\\d:\\d\\d:\\d\\d\\.\\d{3}) ->");
    take_short_date(log, line);
    if (line[strspn(line, HEX_DIGITS " ")] == '\0' ||
        (log->hints.colons && pattern_matches(&bytes, line))) {
        return NULL;
    }
    char *time =
        log->hints.left_arrows || !strstr(line, " ->") ? NULL : take(&arduino, "time", line);
    time = time != NULL || !may_have_clock(line) ? time : take(&clock, "time", line);
    time = time != NULL ? time : take_count(line);
    if (!log->hints.colons && may_have_clock(line)) {
        g_free(take(&clock, "time", line));
    }
    if (strpbrk(line, "-/.") != NULL &&
        (strstr(line, "20") != NULL || strstr(line, "19") != NULL)) {
        g_free(take(&date, "time", line));
    }
    return time;
}

/* socat 1.7 pads its microseconds to nine digits. */
static void mend_fraction(struct log *log, char *time, const char *line)
{
    char *fraction = strrchr(time, '.');
    if (fraction != NULL && strlen(++fraction) == 9 && strstr(line, " from=") != NULL) {
        log->hints.true_nanoseconds |= !g_str_has_prefix(fraction, "000");
        if (!log->hints.true_nanoseconds) {
            memmove(fraction, fraction + 3, strlen(fraction + 3) + 1);
        }
    }
}

/* A port counts only on a line with a time or a direction, where it cannot be one of a list. */
static void note_port(struct general_state *state, char *line)
{
    static struct pattern port = PATTERN("(?:^~{26}: (?=[^\\s]*+$)(?!" HEX
                                         "++$)|(?=\\bCOM\\d++\\b|/dev/\\w))(?<port>[\\w/.-]++)");
    bool may_have_one = strstr(line, "COM") || strstr(line, "/dev/") || strstr(line, "~: ");
    g_autofree char *name = may_have_one ? take(&port, "port", line) : NULL;
    if (name != NULL) {
        g_strlcpy(state->port, name, sizeof state->port);
    }
}

/* libmodbus prints [01][04] for what it sends, and <01><04> for what it receives. */
static enum tap485_direction direction_of_brackets(struct log *log, const struct byte_run *run,
                                                   const char *line)
{
    const char *start = run->start;
    if (start == line || hex_digits_at(start) != 2 ||
        (start + 2 < run->end && start[3] != start[-1])) {
        return TAP485_DIRECTION_UNKNOWN;
    }
    if (start[-1] == '[' &&
        (start + 2 < run->end || (start == line + 1 && g_str_equal(run->end, "]")))) {
        log->hints.lower_case |= start + strcspn(start, "abcdef") < run->end;
        return log->hints.lower_case ? TAP485_DIRECTION_UNKNOWN : TAP485_DIRECTION_SENT;
    }
    return start[-1] == '<' && start[2] == '>' ? TAP485_DIRECTION_RECEIVED
                                               : TAP485_DIRECTION_UNKNOWN;
}

/* "01 04 50 (sent)", or a later key of a JSON object. */
static enum tap485_direction direction_after(const struct byte_run *run)
{
    struct label after = label_read(run->end, run->end + strlen(run->end));
    bool is_meant = (after.words == 1 && run->look & LOOK_LONG) || strstr(run->end, "\":") != NULL;
    return is_meant ? after.direction : TAP485_DIRECTION_UNKNOWN;
}

/* For a run with no direction before it. */
static void find_direction(struct log *log, struct byte_run *run, const char *line)
{
    const struct label *heading = &log->general.heading;
    struct label *label = &run->label;
    label->direction = direction_of_brackets(log, run, line);
    if (label->direction == TAP485_DIRECTION_UNKNOWN && log->said.run_count == 1) {
        label->direction = direction_after(run);
    }
    if (label->direction != TAP485_DIRECTION_UNKNOWN) {
        label->is_near = label->is_next = true;
    } else if (label->words == 0) {
        *label = *heading;
        label->words = 0;
    } else if (log->general.heading_age < STALE) {
        label->direction = heading->direction;
        label->is_near = heading->is_near;
    }
}

static void label_runs(struct log *log, const char *line, const struct label *first, bool has_time)
{
    struct statement *said = &log->said;
    for (size_t i = 0; i < said->run_count; i++) {
        struct byte_run *run = &said->runs[i];
        struct label *label = &run->label;
        *label = i > 0 ? label_read(run[-1].end, run->start) : *first;
        label->words += i > 0;
        bool is_vague = label->direction == TAP485_DIRECTION_UNKNOWN;
        bool is_bare = is_vague && label->words == 0;
        bool is_numbered = is_bare && line + strcspn(line, "0123456789") < run->start;
        if (!(run->look & LOOK_ROW)) {
            run->continues = is_bare && !is_numbered && !has_time && log->general.is_wrapped;
        }
        if (is_vague && i == 0) {
            find_direction(log, run, line);
        } else if (i > 0 && label->words == 1 && label->shape == 0 && !is_vague) {
            label->direction = TAP485_DIRECTION_RECEIVED; /* request -> reply */
        } else if (is_vague) {
            label->direction = run[-1].label.direction;
            label->shape += run[-1].label.shape;
        }
        /* "[10]: 20" has another shape than "01 04 50". */
        is_numbered &= !(run->look & LOOK_KEEPS_HEAD);
        label->shape = label->shape << 3 | (is_numbered ? SHAPE_NUMBERED : 0U) | label->direction;
    }
}

/* Programs wrap their hex at such widths, wherever the frames end. */
static bool may_go_on(const struct byte_run *run)
{
    size_t length = run->length;
    const char *next = run->end + strspn(run->end, BLANKS);
    return run->look & LOOK_ROW || length < 4 || length == 16 || length == 30 || length == 32 ||
           g_str_equal(next, ",") || g_str_equal(next, "\\");
}

/* Lines of nothing but bytes go on in the direction of the line above. */
static void note_traffic(struct log *log, const struct label *words)
{
    struct general_state *state = &log->general;
    const struct byte_run *run = &log->said.runs[0];
    if (words->direction != TAP485_DIRECTION_UNKNOWN) {
        state->heading = *words;
        state->heading_age = STALE;
    } else if (state->heading_age < STALE) {
        state->heading_age += !may_go_on(run) || !(run->look & LOOK_LONG);
    } else if (words->words > 0) {
        state->heading = (struct label){0};
    }
    state->is_wrapped = may_go_on(run);
    state->has_bare_line |= words->words == 0;
    bool is_spaced = run->end - run->start >= 8 && hex_digits_at(run->start) == 2;
    log->hints.colons |= is_spaced && run->start[2] == ':';
    log->hints.dashes |= is_spaced && run->start[2] == '-';
}

static void note_words(struct log *log, const struct label *words, const char *line)
{
    struct general_state *state = &log->general;
    const struct byte_run *run = &log->said.runs[0];
    if (words->is_heading) {
        bool has_own_byte = words->is_next && log->said.run_count > 0 && run->length == 1 &&
                            !(run->look & (LOOK_INNER | LOOK_UNPADDED));
        state->heading = *words;
        state->heading.is_near = true;
        state->heading.shape++; /* a number on the heading is not of its rows' shape */
        state->heading_age = has_own_byte ? STALE : 0;
    } else if (words->words > 0 && (++state->heading_age > STALE ||
                                    (words->words > 4 && g_str_has_suffix(line, ":")))) {
        state->heading = (struct label){0};
    }
    state->is_wrapped = false;
    state->dump.radixes = 0;
}

/* Reads a line that has neither comments nor a dump's column. */
static void read_text(struct log *log, char *line)
{
    static struct pattern port_monitor = PATTERN("\\] (?:Written|Read) data");
    struct general_state *state = &log->general;
    struct statement *said = &log->said;
    const struct byte_run *run = &said->runs[0];
    g_autofree char *time = take_time(log, line);
    if (said->run_count == 0) {
        said->run_count = runs_find(line, said->runs, said->bytes);
    }
    bool is_long = said->run_count > 0 && run->look & LOOK_LONG;
    struct label first = label_read(line, said->run_count > 0 ? run->start : line);
    if (!is_long && run->look & LOOK_INNER && first.shape == 0 && !strpbrk(line, "<>")) {
        said->run_count = 0; /* "12 frames from the gate" */
    }
    label_runs(log, line, &first, time != NULL);

    struct label words = is_long ? first : label_read(line, line + strlen(line));
    said->is_heading = !is_long && (words.is_heading || (time != NULL && words.words == 0));
    if (is_long || (said->run_count > 0 && words.words == 0 && !words.is_heading)) {
        note_traffic(log, &words);
    } else {
        note_words(log, &words, line);
    }
    bool is_directed = words.direction != TAP485_DIRECTION_UNKNOWN;
    if (time != NULL && (is_long || is_directed || line[strspn(line, BLANKS "[(<\"")] == USED)) {
        mend_fraction(log, time, line);
        g_strlcpy(state->time, time, sizeof state->time);
        log->hints.day_first |= !is_long && pattern_matches(&port_monitor, line);
    }
    if (is_directed || (time != NULL && (is_long || words.words <= 3))) {
        note_port(state, line);
    }
}

/* "> " before a word quotes a line in a post, unless the log has arrows both ways. */
static char *skip_quotation_mark(struct hints *hints, char *line)
{
    hints->left_arrows |= strstr(line, "<-") || strstr(line, "<<") || g_str_has_prefix(line, "< ");
    bool is_quoted = g_str_has_prefix(line, "> ") && !hints->left_arrows &&
                     (line[2] == '[' || (g_ascii_isalpha(line[2]) && hex_digits_at(line + 2) < 2));
    return is_quoted ? line + 2 : line;
}

static enum line_kind read_line(struct log *log, char *line, GError **error)
{
    struct general_state *state = &log->general;
    bool was_in_comment = state->in_comment;
    line = skip_quotation_mark(&log->hints, g_strchomp(line));
    enum line_kind kind = was_in_comment ? LINE_WORDS : dump_read_line(log, line, error);
    if (kind == LINE_WORDS) {
        blank_comments(log, line);
        kind = seems_empty(line) && strpbrk(line, "<>") == NULL ? LINE_EMPTY : kind;
    }
    if (state->in_comment != was_in_comment) {
        log->unfinished = state->in_comment ? "it ends within a /* comment" : NULL;
    }
    if (kind == LINE_EMPTY || kind == LINE_BAD) {
        return kind;
    }
    read_text(log, g_strchomp(line));
    return log->said.run_count > 0 ? LINE_OWN : LINE_WORDS;
}

bool general_accept(struct log *log, GError **error)
{
    struct general_state *state = &log->general;
    bool good = (*state->time == '\0' || log_read_time(log, state->time, error)) &&
                (*state->port == '\0' || log_set_port(log, state->port, error));
    *state->time = *state->port = '\0';
    return good;
}

struct dialect general_dialect = {PATTERN(NULL), read_line, "log the bytes in hex, like 01 04 50"};
