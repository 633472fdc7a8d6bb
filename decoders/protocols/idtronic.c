/* The iDTRONIC R-EA-MOD-210-485 relay module.
 *
 *     [EOT...]  STX  address address  command  data...  ETX  BCC
 *
 * Each address character holds one hex digit in its low half. The second is 3x in a selecting
 * frame, which sets something, and 2x in a polling frame, which asks. Data is printable. */
#include "protocol.h"

#include <string.h>

enum {
    STX = 0x02,
    ETX = 0x03,
    EOT = 0x04,
    ACK = 0x06,
    GLOBAL = 0x60
};
enum {
    MOST_EOTS = 16,
    HEADER_SIZE = 4,
    LONGEST_DATA = 64
};

/* Added to the command character, which means something else in each kind of frame. */
enum {
    POLLING = 0x100,
    EVENT = 0x200
};

enum {
    TIME_OFF = 0,
    LONGEST_TIME = 900,
    TIME_TOGGLE = 901,
    TIME_FOREVER = 999
};

/* clang-format off */
enum {
    RESET, START, ADDRESS_TEXT, ADDRESS, IS_POLLING, IS_GLOBAL, COMMAND, END, RESULT,
    REPEATS, ACK_WAIT, IN1_LEVEL, IN2_LEVEL, P1_EVENTS, P2_EVENTS, IN1_EVENTS, IN2_EVENTS,
    NEW_ADDRESS_TEXT, NEW_ADDRESS, BAUD_CODE, BAUD, BUTTON_WAIT,
    OUTPUT, TIME, LONG_TIME, DURATION, INPUT, INPUT_ACTIVE,
    P1_ACTIVE, P2_ACTIVE, IN1_ACTIVE, IN2_ACTIVE, OUT1_ACTIVE, OUT2_ACTIVE,
    VERSION_TEXT, MODEL, FIRMWARE, ANOMALY,
};
/* clang-format on */

static void explain_time(uint32_t tenths, struct text *words)
{
    if (tenths == TIME_OFF || tenths == TIME_TOGGLE || tenths == TIME_FOREVER) {
        text_put(words, tenths == TIME_OFF ? "off" : tenths == TIME_TOGGLE ? "toggled" : "on");
    } else if (tenths > LONGEST_TIME) {
        text_put(words, "unchanged");
    } else {
        text_put(words, "on for ");
        text_put_real(words, tenths / 10.0);
        text_put(words, " s");
    }
}

#define LEVELS VALUES(NAMED(0, "active when open"), NAMED(1, "active when grounded"))
#define TRIGGERS                                                                                   \
    VALUES(NAMED(0, "none"), NAMED(1, "on activation"), NAMED(2, "on deactivation"),               \
           NAMED(3, "on both"), NAMED(4, "internal command"))

