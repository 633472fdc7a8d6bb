/* What Modbus frames mean. Register and coil numbers are those on the wire, from 0. */
#include "fields.h"
#include "judging/verdict.h"

enum {
    MOST_BITS_SAID = 32,
    ADDRESS_COUNT = 0x10000,
    SHORTEST_TEXT = 4
};

/* Shown only for a function that has no name. */
static void explain_function(uint32_t byte, struct text *words)
{
    if (byte & EXCEPTION_BIT) {
        text_put_format(words, "%u refused", byte - EXCEPTION_BIT);
    }
}

/* clang-format off */
#define MANY .repeats = true

/* The first of each pair can be written, and the second only read. */
static const char *const register_tables[] = {"holding", "input", NULL};
static const char *const bit_tables[] = {"coil", "discrete_input", NULL};

static const tap485_field fields[] = {
    [UNIT]             = FIELD(UNSIGNED, "tap485.modbus.unit", "Unit", .max = 255, .values = VALUES(NAMED(0, "broadcast"))),
    [FUNCTION]         = FIELD(UNSIGNED, "tap485.modbus.function", "Function", .is_command = true, .explain = explain_function),
    [PDU]              = FIELD(BYTES,    "tap485.modbus.pdu", "PDU", .role = TAP485_ROLE_MODBUS_PDU),
    [EXCEPTION]        = FIELD(UNSIGNED, "tap485.modbus.exception", "Exception", .is_status = true,
                               .values = VALUES(FAILURE(1, "illegal function"), FAILURE(2, "illegal data address"),
                                                FAILURE(3, "illegal data value"), FAILURE(4, "server device failure"),
                                                FAILURE(5, "acknowledge"), FAILURE(6, "server device busy"),
                                                FAILURE(7, "negative acknowledge"), FAILURE(MEMORY_PARITY_ERROR, "memory parity error"),
                                                FAILURE(10, "gateway path unavailable"),
                                                FAILURE(11, "gateway target failed to respond"))),
    [START]            = FIELD(UNSIGNED, "tap485.modbus.start", "Start address"),
    [QUANTITY]         = FIELD(UNSIGNED, "tap485.modbus.quantity", "Quantity"),
    [WRITE_START]      = FIELD(UNSIGNED, "tap485.modbus.write_start", "Write start address"),
    [WRITE_QUANTITY]   = FIELD(UNSIGNED, "tap485.modbus.write_quantity", "Write quantity", .min = 1, .max = 121),
    [BYTE_COUNT]       = FIELD(UNSIGNED, "tap485.modbus.byte_count", "Byte count"),
    [REGISTER]         = FIELD(UNSIGNED, "tap485.modbus.register", "Register", MANY),
    [VALUE]            = FIELD(UNSIGNED, "tap485.modbus.value", "Value", MANY, .tables = register_tables),
    [AS_HEX]           = FIELD(UNSIGNED, "tap485.modbus.as_hex", "In hex", .hex_digits = 4, MANY, .tables = register_tables),
    [AS_SIGNED]        = FIELD(SIGNED,   "tap485.modbus.as_signed", "As a signed number", MANY, .tables = register_tables),
    [AS_UNSIGNED]      = FIELD(UNSIGNED, "tap485.modbus.as_unsigned", "As an unsigned number", MANY, .tables = register_tables),
    [AS_REAL]          = FIELD(REAL,     "tap485.modbus.as_real", "As a number", .is_precise = true, MANY, .tables = register_tables),
    [AS_TEXT]          = FIELD(TEXT,     "tap485.modbus.as_text", "As text", MANY, .tables = register_tables),
    [GUESS]            = FIELD(TEXT,     "tap485.modbus.guess", "Could be", .role = TAP485_ROLE_GUESS, MANY),
    [BITS]             = FIELD(BYTES,    "tap485.modbus.bits", "Packed bits"),
    [BIT_NUMBER]       = FIELD(UNSIGNED, "tap485.modbus.bit_number", "Coil or input", MANY),
    [BIT]              = FIELD(BOOLEAN,  "tap485.modbus.bit", "On", MANY, .tables = bit_tables),
    [COIL_VALUE]       = FIELD(UNSIGNED, "tap485.modbus.coil_value", "Coil value", .hex_digits = 4,
                               .values = VALUES(NAMED(0, "off"), NAMED(COIL_ON, "on"))),
    [AND_MASK]         = FIELD(UNSIGNED, "tap485.modbus.and_mask", "AND mask", .hex_digits = 4),
    [OR_MASK]          = FIELD(UNSIGNED, "tap485.modbus.or_mask", "OR mask", .hex_digits = 4),
    [EXCEPTION_STATUS] = FIELD(UNSIGNED, "tap485.modbus.exception_status", "Exception status", .hex_digits = 2),
    [SUBFUNCTION]      = FIELD(UNSIGNED, "tap485.modbus.subfunction", "Sub-function", .max = 0xFFFF,
                               .values = VALUES(NAMED(0, "return query data"), NAMED(1, "restart communications"),
                                                NAMED(2, "diagnostic register"), NAMED(3, "change ASCII delimiter"),
                                                NAMED(FORCE_LISTEN_ONLY, "force listen-only mode"), NAMED(10, "clear counters"),
                                                NAMED(11, "bus message count"), NAMED(12, "bus error count"),
                                                NAMED(13, "exception count"), NAMED(14, "server message count"),
                                                NAMED(15, "no-response count"), NAMED(16, "NAK count"), NAMED(17, "busy count"),
                                                NAMED(18, "overrun count"), NAMED(20, "clear overrun counter"))),
    [DIAGNOSTIC_DATA]  = FIELD(UNSIGNED, "tap485.modbus.diagnostic_data", "Diagnostic data", MANY),
    [BUSY]             = FIELD(UNSIGNED, "tap485.modbus.comm_status", "Status", .hex_digits = 4,
                               .values = VALUES(NAMED(0, "ready"), NAMED(0xFFFF, "busy"))),
    [EVENT_COUNT]      = FIELD(UNSIGNED, "tap485.modbus.event_count", "Event count"),
    [MESSAGE_COUNT]    = FIELD(UNSIGNED, "tap485.modbus.message_count", "Message count"),
    [EVENTS]           = FIELD(BYTES,    "tap485.modbus.events", "Events"),
    [SERVER_ID]        = FIELD(BYTES,    "tap485.modbus.server_id", "Server ID and run status"),
    [REFERENCE_TYPE]   = FIELD(UNSIGNED, "tap485.modbus.file.reference_type", "Reference type", .min = 6, .max = 6, MANY),
    [FILE_NUMBER]      = FIELD(UNSIGNED, "tap485.modbus.file.number", "File", MANY),
    [RECORD_NUMBER]    = FIELD(UNSIGNED, "tap485.modbus.file.record", "Record", .max = 9999, MANY),
    [RECORD_LENGTH]    = FIELD(UNSIGNED, "tap485.modbus.file.record_length", "Record length", MANY),
    [RECORD_SIZE]      = FIELD(UNSIGNED, "tap485.modbus.file.byte_count", "Record byte count", MANY),
    [RECORD_DATA]      = FIELD(BYTES,    "tap485.modbus.file.data", "Record data", MANY),
    [FIFO_COUNT]       = FIELD(UNSIGNED, "tap485.modbus.fifo_count", "FIFO count", .max = 31),
    [MEI_TYPE]         = FIELD(UNSIGNED, "tap485.modbus.mei_type", "MEI type",
                               .values = VALUES(NAMED(13, "CANopen"), NAMED(14, "device identification"))),
    [ID_CODE]          = FIELD(UNSIGNED, "tap485.modbus.id.code", "Identification wanted",
                               .values = VALUES(NAMED(1, "basic"), NAMED(2, "regular"), NAMED(3, "extended"), NAMED(4, "one object"))),
    [CONFORMITY]       = FIELD(UNSIGNED, "tap485.modbus.id.conformity", "Conformity level", .hex_digits = 2),
    [MORE_FOLLOWS]     = FIELD(UNSIGNED, "tap485.modbus.id.more", "More follows", .values = VALUES(NAMED(0, "no"), NAMED(0xFF, "yes"))),
    [NEXT_OBJECT]      = FIELD(UNSIGNED, "tap485.modbus.id.next_object", "Next object"),
    [OBJECT_COUNT]     = FIELD(UNSIGNED, "tap485.modbus.id.object_count", "Object count"),
    [OBJECT_ID]        = FIELD(UNSIGNED, "tap485.modbus.id.object", "Object", .max = 255, MANY,
                               .values = VALUES(NAMED(0, "vendor name"), NAMED(1, "product code"), NAMED(2, "revision"),
                                                NAMED(3, "vendor URL"), NAMED(4, "product name"), NAMED(5, "model name"),
                                                NAMED(6, "application name"))),
    [OBJECT_LENGTH]    = FIELD(UNSIGNED, "tap485.modbus.id.length", "Object length", MANY),
    [OBJECT_VALUE]     = FIELD(TEXT,     "tap485.modbus.id.value", "Object value", MANY),
    [PRODUCT_CODE]     = FIELD(TEXT,     "tap485.modbus.id.product_code", "Product code", .role = TAP485_ROLE_MODEL, MANY),
    [REVISION]         = FIELD(TEXT,     "tap485.modbus.id.revision", "Revision", .role = TAP485_ROLE_FIRMWARE, MANY),
    [SERVER_TEXT]      = FIELD(TEXT,     "tap485.modbus.server_text", "Text in the server ID"),
    [START_MARK]       = FIELD(TEXT,     "tap485.modbus.ascii.start", "Modbus ASCII start"),
    [END_MARK]         = FIELD(BYTES,    "tap485.modbus.ascii.end", "Modbus ASCII end"),
    [TRANSACTION]      = FIELD(UNSIGNED, "tap485.modbus.tcp.transaction", "Modbus TCP transaction", .role = TAP485_ROLE_COUNTER),
    [PROTOCOL_ID]      = FIELD(UNSIGNED, "tap485.modbus.tcp.protocol", "Protocol identifier"),
    [LENGTH]           = FIELD(UNSIGNED, "tap485.modbus.tcp.length", "Length"),
};
/* clang-format on */

