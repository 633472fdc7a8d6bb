#include "roster.h"

#include "protocol.h"

#include <stdlib.h>

static bool is_enabled(const struct tap485_options *options, size_t index)
{
    return !options->disabled[index] && options->protocols[index]->probe != NULL &&
           (options->has_selection
                ? options->selected[index]
                : options->enabled[index] || !options->protocols[index]->is_weak);
}

/* Counts each protocol in the place of each of its first bytes; or, once `indexes` exist, puts it
 * before that place. Going backwards leaves the places at the starts of lists that are in order. */
static void enlist(struct roster *roster)
{
    for (size_t i = roster->count; i-- > 0;) {
        const tap485_protocol *protocol = roster->protocols[roster->enabled[i]];
        struct span first = protocol->first_bytes;
        for (int method = protocol->search != NULL ? BY_SEARCH : BY_HEADER; method >= 0; method--) {
            for (size_t k = 0; k < (first.size > 0 ? first.size : UINT8_MAX + 1); k++) {
                uint32_t *place = &roster->starts[method][first.size > 0 ? first.data[k] : k];
                if (roster->indexes == NULL) {
                    ++*place;
                } else {
                    roster->indexes[--*place] = roster->enabled[i];
                }
            }
        }
    }
}

bool roster_init(struct roster *roster, const struct tap485_options *options)
{
    *roster = (struct roster){.protocols = options->protocols, .selected = options->has_selection};
    for (size_t i = 0; i < options->protocol_count; i++) {
        if (is_enabled(options, i)) {
            roster->enabled[roster->count++] = (uint16_t)i;
        }
    }
    enlist(roster);
    uint32_t total = 0;
    for (enum method method = BY_HEADER; method < METHOD_COUNT; method++) {
        for (size_t byte = 0; byte < COUNT_OF(roster->starts[method]); byte++) {
            roster->starts[method][byte] = total += roster->starts[method][byte];
        }
    }
    roster->indexes = calloc(total + 1, sizeof *roster->indexes);
    if (roster->indexes == NULL) {
        return false;
    }
    enlist(roster);
    return true;
}

void roster_clear(struct roster *roster)
{
    free(roster->indexes);
}
