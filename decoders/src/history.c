#include "history.h"

enum {
    FORGETTING_DISTANCE = 512
};

static unsigned device_index(int address)
{
    return address >= 0 && address <= 255 ? (unsigned)address : 256;
}

void history_add_frame(struct history *history, const struct candidate *frame)
{
    unsigned index = device_index(frame->address);
    history->protocols[frame->protocol].heard = true;
    history->protocols[frame->protocol].heard_with_checksum |= frame->check_size > 0;
    history->protocols[frame->protocol].devices[index / 8] |= (uint8_t)(1 << index % 8);
    history->fresh_for = FORGETTING_DISTANCE;
}

void history_add_other(struct history *history, size_t length)
{
    history->fresh_for -= smaller(length, history->fresh_for);
}

bool history_is_fresh(const struct history *history)
{
    return history->fresh_for > 0;
}

bool history_has_protocol(const struct history *history, unsigned protocol)
{
    return history->protocols[protocol].heard && history_is_fresh(history);
}

bool history_has_device(const struct history *history, unsigned protocol, int address)
{
    unsigned index = device_index(address);
    return history_has_protocol(history, protocol) &&
           history->protocols[protocol].devices[index / 8] >> index % 8 & 1;
}