static const char *noun_of(const tap485_dissection *d)
{
    unsigned function = candidate_of(d)->code;
    if (function == READ_DISCRETE_INPUTS) {
        return "input";
    }
    return function == READ_COILS || function == WRITE_COILS ? "coil" : "register";
}

static void say_range(tap485_dissection *d, int64_t start, int64_t quantity)
{
    if (quantity == 0) {
        say_count(d, 0, noun_of(d));
        return;
    }
    struct text *words = say_more(d, noun_of(d));
    text_put(words, quantity > 1 ? "s " : " ");
    text_put_number(words, start);
    if (quantity > 1) {
        text_put(words, "-");
        text_put_number(words, start + quantity - 1);
    }
}

static int64_t most_for(unsigned function)
{
    switch (function) {
    case READ_COILS:
    case READ_DISCRETE_INPUTS:
        return MOST_BITS;
    case WRITE_COILS:
        return 1968;
    case WRITE_REGISTERS:
        return 123;
    default:
        return MOST_REGISTERS;
    }
}

static bool is_allowed_range(const tap485_dissection *d, int64_t start, int64_t quantity)
{
    return quantity >= 1 && quantity <= most_for(candidate_of(d)->code) &&
           start + quantity <= ADDRESS_COUNT;
}

static void range(tap485_dissection *d)
{
    int64_t start = TAKE(d, U16(START));
    int64_t quantity = TAKE(d, U16(QUANTITY));
    if (!is_allowed_range(d, start, quantity)) {
        report_out_of_range(d);
    }
    say_range(d, start, quantity);
}