/* clang-format off */
static const tap485_field fields[] = {
    [RESET]            = FIELD(BYTES,    "idtronic.eot", "EOT"),
    [START]            = FIELD(UNSIGNED, "idtronic.stx", "STX", .hex_digits = 2),
    [ADDRESS_TEXT]     = FIELD(TEXT,     "idtronic.address_text", "Address characters"),
    [ADDRESS]          = FIELD(UNSIGNED, "idtronic.address", "Address"),
    [IS_POLLING]       = FIELD(BOOLEAN,  "idtronic.polling", "Polling"),
    [IS_GLOBAL]        = FIELD(BOOLEAN,  "idtronic.global", "Global"),
    [COMMAND]          = FIELD(TEXT,     "idtronic.command", "Command", .is_command = true),
    [END]              = FIELD(UNSIGNED, "idtronic.etx", "ETX", .hex_digits = 2),
    [RESULT]           = FIELD(UNSIGNED, "idtronic.result", "Result", .is_status = true,
                               .values = VALUES(NAMED(0, "OK"), FAILURE(1, "no such command"),
                                                FAILURE(2, "invalid data format"), FAILURE(5, "wrong BCC"))),
    [REPEATS]          = FIELD(UNSIGNED, "idtronic.event_repeats", "Event repeats", .max = 10),
    [ACK_WAIT]         = FIELD(REAL,     "idtronic.ack_wait", "ACK wait", .unit = "s", .divisor = 100, .min = 1, .max = 999),
    [IN1_LEVEL]        = FIELD(UNSIGNED, "idtronic.in1.level", "IN1 level", .values = LEVELS),
    [IN2_LEVEL]        = FIELD(UNSIGNED, "idtronic.in2.level", "IN2 level", .values = LEVELS),
    [P1_EVENTS]        = FIELD(UNSIGNED, "idtronic.p1.events", "P1 events", .values = TRIGGERS),
    [P2_EVENTS]        = FIELD(UNSIGNED, "idtronic.p2.events", "P2 events", .values = TRIGGERS),
    [IN1_EVENTS]       = FIELD(UNSIGNED, "idtronic.in1.events", "IN1 events", .values = TRIGGERS),
    [IN2_EVENTS]       = FIELD(UNSIGNED, "idtronic.in2.events", "IN2 events", .values = TRIGGERS),
    [NEW_ADDRESS_TEXT] = FIELD(TEXT,     "idtronic.new_address_text", "New address characters"),
    [NEW_ADDRESS]      = FIELD(UNSIGNED, "idtronic.new_address", "New address", .min = 1, .max = 255),
    [BAUD_CODE]        = FIELD(UNSIGNED, "idtronic.baud_code", "Baud rate code", .max = 5),
    [BAUD]             = FIELD(UNSIGNED, "idtronic.baud", "Baud rate", .unit = "baud"),
    [BUTTON_WAIT]      = FIELD(REAL,     "idtronic.button_wait", "Wait for a button", .unit = "s", .divisor = 10),
    [OUTPUT]           = FIELD(UNSIGNED, "idtronic.relay", "Relay", .min = 1, .max = 2, .repeats = true),
    [TIME]             = FIELD(UNSIGNED, "idtronic.time", "Time code", .explain = explain_time, .repeats = true),
    [LONG_TIME]        = FIELD(UNSIGNED, "idtronic.long_time", "Time", .unit = "s", .min = 1, .max = 999),
    [DURATION]         = FIELD(REAL,     "idtronic.duration", "Duration", .unit = "s", .repeats = true),
    [INPUT]            = FIELD(UNSIGNED, "idtronic.input", "Input",
                               .values = VALUES(NAMED(1, "button P1"), NAMED(2, "button P2"),
                                                NAMED(3, "input IN1"), NAMED(4, "input IN2"))),
    [INPUT_ACTIVE]     = FIELD(BOOLEAN,  "idtronic.input.active", "Activated"),
    [P1_ACTIVE]        = FIELD(BOOLEAN,  "idtronic.p1.active", "P1 active"),
    [P2_ACTIVE]        = FIELD(BOOLEAN,  "idtronic.p2.active", "P2 active"),
    [IN1_ACTIVE]       = FIELD(BOOLEAN,  "idtronic.in1.active", "IN1 active"),
    [IN2_ACTIVE]       = FIELD(BOOLEAN,  "idtronic.in2.active", "IN2 active"),
    [OUT1_ACTIVE]      = FIELD(BOOLEAN,  "idtronic.relay1.active", "Relay 1 active"),
    [OUT2_ACTIVE]      = FIELD(BOOLEAN,  "idtronic.relay2.active", "Relay 2 active"),
    [VERSION_TEXT]     = FIELD(TEXT,     "idtronic.version", "Software version"),
    [MODEL]            = FIELD(TEXT,     "idtronic.model", "Model", .role = TAP485_ROLE_MODEL),
    [FIRMWARE]         = FIELD(TEXT,     "idtronic.firmware", "Firmware", .role = TAP485_ROLE_FIRMWARE),
    [ANOMALY]          = FIELD(UNSIGNED, "idtronic.anomaly", "Anomaly", .is_status = true,
                               .values = VALUES(FAILURE(1, "setup corrupt"))),
};
/* clang-format on */

static bool is_selecting_digit(uint8_t character)
{
    return character >> 4 == 3;
}

static int address_of(struct span pair)
{
    return (span_at(pair, 0) & 0x0F) << 4 | (span_at(pair, 1) & 0x0F);
}

static void new_address(tap485_dissection *d)
{
    struct span pair = remaining(d);
    TAKE(d, RAW(2, NEW_ADDRESS_TEXT));
    if (is_selecting_digit(span_at(pair, 0)) && is_selecting_digit(span_at(pair, 1))) {
        say_item(d, "new address %s", derive_number(d, NEW_ADDRESS, address_of(pair)));
    } else {
        report_out_of_range(d);
    }
}

static void baud_rate(tap485_dissection *d)
{
    int64_t code = TAKE(d, DECIMAL(1, BAUD_CODE));
    if (code >= 0 && code <= fields[BAUD_CODE].max) {
        say_item(d, "%s", derive_number(d, BAUD, 1200 << code));
    }
}

