#include "bus.h"

#include "preferences.h"

static wireshark_bool free_bus(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *data)
{
    struct bus *bus = data;
    tap485_decoder_free(bus->decoder);
    g_ptr_array_free(bus->entries, true);
    return false;
}

struct bus *bus_new(void)
{
    struct bus *bus = wmem_new0(wmem_file_scope(), struct bus);
    tap485_options *options = preferences_options();
    bus->decoder = must_have(tap485_decoder_new(options));
    tap485_options_free(options);
    bus->entries = g_ptr_array_new();
    wmem_register_callback(wmem_file_scope(), free_bus, bus);
    return bus;
}

struct entry *bus_add(struct bus *bus, const struct tap485_record *record, uint32_t packet)
{
    struct entry *entry = wmem_new0(wmem_file_scope(), struct entry);
    tap485_decoder_read(bus->decoder, record, &entry->frame);
    entry->packet = packet;
    entry->request = bus_entry(bus, entry->frame.request);
    if (entry->request) {
        struct entry **end = &entry->request->first_reply;
        while (*end) {
            end = &(*end)->next_reply;
        }
        *end = entry;
    }
    g_ptr_array_add(bus->entries, entry);
    return entry;
}

struct entry *bus_entry(const struct bus *bus, uint64_t number)
{
    return number >= 1 && number <= bus->entries->len ? bus->entries->pdata[number - 1] : NULL;
}

bool bus_unanswered(const struct bus *bus, const struct entry *entry)
{
    return entry->frame.expects_reply && !entry->first_reply &&
           tap485_decoder_wait(bus->decoder, entry->frame.number) != TAP485_WAIT_DUE;
}