static int bit_at(struct span packed, size_t index)
{
    return span_at(packed, index / 8) >> index % 8 & 1;
}

static void take_bits(tap485_dissection *d, int64_t start, size_t quantity)
{
    struct span packed = remaining(d);
    quantity = smaller(quantity, 8 * packed.size);
    TAKE(d, RAW_TO_END(BITS));
    for (size_t i = 0; i < quantity && wants_items(d); i++) {
        derive_from(d, packed.size - i / 8, 1);
        if (start != UNKNOWN_START) {
            derive_number(d, BIT_NUMBER, start + (int64_t)i);
        }
        derive_number(d, BIT, bit_at(packed, i));
        if (start != UNKNOWN_START) {
            set_cell(d, candidate_of(d)->code == READ_DISCRETE_INPUTS, start + (int64_t)i);
        }
    }
    size_t said = smaller(quantity, most_said(d, MOST_BITS_SAID));
    if (said > 0) {
        struct text *words = say_more(d, " =");
        for (size_t i = 0; i < said; i++) {
            text_put_part(words, bit_at(packed, i) ? " 1" : " 0", 2);
        }
        text_put(words, said < quantity ? " ..." : "");
    }
}

/* For when the byte count has just been taken. */
static void check_byte_count(tap485_dissection *d, uint32_t quantity)
{
    if ((size_t)last_count(d) != bytes_for(candidate_of(d)->code, quantity)) {
        report_out_of_range(d);
    }
}

