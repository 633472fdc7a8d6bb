/* Finds Modbus RTU frames. */
#include "modbus.h"

enum {
    HEADER_SIZE = 2,
    SHORTEST = 4,
    LONGEST = 256
};

/* Evidence, in bits. An exact fit counts for a length byte too, which Modbus RTU does not have. */
enum {
    NO_LENGTH_BYTE = -8,
    RANGE_IN_FULL = 4
};

/* Its objects each have their own length. If they are not all there, neither is the frame. */
static size_t device_id_length(struct span data)
{
    size_t length = DEVICE_ID_HEAD;
    size_t known = smaller(data.size, LONGEST);
    for (unsigned i = span_at(data, DEVICE_ID_HEAD - 1); i > 0 && length <= known; i--) {
        length += 2U + span_at(data, length + 1);
    }
    return length;
}

static bool read_header(struct probe *probe, struct candidate *frame)
{
    uint8_t unit = probe_byte(probe, 0);
    uint8_t function = probe_byte(probe, 1) & ~EXCEPTION_BIT & 0xFF;
    if (probe_must_wait(probe, SHORTEST) || function == 0) {
        return false;
    }
    *frame = (struct candidate){
        .kind = TAP485_KIND_REQUEST,
        .address = unit,
        .code = function,
        .command = function <= READ_DEVICE_ID ? probe_command(probe, function) : NULL,
        .payload_offset = HEADER_SIZE,
        .evidence = unit > LAST_UNIT ? NO_LENGTH_BYTE - 2 : NO_LENGTH_BYTE,
        .check_size = 2,
        .check_bits = 16,
        .reply_rule = unit == BROADCAST ? REPLY_NONE : REPLY_DUE,
        .broadcast = unit == BROADCAST,
    };
    return true;
}

static void offer(struct probe *probe, struct candidate *frame, int evidence)
{
    frame->implausible = evidence < 0;
    /* If the device is known, a usual value counts for more, and an odd one is taken for damage. */
    if (probe_knows_device(probe, frame->address)) {
        evidence = evidence > 0 ? evidence + RANGE_IN_FULL : 0;
    }
    frame->evidence = (int16_t)(frame->evidence + evidence);
    if (frame->length <= LONGEST) {
        probe_offer(probe, frame);
    }
}

static void offer_exception(struct probe *probe, struct candidate *frame)
{
    uint8_t code = probe_byte(probe, HEADER_SIZE);
    bool is_defined = code >= 1 && code <= LAST_EXCEPTION;
    if (frame->broadcast || (frame->command == NULL && !is_defined)) {
        return;
    }
    frame->kind = TAP485_KIND_RESPONSE;
    probe_place_layout(probe, frame, modbus_exception, HEADER_SIZE);
    offer(probe, frame, frame->command == NULL ? 8 : is_defined ? 4 : -2);
}

/* DLE STX ... DLE ETX, as many protocols frame their messages, reads as a request to unit 16. */
static bool starts_with_dle_stx(const struct probe *probe)
{
    return span_big_endian(probe->bytes, 0, 2) == 0x1002;
}

static void offer_request(struct probe *probe, struct span data, struct candidate *request)
{
    int evidence = modbus_request_evidence(data, request);
    if (starts_with_dle_stx(probe) && span_big_endian(probe->bytes, 6, 2) == 0x1003) {
        evidence = IMPLAUSIBLE;
    }
    /* Any register may get any value, but in a log one of the two is usually small. */
    if (request->code == WRITE_REGISTER && probe_is_message(probe) &&
        (span_at(data, 0) == 0 || span_at(data, 2) == 0)) {
        evidence = NARROW_RANGE;
    }
    offer(probe, request, evidence);
}

