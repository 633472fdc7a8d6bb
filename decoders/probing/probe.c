#include "probe.h"

#include "catalog/protocol.h"
#include "evidence.h"
#include "pairing/bus.h"

static bool begin(struct probe *probe, const struct probe_site *site, struct span bytes,
                  int previous, size_t steps)
{
    probe->bytes = bytes;
    probe->previous = previous;
    probe->site = site;
    probe->wants_more = false;
    probe->count = 0;
    return effort_allows(site->effort, steps) && probe_has(probe, 1);
}

static void probe_all(struct probe *probe, const struct probe_site *site, struct span bytes,
                      int previous, enum method method)
{
    if (begin(probe, site, bytes, previous, method == BY_HEADER ? STEPS_PER_PROBE : 1)) {
        const struct roster *roster = &site->bus->roster;
        const uint32_t *start = &roster->starts[method][span_at(bytes, 0)];
        for (uint32_t i = start[0]; i < start[1]; i++) {
            probe->protocol = roster->indexes[i];
            const tap485_protocol *protocol = roster->protocols[probe->protocol];
            (method == BY_HEADER ? protocol->probe : protocol->search)(probe);
        }
    }
}

void probe_one_protocol(struct probe *probe, const struct probe_site *site, struct span bytes,
                        unsigned protocol)
{
    if (begin(probe, site, bytes, AT_BOUNDARY, STEPS_PER_PROBE / 3)) {
        probe->protocol = protocol;
        const tap485_protocol *asked = probe_protocol(probe);
        asked->probe(probe);
        if (asked->search != NULL && asked->first_bytes.size == 0 &&
            !history_is_fresh(&site->bus->history)) {
            asked->search(probe);
        }
    }
}

void probe_headers(struct probe *probe, const struct probe_site *site, struct span bytes,
                   int previous)
{
    probe_all(probe, site, bytes, previous, BY_HEADER);
}

void probe_by_search(struct probe *probe, const struct probe_site *site, struct span bytes,
                     int previous)
{
    probe_all(probe, site, bytes, previous, BY_SEARCH);
}

const tap485_protocol *probe_protocol(const struct probe *probe)
{
    return probe->site->bus->roster.protocols[probe->protocol];
}

const struct command *probe_command(const struct probe *probe, unsigned code)
{
    const tap485_protocol *protocol = probe_protocol(probe);
    for (size_t i = 0; i < protocol->command_count; i++) {
        if (protocol->commands[i].code == code) {
            return &protocol->commands[i];
        }
    }
    return NULL;
}

void candidate_place(struct candidate *candidate, size_t offset, size_t length, size_t trailer)
{
    length = smaller(length, TAP485_MAX_BYTES + 1);
    candidate->fit = FIT_UNKNOWN;
    candidate->payload_offset = (uint16_t)offset;
    candidate->payload_length = (uint16_t)length;
    candidate->length = (uint16_t)(offset + length + trailer + candidate->check_size);
}

bool candidate_is_weak(const struct candidate *candidate)
{
    return candidate->fit == FIT_UNKNOWN || candidate->fit == FIT_WRONG || candidate->implausible ||
           candidate->score < ENOUGH_FOR_A_LENGTH;
}

bool candidate_is_intact(const struct bus *bus, const struct candidate *candidate,
                         struct span bytes)
{
    struct span frame = span_from(span_part(bytes, 0, candidate->length), candidate->preamble);
    const tap485_protocol *protocol = bus->roster.protocols[candidate->protocol];
    struct checksum checksum = protocol->checksum(protocol, frame, candidate);
    return !candidate->damaged && checksum_holds(checksum);
}

bool probe_place_layout(struct probe *probe, struct candidate *candidate, const struct step *layout,
                        size_t offset)
{
    struct extent extent = layout_extent(layout, span_from(probe->bytes, offset));
    candidate->layout = layout;
    candidate_place(candidate, offset, extent.size, 0);
    candidate->fit = probe->bytes.size >= offset + extent.count_end ? FIT_EXACT : FIT_OPEN;
    return !probe_must_wait(probe, offset + extent.count_end);
}