static void output_time(tap485_dissection *d)
{
    int64_t tenths = TAKE(d, DECIMAL(3, TIME, " %s"));
    if (tenths > TIME_OFF && tenths <= LONGEST_TIME) {
        derive_real(d, DURATION, (double)tenths / 10);
    }
}

static void long_output_time(tap485_dissection *d)
{
    int64_t seconds = TAKE(d, DECIMAL(3, LONG_TIME, " on for %s"));
    if (seconds > 0) {
        derive_real(d, DURATION, (double)seconds);
    }
}

static void both_outputs(tap485_dissection *d)
{
    for (int relay = 1; relay <= 2; relay++) {
        derive_from(d, 0, 3);
        say_item(d, "relay %s", derive_number(d, OUTPUT, relay));
        output_time(d);
    }
}

static void internal_command(tap485_dissection *d)
{
    say(d, ": when activated ");
    both_outputs(d);
    say(d, "; when released ");
    both_outputs(d);
}

static void input_states(tap485_dissection *d)
{
    bool any = false;
    for (unsigned field = P1_ACTIVE; field <= IN2_ACTIVE; field++) {
        if (TAKE(d, DECIMAL(1, field)) > 0) {
            say(d, "%s", fields[field].label);
            any = true;
        }
    }
    if (!any) {
        say(d, "no input active");
    }
}

static void output_states(tap485_dissection *d)
{
    say(d, "relay 1 %s", TAKE(d, DECIMAL(1, OUT1_ACTIVE)) > 0 ? "on" : "off");
    say(d, "relay 2 %s", TAKE(d, DECIMAL(1, OUT2_ACTIVE)) > 0 ? "on" : "off");
}

static void input_change(tap485_dissection *d)
{
    say(d, TAKE(d, DECIMAL(1, INPUT_ACTIVE)) > 0 ? " activated" : " deactivated");
}

static void software_version(tap485_dissection *d)
{
    TAKE(d, RAW(16, VERSION_TEXT, "%s"));
    const char *text = last_taken(d)->text;
    const char *version = strstr(text, " V.");
    if (version != NULL) {
        derive_text(d, MODEL, "%.*s", (int)(version - text), text);
        derive_text(d, FIRMWARE, "%s", version + strlen(" V."));
    }
}

#define SETUP                                                                                      \
    LAYOUT(DECIMAL(2, REPEATS, "events repeated %s times"), DECIMAL(3, ACK_WAIT, "ACK wait %s"),   \
           DECIMAL(1, IN1_LEVEL), DECIMAL(1, IN2_LEVEL), DECIMAL(1, P1_EVENTS),                    \
           DECIMAL(1, P2_EVENTS), DECIMAL(1, IN1_EVENTS), DECIMAL(1, IN2_EVENTS))
#define INTERNAL_COMMAND LAYOUT(DECIMAL(1, INPUT, "%s"), CALL(12, internal_command))
#define OUTCOME LAYOUT(DECIMAL(1, RESULT, "%s"))
#define WITHIN(ms) .reply_within_ms = (ms)

/* clang-format off */
static const struct command commands[] = {
    {'0', "Basic Setup",                 .request = SETUP, .reply = OUTCOME, WITHIN(200)},
    {'1', "Serial Setup",                .request = LAYOUT(CALL(2, new_address), CALL(1, baud_rate)), .reply = OUTCOME},
    {'2', "Logic Reset",                 .request = EMPTY, .reply = OUTCOME, .reply_rule = REPLY_NONE},
    {'3', "Set Outputs",                 .request = LAYOUT(CALL(6, both_outputs)), .reply = OUTCOME, WITHIN(100)},
    {'4', "Set Single Output",           .request = LAYOUT(DECIMAL(1, OUTPUT, "relay %s"), CALL(3, output_time)),
                                         .reply = OUTCOME, WITHIN(100)},
    {'5', "Set Single Output Prolonged", .request = LAYOUT(DECIMAL(1, OUTPUT, "relay %s"), CALL(3, long_output_time)),
                                         .reply = OUTCOME, WITHIN(100)},
    {'6', "Set Internal Commands",       .request = INTERNAL_COMMAND, .reply = OUTCOME, WITHIN(100)},
    {'A', "Set Address by Button",       .request = LAYOUT(CALL(2, new_address), DECIMAL(3, BUTTON_WAIT, "press within %s")),
                                         .reply = OUTCOME},
    {POLLING | '0', "Request Basic Setup",      .request = EMPTY, .reply = SETUP, WITHIN(100)},
    {POLLING | '1', "Request Input State",      .request = EMPTY, .reply = LAYOUT(CALL(4, input_states)), WITHIN(100)},
    {POLLING | '2', "Request Software Version", .request = EMPTY, .reply = LAYOUT(CALL(16, software_version)), WITHIN(100)},
    {POLLING | '3', "Request Output State",     .request = EMPTY, .reply = LAYOUT(CALL(2, output_states)), WITHIN(100)},
    {POLLING | '6', "Request Internal Command", .request = LAYOUT(DECIMAL(1, INPUT, "%s")), .reply = INTERNAL_COMMAND},
    {EVENT | '3',   "Input Event",              .event = LAYOUT(DECIMAL(1, INPUT, "%s"), CALL(1, input_change)), WITHIN(100)},
    {EVENT | '4',   "Anomaly Event",            .event = LAYOUT(DECIMAL(1, ANOMALY, "%s"))},
    {POLLING | ACK, "ACK",                      .reply = EMPTY},
};
/* clang-format on */