static bool has_what_was_asked(tap485_dissection *d)
{
    return frame_of(d)->request != 0 && !verdict_of(d)->doubts_request &&
           (size_t)last_count(d) == bytes_for(candidate_of(d)->code, quantity_in(request_note(d)));
}

/* A reply does not say which registers it holds: its request does. */
static int64_t say_what_was_read(tap485_dissection *d, int64_t quantity)
{
    if (verdict_of(d)->disagrees) {
        report(d, TAP485_PROBLEM_WRONG_REPLY, "WRONG REPLY: %u data bytes, should be %zu",
               (unsigned)last_count(d),
               bytes_for(candidate_of(d)->code, quantity_in(request_note(d))));
    }
    if (!has_what_was_asked(d)) {
        say_count(d, quantity, noun_of(d));
        return UNKNOWN_START;
    }
    say_range(d, start_in(request_note(d)), quantity);
    return start_in(request_note(d));
}

static void range_written(tap485_dissection *d)
{
    range(d);
    if (verdict_of(d)->disagrees) {
        derive_from(d, 4, 4);
        report(d, TAP485_PROBLEM_WRONG_REPLY, "WRONG REPLY: the request wrote %u from %s %u",
               quantity_in(request_note(d)), noun_of(d), start_in(request_note(d)));
    }
}

static void registers_read(tap485_dissection *d)
{
    take_registers(d, say_what_was_read(d, last_count(d) / 2));
}

static void bits_read(tap485_dissection *d)
{
    size_t quantity = 8 * (size_t)last_count(d);
    if (has_what_was_asked(d)) {
        quantity = smaller(quantity, quantity_in(request_note(d)));
    }
    take_bits(d, say_what_was_read(d, (int64_t)quantity), quantity);
}

static void registers_written(tap485_dissection *d)
{
    check_byte_count(d, quantity_in(candidate_of(d)->note));
    take_registers(d, start_in(candidate_of(d)->note));
}

static void value_written(tap485_dissection *d)
{
    take_registers(d, start_in(candidate_of(d)->note));
}

static void coil_written(tap485_dissection *d)
{
    int64_t value = TAKE(d, U16(COIL_VALUE, " %s"));
    if (value == 0 || value == COIL_ON) {
        derive_number(d, BIT, value == COIL_ON);
        set_cell(d, 0, start_in(candidate_of(d)->note));
    }
}

static void bits_written(tap485_dissection *d)
{
    check_byte_count(d, quantity_in(candidate_of(d)->note));
    take_bits(d, start_in(candidate_of(d)->note), quantity_in(candidate_of(d)->note));
}

static void write_then_read(tap485_dissection *d)
{
    say_more(d, "read ");
    range(d);
    say_more(d, "write ");
    int64_t start = TAKE(d, U16(WRITE_START));
    say_range(d, start, TAKE(d, U16(WRITE_QUANTITY)));
}