/* Returns false if it must wait for a count. */
static bool try_layout(struct probe *probe, struct candidate *candidate, const struct step *layout)
{
    if (layout == NULL) {
        return true;
    }
    struct span payload =
        span_part(probe->bytes, candidate->payload_offset, candidate->payload_length);
    struct extent extent = layout_extent(layout, payload);
    enum fit fit = extent_fit(extent, candidate->payload_length);
    if (extent.count_end > payload.size && extent.count_end <= candidate->payload_length) {
        if (probe_must_wait(probe, candidate->payload_offset + extent.count_end)) {
            return false;
        }
        fit = FIT_OPEN;
    }
    if (fit > candidate->fit) {
        candidate->fit = (uint8_t)fit;
        candidate->layout = layout;
    }
    return true;
}

static bool choose_layout(struct probe *probe, struct candidate *candidate)
{
    const struct command *command = candidate->command;
    if (candidate->fit != FIT_UNKNOWN) { /* its layout gave it its length */
        return true;
    }
    if (candidate->layout != NULL || command == NULL) {
        return try_layout(probe, candidate, candidate->layout);
    }
    if (candidate->kind == TAP485_KIND_RESPONSE) {
        return try_layout(probe, candidate, command->reply) &&
               try_layout(probe, candidate, command->other_reply);
    }
    return try_layout(probe, candidate,
                      candidate->kind == TAP485_KIND_REQUEST ? command->request : command->event);
}

static int evidence_from_fit(const struct candidate *candidate)
{
    static const int weights[] = {
        [FIT_WRONG] = FOR_WRONG_FIT,
        [FIT_OPEN] = FOR_OPEN_FIT,
        [FIT_EXACT] = FOR_EXACT_FIT,
    };
    return candidate->command != NULL ? weights[candidate->fit] : 0;
}

static bool is_usual(const struct probe *probe, const struct candidate *candidate)
{
    return candidate->address < 32 || candidate->broadcast || probe_is_message(probe);
}

static int evidence_from_bus(const struct probe *probe, const struct candidate *candidate)
{
    const struct bus *bus = probe->site->bus;
    int evidence = bus->roster.selected ? FOR_PROTOCOL_SELECTED : 0;
    bool protocol_heard = history_has_protocol(&bus->history, candidate->protocol);
    if (candidate->device_heard) {
        evidence += FOR_DEVICE_HEARD;
    } else if (history_is_fresh(&bus->history)) {
        evidence += (protocol_heard ? FOR_PROTOCOL_HEARD : FOR_BUS_HEARD) +
                    (is_usual(probe, candidate) ? FOR_USUAL_ADDRESS : 0);
    } else {
        evidence += is_usual(probe, candidate) ? FOR_USUAL_ADDRESS : FOR_UNUSUAL_ADDRESS;
    }
    if (protocol_heard && candidate->kind == TAP485_KIND_RESPONSE &&
        pairing_find(&bus->pairing, candidate) != NULL) {
        evidence += FOR_REPLY_DUE;
    }
    return evidence;
}

int evidence_of_message(const struct candidate *candidate, size_t available)
{
    return candidate->length <= available || !candidate_is_weak(candidate) ? FOR_MESSAGE : 0;
}

static int rank_of(const struct candidate *candidate)
{
    return candidate->score + candidate->check_bits +
           (candidate->is_preferred ? RANK_IF_PREFERRED : 0);
}

/* Moves the candidate behind the last one to its place among them. */
static void rank_newest(struct probe *probe)
{
    for (struct candidate *newest = &probe->found[probe->count];
         newest > probe->found && rank_of(newest - 1) < rank_of(newest); newest--) {
        struct candidate passed = newest[-1];
        newest[-1] = *newest;
        *newest = passed;
    }
    probe->count = smaller(probe->count + 1, MOST_CANDIDATES);
}

void probe_offer(struct probe *probe, struct candidate *candidate)
{
    probe->site->effort->left -= STEPS_PER_CANDIDATE + 2 * (int32_t)probe->site->bus->pairing.count;
    if (!probe_takes_length(probe, candidate->length)) {
        return;
    }
    struct candidate *offered = &probe->found[probe->count];
    *offered = *candidate;
    offered->protocol = (uint16_t)probe->protocol;
    /* A damaged header with a wrong length would be two faults, which is too unlikely. */
    if (!choose_layout(probe, offered) || (offered->damaged && offered->fit < FIT_OPEN)) {
        return;
    }
    if (offered->command != NULL && offered->command->reply_rule > offered->reply_rule) {
        offered->reply_rule = (uint8_t)offered->command->reply_rule;
    }
    offered->device_heard = probe_knows_device(probe, offered->address);
    offered->score = (int16_t)(offered->evidence + evidence_from_fit(offered) +
                               evidence_from_bus(probe, offered));
    rank_newest(probe);
}