static const struct step *const outcome = OUTCOME;

/* Reads the address pair at `at`. Returns false if it is none. */
static bool read_address(const struct probe *probe, size_t at, struct candidate *frame)
{
    uint8_t first = probe_byte(probe, at);
    uint8_t second = probe_byte(probe, at + 1);
    bool is_polling = second >> 4 == 2;
    frame->broadcast = first == GLOBAL && second == GLOBAL;
    frame->reply_rule = frame->broadcast ? REPLY_NONE : REPLY_DUE;
    frame->address = (int16_t)address_of(span_from(probe->bytes, at));
    frame->code = is_polling ? POLLING : 0;
    return frame->broadcast ||
           (is_selecting_digit(first) && (is_polling || is_selecting_digit(second)));
}

/* The same frame as a request, a reply and an event. */
static struct candidate in_role(const struct probe *probe, struct candidate frame, unsigned kind)
{
    if (kind == TAP485_KIND_EVENT && frame.code & POLLING) {
        frame.code ^= POLLING | EVENT;
    }
    const struct command *command = probe_command(probe, frame.code);
    frame.kind = (uint8_t)kind;
    frame.command = command;
    frame.acknowledges_event = frame.code == (POLLING | ACK);
    if (command != NULL) {
        frame.layout = kind == TAP485_KIND_REQUEST    ? command->request
                       : kind == TAP485_KIND_RESPONSE ? command->reply
                                                      : command->event;
    }
    return frame;
}

/* "3" with two characters is the output state if that poll is open, and otherwise an input event.
 * An output is never 2, 3 or 4. */
static bool suits_context(const struct probe *probe, struct candidate *role)
{
    if (role->kind == TAP485_KIND_REQUEST || (role->code & 0xFF) != '3' || role->code == '3') {
        return true;
    }
    struct candidate state = *role;
    state.code = POLLING | '3';
    uint8_t first = probe_byte(probe, role->payload_offset);
    bool is_state = first == '0' || (first == '1' && probe_request_for(probe, &state) != NULL);
    return is_state == (role->kind == TAP485_KIND_RESPONSE);
}

/* Offers the frame in each role that has a layout: at `data_length` if a layout has that, and else,
 * since the ETX may be the damage, at each layout's own length. Returns whether one fitted. */
static bool offer_known(struct probe *probe, const struct candidate *frame, size_t data_length)
{
    struct candidate roles[3];
    size_t count = 0;
    for (unsigned kind = TAP485_KIND_REQUEST; kind <= TAP485_KIND_EVENT; kind++) {
        struct candidate role = in_role(probe, *frame, kind);
        if (role.layout != NULL && suits_context(probe, &role)) {
            size_t length = layout_extent(role.layout, (struct span){0}).size;
            candidate_place(&role, role.payload_offset, length, 1);
            if (length == data_length) {
                probe_offer(probe, &role);
                return true;
            }
            roles[count++] = role;
        }
    }
    for (size_t i = 0; i < count; i++) {
        probe_offer(probe, &roles[i]);
    }
    return false;
}