static void registers_written_first(tap485_dissection *d)
{
    check_byte_count(d, span_big_endian(whole_payload(d), 6, 2));
    take_registers(d, span_big_endian(whole_payload(d), 4, 2));
}

static void exception_code(tap485_dissection *d)
{
    if (TAKE(d, U8(EXCEPTION, "%s")) == MEMORY_PARITY_ERROR) {
        derive_health(d, "faulty memory");
    }
}

static void subfunction(tap485_dissection *d)
{
    if (TAKE(d, U16(SUBFUNCTION, "%s")) == FORCE_LISTEN_ONLY && !frame_of(d)->from_device) {
        derive_new_mode(d, "listen-only");
    }
}

static void diagnostic_words(tap485_dissection *d)
{
    while (remaining(d).size >= 2) {
        TAKE(d, U16(DIAGNOSTIC_DATA, "%s"));
    }
}

static void event_log(tap485_dissection *d)
{
    TAKE(d, U16(BUSY, "%s"));
    TAKE(d, U16(EVENT_COUNT, "event count %s"));
    TAKE(d, U16(MESSAGE_COUNT, "message count %s"));
    TAKE(d, RAW_TO_END(EVENTS));
}

/* Its layout is the vendor's own, but it often holds the device's name. */
static void server_id(tap485_dissection *d)
{
    struct span bytes = remaining(d);
    size_t start = 0;
    size_t length = 0;
    for (size_t at = 0, run = 0; at < bytes.size; at++) {
        run = is_printable(span_at(bytes, at)) ? run + 1 : 0;
        if (run > length) {
            length = run;
            start = at + 1 - run;
        }
    }
    if (length < SHORTEST_TEXT || frame_of(d)->status == TAP485_STATUS_TRUNCATED) {
        TAKE(d,
             RAW_TO_END(SERVER_ID, frame_of(d)->status == TAP485_STATUS_TRUNCATED ? NULL : "%s"));
        return;
    }
    TAKE(d, RAW_TO_END(SERVER_ID));
    text_put_bytes(say_more(d, ""), span_part(bytes, 0, start), "", 16);
    derive_from(d, bytes.size - start, length);
    say_item(d, "\"%s\"",
             derive_text(d, SERVER_TEXT, "%.*s", (int)length, (const char *)bytes.data + start));
    if (start + length < bytes.size) {
        text_put_bytes(say_more(d, ""), span_from(bytes, start + length), "", 16);
    }
}

static void file_records(tap485_dissection *d)
{
    while (remaining(d).size >= 7) {
        TAKE(d, U8(REFERENCE_TYPE));
        TAKE(d, U16(FILE_NUMBER, "file %s"));
        TAKE(d, U16(RECORD_NUMBER, " record %s"));
        int64_t words = TAKE(d, U16(RECORD_LENGTH));
        if (candidate_of(d)->code == WRITE_FILE_RECORD) {
            TAKE(d, RAW(2 * (size_t)words, RECORD_DATA, " = %s"));
        }
    }
}

static void file_contents(tap485_dissection *d)
{
    while (remaining(d).size >= 2 && span_at(remaining(d), 0) > 0) {
        int64_t size = TAKE(d, U8(RECORD_SIZE));
        TAKE(d, U8(REFERENCE_TYPE));
        TAKE(d, RAW((size_t)size - 1, RECORD_DATA, "%s"));
    }
}

static void fifo_values(tap485_dissection *d)
{
    TAKE(d, U16(FIFO_COUNT, "%s queued"));
    take_registers(d, UNKNOWN_START);
}

static void id_objects(tap485_dissection *d)
{
    while (remaining(d).size >= 2) {
        int64_t object = TAKE(d, U8(OBJECT_ID));
        size_t length = (size_t)TAKE(d, U8(OBJECT_LENGTH));
        if (TAKE(d, RAW(length, OBJECT_VALUE, "\"%s\"")) == 0 && (object == 1 || object == 2)) {
            derive_text(d, object == 1 ? PRODUCT_CODE : REVISION, "%s", last_taken(d)->text);
        }
    }
}