void probe_offer_by_crc(struct probe *probe, struct candidate *candidate, crc_function *crc,
                        uint32_t start, size_t longest)
{
    enum {
        MOST_MATCHES = 3
    };
    size_t shortest = (size_t)candidate->payload_offset + candidate->check_size;
    /* A search would find a CRC by chance behind each of a faulty sender's frames. */
    bool is_explained = candidate->command != NULL &&
                        suspicion_is_sure(&probe->site->bus->suspicion, probe->protocol);
    if (is_explained ||
        !effort_allows(probe->site->effort, 3 * smaller(longest, probe->bytes.size))) {
        return;
    }
    uint32_t remainder = crc(start, span_part(probe->bytes, 0, shortest - 1));
    unsigned matches = 0;
    for (size_t length = shortest; length <= longest && matches < MOST_MATCHES; length++) {
        bool is_there = length <= probe->bytes.size;
        remainder = crc(remainder, span_part(probe->bytes, length - 1, 1));
        /* An offer that is not all there yet keeps the question open. */
        if (is_there ? remainder == 0 : !probe->site->final) {
            candidate_place(candidate, candidate->payload_offset, length - shortest, 0);
            probe_offer(probe, candidate);
            matches++;
        }
        if (!is_there) {
            return;
        }
    }
}

static size_t burst_length(const struct probe *probe)
{
    const struct probe_site *site = probe->site;
    size_t most = smaller(probe->bytes.size, TAP485_MAX_BYTES + 1);
    size_t length = site->marks != NULL ? 1 : most;
    while (length < most &&
           !(site->marks[probe->bytes.data + length - site->marked] & MARK_PAUSE)) {
        length++;
    }
    return length < probe->bytes.size || site->final || site->silent ? length : 0;
}

size_t probe_burst_length(struct probe *probe)
{
    const struct probe_site *site = probe->site;
    size_t length = burst_length(site->unrepaired != NULL ? site->unrepaired : probe);
    site->effort->left -= (int32_t)length;
    probe->wants_more |= length == 0;
    return length > 0 ? length + site->is_longer : 0;
}

bool probe_knows_protocol(const struct probe *probe)
{
    return history_has_protocol(&probe->site->bus->history, probe->protocol);
}

bool probe_knows_device(const struct probe *probe, int address)
{
    return history_has_device(&probe->site->bus->history, probe->protocol, address);
}

bool probe_knows_checksums(const struct probe *probe)
{
    return probe->site->bus->history.protocols[probe->protocol].heard_with_checksum;
}

bool probe_is_selected(const struct probe *probe)
{
    return probe->site->bus->roster.selected;
}

bool probe_is_invited(const struct probe *probe)
{
    return probe_is_selected(probe) && probe->previous == AT_BOUNDARY;
}

bool probe_is_message(const struct probe *probe)
{
    return probe->site->message && probe->previous == AT_BOUNDARY;
}

const struct candidate *probe_request_for(const struct probe *probe, struct candidate *reply)
{
    reply->protocol = (uint16_t)probe->protocol;
    const struct open_request *request = pairing_find(&probe->site->bus->pairing, reply);
    return request != NULL ? &request->candidate : NULL;
}

const struct candidate *probe_request_copied_by(const struct probe *probe, struct candidate *reply)
{
    const struct pairing *pairing = &probe->site->bus->pairing;
    reply->protocol = (uint16_t)probe->protocol;
    const struct open_request *request = pairing_find(pairing, reply);
    return request != NULL &&
                   pairing_expects_copy(
                       pairing, request, probe->site->channel,
                       history_is_device_silent(&probe->site->bus->history, &request->candidate))
               ? &request->candidate
               : NULL;
}

const struct candidate *probe_request_to_device(const struct probe *probe, struct candidate *frame)
{
    frame->protocol = (uint16_t)probe->protocol;
    const struct open_request *request = pairing_find_by_device(&probe->site->bus->pairing, frame);
    return request != NULL ? &request->candidate : NULL;
}