/* An unknown command, or a known one at a wrong length. */
static void offer_odd(struct probe *probe, const struct candidate *frame, size_t data_length)
{
    struct candidate reply = in_role(probe, *frame, TAP485_KIND_RESPONSE);
    struct candidate event = in_role(probe, *frame, TAP485_KIND_EVENT);
    struct candidate odd = in_role(probe, *frame, TAP485_KIND_REQUEST);
    bool is_polling = frame->code & POLLING;
    if (probe_request_for(probe, &reply) != NULL &&
        (is_polling ? data_length > 0 : data_length == 1)) {
        odd = reply;
        odd.layout = is_polling ? odd.layout : outcome;
    } else if (odd.command == NULL && event.command != NULL) {
        odd = event;
    }
    odd.evidence = probe_knows_device(probe, odd.address) ? 8 : 4;
    candidate_place(&odd, odd.payload_offset, data_length, 1);
    probe_offer(probe, &odd);
}

static void probe_after_stx(struct probe *probe, struct candidate *frame)
{
    size_t start = frame->preamble + (size_t)HEADER_SIZE;
    if (!probe_has(probe, start) || !read_address(probe, frame->preamble + 1U, frame)) {
        return;
    }
    frame->code |= probe_byte(probe, start - 1);
    frame->payload_offset = (uint16_t)start;
    size_t end = start;
    while (end < start + LONGEST_DATA && is_printable(probe_byte(probe, end))) {
        end++;
    }
    if (probe_must_wait(probe, end + 1)) {
        return;
    }
    bool has_etx = probe_byte(probe, end) == ETX;
    if (!offer_known(probe, frame, has_etx ? end - start : SIZE_MAX) && has_etx) {
        offer_odd(probe, frame, end - start);
    }
}

/* The manual prints the master's ACK with its STX after the address. */
static void probe_printed_ack(struct probe *probe, struct candidate *frame)
{
    size_t at = frame->preamble;
    if (probe_has(probe, at + HEADER_SIZE) && probe_byte(probe, at + 2) == ACK &&
        probe_byte(probe, at + 3) == STX && read_address(probe, at, frame) &&
        frame->code == POLLING) {
        frame->code |= ACK;
        struct candidate ack = in_role(probe, *frame, TAP485_KIND_RESPONSE);
        candidate_place(&ack, at + HEADER_SIZE, 0, 1);
        probe_offer(probe, &ack);
    }
}

static void probe_idtronic(struct probe *probe)
{
    size_t eots = 0;
    while (eots < MOST_EOTS && probe_byte(probe, eots) == EOT) {
        eots++;
    }
    uint8_t first = probe_byte(probe, eots);
    if (!probe_has(probe, eots + 1) || (first != STX && !is_selecting_digit(first))) {
        return;
    }
    struct candidate frame = {
        .preamble = (uint16_t)eots, .evidence = 12, .check_size = 1, .check_bits = 14};
    if (first == STX) {
        probe_after_stx(probe, &frame);
    } else {
        probe_printed_ack(probe, &frame);
    }
}

/* The BCC covers STX and ETX, though the manual says between. In the printed form of the ACK it
 * may also start at the STX. */
static struct checksum checksum(struct span frame, const struct candidate *candidate)
{
    (void)candidate;
    struct checksum checksum = last_byte_should_be(frame, xor_of(all_but_last(frame, 1)));
    if (span_at(frame, 0) != STX && checksum.found == (STX ^ ETX)) {
        checksum.expected = checksum.found;
    }
    checksum.misframed = span_at(frame, frame.size - 2) != ETX;
    return checksum;
}

static bool answers(const struct candidate *reply, const struct candidate *request)
{
    return reply->address == request->address &&
           (reply->acknowledges_event || reply->code == request->code);
}

static void dissect(tap485_dissection *d)
{
    const struct candidate *frame = candidate_of(d);
    TAKE(d, RAW(frame->preamble, RESET));
    bool stx_first = span_at(remaining(d), 0) == STX;
    if (stx_first) {
        TAKE(d, U8(START));
    }
    TAKE(d, RAW(2, ADDRESS_TEXT));
    derive_number(d, ADDRESS, frame->address);
    derive_number(d, IS_POLLING, (frame->code & (POLLING | EVENT)) != 0);
    derive_number(d, IS_GLOBAL, frame->broadcast);
    TAKE(d, RAW(1, COMMAND));
    if (!stx_first) {
        TAKE(d, U8(START));
    }
    take_payload(d);
    TAKE(d, U8(END));
}

const tap485_protocol idtronic_protocol = {
    .name = "idtronic",
    .label = "iDTRONIC",
    .title = "iDTRONIC R-EA-MOD-210-485 relay module",
    TABLES(fields, commands),
    .probe = probe_idtronic,
    .checksum = checksum,
    .answers = answers,
    .dissect = dissect,
};