#define RANGE LAYOUT(CALL(4, range))
#define COUNTED(function) COUNT8(BYTE_COUNT), CALL_COUNTED(1, function)
#define ECHOED(...) .request = LAYOUT(__VA_ARGS__), .reply = LAYOUT(__VA_ARGS__)

const struct step *const modbus_exception = LAYOUT(CALL(1, exception_code));

/* clang-format off */
static const struct command commands[] = {
    {READ_COILS,             "Read Coils",                    .request = RANGE, .reply = LAYOUT(COUNTED(bits_read))},
    {READ_DISCRETE_INPUTS,   "Read Discrete Inputs",          .request = RANGE, .reply = LAYOUT(COUNTED(bits_read))},
    {READ_HOLDING_REGISTERS, "Read Holding Registers",        .request = RANGE, .reply = LAYOUT(COUNTED(registers_read))},
    {READ_INPUT_REGISTERS,   "Read Input Registers",          .request = RANGE, .reply = LAYOUT(COUNTED(registers_read))},
    {WRITE_COIL,             "Write Single Coil",             ECHOED(U16(BIT_NUMBER, "coil %s"), CALL(2, coil_written))},
    {WRITE_REGISTER,         "Write Single Register",         ECHOED(U16(REGISTER, "register %s"), CALL(2, value_written))},
    {READ_EXCEPTION_STATUS,  "Read Exception Status",         .request = EMPTY, .reply = LAYOUT(U8(EXCEPTION_STATUS, "%s"))},
    {DIAGNOSTICS,            "Diagnostics",                   ECHOED(CALL(2, subfunction), U16(DIAGNOSTIC_DATA, ": %s"),
                                                                     CALL_TO_END(2, diagnostic_words))},
    {GET_EVENT_COUNTER,      "Get Comm Event Counter",        .request = EMPTY, .reply = LAYOUT(U16(BUSY, "%s"), U16(EVENT_COUNT, "event count %s"))},
    {GET_EVENT_LOG,          "Get Comm Event Log",            .request = EMPTY, .reply = LAYOUT(COUNTED(event_log))},
    {WRITE_COILS,            "Write Multiple Coils",          .request = LAYOUT(CALL(4, range), COUNTED(bits_written)), .reply = LAYOUT(CALL(4, range_written))},
    {WRITE_REGISTERS,        "Write Multiple Registers",      .request = LAYOUT(CALL(4, range), COUNTED(registers_written)), .reply = LAYOUT(CALL(4, range_written))},
    {REPORT_SERVER_ID,       "Report Server ID",              .request = EMPTY, .reply = LAYOUT(COUNTED(server_id))},
    {READ_FILE_RECORD,       "Read File Record",              .request = LAYOUT(COUNTED(file_records)), .reply = LAYOUT(COUNTED(file_contents))},
    {WRITE_FILE_RECORD,      "Write File Record",             ECHOED(COUNTED(file_records))},
    {MASK_WRITE_REGISTER,    "Mask Write Register",           ECHOED(U16(REGISTER, "register %s"), U16(AND_MASK, " AND %s"), U16(OR_MASK, " OR %s"))},
    {READ_WRITE_REGISTERS,   "Read/Write Multiple Registers", .request = LAYOUT(CALL(8, write_then_read), COUNTED(registers_written_first)),
                                                              .reply = LAYOUT(COUNTED(registers_read))},
    {READ_FIFO_QUEUE,        "Read FIFO Queue",               .request = LAYOUT(U16(START, "at %s")),
                                                              .reply = LAYOUT(COUNT(BIG_ENDIAN, 2, BYTE_COUNT), CALL_COUNTED(1, fifo_values))},
    {READ_DEVICE_ID,         "Read Device Identification",    .request = LAYOUT(U8(MEI_TYPE), U8(ID_CODE, "%s"), U8(OBJECT_ID, "from %s")),
                                                              .reply = LAYOUT(U8(MEI_TYPE), U8(ID_CODE), U8(CONFORMITY), U8(MORE_FOLLOWS),
                                                                              U8(NEXT_OBJECT), U8(OBJECT_COUNT), CALL_TO_END(1, id_objects))},
};
/* clang-format on */