static void offer_both_ways(struct probe *probe, struct candidate *request)
{
    struct span data = span_from(probe->bytes, HEADER_SIZE);
    /* A short frame can be complete before there are enough bytes to weigh a longer reading. */
    bool has_words = !probe_must_wait(probe, HEADER_SIZE + 5 + starts_with_dle_stx(probe));
    request->note = span_big_endian(data, 0, 4);
    struct candidate reply = *request;
    reply.kind = TAP485_KIND_RESPONSE;
    bool may_ask = probe_place_layout(probe, request, request->command->request, HEADER_SIZE);
    bool may_reply = probe_place_layout(probe, &reply, request->command->reply, HEADER_SIZE) &&
                     (!request->broadcast || probe_request_for(probe, &reply) != NULL);
    if (request->code == READ_DEVICE_ID && probe_has(probe, HEADER_SIZE + DEVICE_ID_HEAD)) {
        candidate_place(&reply, HEADER_SIZE, device_id_length(data), 0);
    }
    if (request->code == DIAGNOSTICS && start_in(request->note) == FORCE_LISTEN_ONLY) {
        request->reply_rule = REPLY_NONE;
    }
    may_ask &= has_words || request->length <= probe->bytes.size;
    may_reply &= has_words || reply.length <= probe->bytes.size;
    if (may_ask && may_reply && request->length == reply.length) {
        may_reply = modbus_reads_as_reply(probe, data, &reply);
        may_ask = !may_reply;
    }
    if (may_ask && probe_takes_length(probe, request->length)) {
        offer_request(probe, data, request);
    }
    if (may_reply && probe_takes_length(probe, reply.length)) {
        offer(probe, &reply, modbus_reply_evidence(probe, data, &reply));
    }
}

static void probe_rtu(struct probe *probe)
{
    bool is_exception = probe_byte(probe, 1) & EXCEPTION_BIT;
    struct candidate frame;
    if ((probe_byte(probe, 1) > READ_DEVICE_ID && !is_exception) || !read_header(probe, &frame)) {
        return;
    }
    if (is_exception) {
        offer_exception(probe, &frame);
    } else if (frame.command != NULL) {
        offer_both_ways(probe, &frame);
    }
}

void modbus_probe(struct probe *probe)
{
    probe_rtu(probe);
    if (probe_byte(probe, 0) == ASCII_START) {
        modbus_probe_ascii(probe);
    }
    if (probe_is_message(probe)) {
        modbus_probe_tcp(probe);
    }
}

static bool is_user_defined(unsigned function)
{
    return (function >= 65 && function <= 72) || (function >= 100 && function <= 110);
}

/* A function of the vendor's own, or a standard one at a length of the vendor's own. */
void modbus_search(struct probe *probe)
{
    struct candidate frame;
    bool is_known = probe_knows_device(probe, probe_byte(probe, 0));
    bool is_wanted = probe_is_selected(probe) && is_user_defined(probe_byte(probe, 1));
    if ((!is_known && !is_wanted && !probe_is_invited(probe) && !probe_is_message(probe)) ||
        !read_header(probe, &frame) || probe_byte(probe, 1) & EXCEPTION_BIT) {
        return;
    }
    if (probe_request_copied_by(probe, &frame) != NULL) {
        frame.kind = TAP485_KIND_RESPONSE;
    }
    frame.evidence = (int16_t)(frame.evidence - (frame.command != NULL ? 2 : 0) +
                               (is_wanted ? 6 : 0) + (probe_is_message(probe) ? 4 : 0));
    probe_offer_by_crc(probe, &frame, crc16_modbus, CRC16_MODBUS_START, LONGEST);
}

struct checksum modbus_checksum(const tap485_protocol *protocol, struct span frame,
                                const struct candidate *candidate)
{
    (void)protocol;
    if (candidate->form != FORM_RTU) {
        return candidate->form == FORM_ASCII ? modbus_lrc(frame, candidate) : (struct checksum){0};
    }
    return (struct checksum){
        .found = span_little_endian(frame, frame.size - 2, 2),
        .expected = crc16_modbus(CRC16_MODBUS_START, all_but_last(frame, 2)),
    };
}
