/* Fuzzes the loader of descriptions. The input is YAML, a zero byte, and then the bytes of a bus,
 * which are framed and dissected if the description loads. */
#include "checks.h"
#include "descriptions/shipped.h"
#include "target.h"

#include <string.h>

/* In place of the standards, which would take most of the time to load. They are among the seeds.
 */
static const char standard[] = "{name: lock, frame: {sync: '7e', length: 4, checksum: xor8}}";
const struct span shipped_descriptions[] = {{(const uint8_t *)standard, sizeof standard - 1}, {0}};

struct loaded_run {
    tap485_decoder *decoder;
    const uint8_t *next; /* the first byte that has not come out */
};

static void take_record(const struct tap485_record *record, void *context)
{
    struct loaded_run *run = context;
    check_record(record);
    g_assert_true(memcmp(record->bytes, run->next, record->length) == 0);
    run->next += record->length;
    check_decoding(run->decoder, record);
}

static void read_bus(const tap485_options *options, const uint8_t *bytes, size_t length)
{
    struct loaded_run run = {tap485_decoder_new(options), bytes};
    tap485_framer *framer = tap485_framer_new(options, 1, take_record, &run);
    size_t first = length % 3 == 0 ? length / 2 : 0;
    tap485_framer_push_message(framer, 0, bytes, first, TAP485_SECOND);
    tap485_framer_push(framer, 0, bytes + first, length - first, 2 * TAP485_SECOND);
    tap485_framer_flush(framer, 0, TAP485_FLUSH_ALL);
    g_assert_true(run.next == bytes + length);
    tap485_framer_free(framer);
    tap485_decoder_free(run.decoder);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t length = strnlen((const char *)data, size);
    size_t start = MIN(length + 1, size);
    /* A load that fails must leave it as it was. */
    static tap485_catalog *catalog;
    catalog = catalog != NULL ? catalog : tap485_catalog_new();
    g_assert_nonnull(catalog);
    struct tap485_load_error error;
    const tap485_protocol *protocol =
        tap485_catalog_load(catalog, (const char *)data, length, &error);
    if (protocol == NULL) {
        g_assert_cmpstr(error.message, !=, "");
        for (const char *at = error.message; *at != '\0'; at++) {
            g_assert_true(g_ascii_isprint(*at));
        }
    } else {
        tap485_options *options = tap485_options_new();
        tap485_options_set_catalog(options, catalog);
        read_bus(options, data + start, size - start);
        tap485_options_select(options, protocol);
        read_bus(options, data + start, size - start);
        tap485_options_free(options);
        g_clear_pointer(&catalog, tap485_catalog_free);
    }
    return 0;
}