static const struct step *const headers[] = {
    [FORM_RTU] = LAYOUT(U8(UNIT), U8(FUNCTION)),
    [FORM_ASCII] = LAYOUT(RAW(1, START_MARK), U8(UNIT), U8(FUNCTION)),
    [FORM_TCP] = LAYOUT(U16(TRANSACTION), U16(PROTOCOL_ID), U16(LENGTH), U8(UNIT), U8(FUNCTION)),
};

static void take_pdu(tap485_dissection *d)
{
    const struct candidate *frame = candidate_of(d);
    struct span pdu =
        span_part(remaining(d), frame->payload_offset - 1U, frame->payload_length + 1U);
    take_header(d, headers[frame->form]);
    take_payload(d);
    enum tap485_status status = frame_of(d)->status;
    if (wants_items(d) && (status == TAP485_STATUS_GOOD || status == TAP485_STATUS_UNCHECKED)) {
        derive_from(d, pdu.size, pdu.size);
        derive_bytes(d, PDU, pdu);
    }
}

/* Half of all frames are good RTU requests to read, which need no walk through their layout if only
 * the words are wanted. */
static bool say_read_request(tap485_dissection *d, const struct candidate *frame)
{
    bool is_plain = frame->kind == TAP485_KIND_REQUEST && frame->code <= READ_INPUT_REGISTERS &&
                    frame->form == FORM_RTU && !wants_items(d) &&
                    frame_of(d)->status == TAP485_STATUS_GOOD &&
                    is_allowed_range(d, start_in(frame->note), quantity_in(frame->note));
    if (is_plain) {
        say_range(d, start_in(frame->note), quantity_in(frame->note));
    }
    return is_plain;
}

/* A CRC that has been found good is not worked out again. */
static struct checksum checksum_in(const tap485_dissection *d, struct span sent)
{
    uint32_t crc = span_little_endian(sent, sent.size - 2, 2);
    return candidate_of(d)->form == FORM_RTU && frame_of(d)->status == TAP485_STATUS_GOOD
               ? (struct checksum){.found = crc, .expected = crc}
               : modbus_checksum(NULL, sent, candidate_of(d));
}

static void dissect(tap485_dissection *d)
{
    const struct candidate *frame = candidate_of(d);
    if (say_read_request(d, frame)) {
        return;
    }
    struct span sent = remaining(d);
    bool is_whole = sent.size == frame->length;
    if (frame->form == FORM_ASCII) {
        modbus_unspell(sent, frame, begin_plain(d));
        use_plain(d);
    }
    take_pdu(d);
    if (frame->form == FORM_TCP) {
        say(d, "; Modbus TCP transaction %u", frame->transaction);
    } else if (is_whole && (wants_items(d) || frame_of(d)->status == TAP485_STATUS_BAD_CHECKSUM)) {
        take_checksum(d, frame->form == FORM_RTU ? 2 : 1, checksum_in(d, sent));
    }
    if (frame->form == FORM_ASCII) {
        say_more(d, "; Modbus ASCII");
        TAKE(d, RAW(is_whole ? remaining(d).size : 0, END_MARK));
    }
}

static const char *const form_labels[] = {
    [FORM_RTU] = "Modbus RTU", [FORM_ASCII] = "Modbus ASCII", [FORM_TCP] = "Modbus TCP"};

const tap485_protocol modbus_protocol = {
    .name = "modbus",
    .filter_name = "tap485.modbus",
    .label = "Modbus RTU",
    .form_labels = form_labels,
    .title = "Modbus RTU, ASCII and TCP",
    TABLES(fields, commands),
    .probe = modbus_probe,
    .search = modbus_search,
    .checksum = modbus_checksum,
    .answers = modbus_answers,
    .agrees = modbus_agrees,
    .follow = modbus_follow,
    .dissect = dissect,
    .takes_checksum = true,
};
