#include "recording.h"

struct recording *recording_new(const struct tap485_line *line)
{
    struct recording *recording = g_new(struct recording, 1);
    *recording = (struct recording){
        .line = *line,
        .bytes = g_byte_array_new(),
        .deliveries = g_array_new(FALSE, FALSE, sizeof(struct delivery)),
        .pieces = g_array_new(FALSE, FALSE, sizeof(struct sim_piece)),
    };
    return recording;
}

void recording_free(struct recording *recording)
{
    g_byte_array_unref(recording->bytes);
    g_array_unref(recording->deliveries);
    g_array_unref(recording->pieces);
    g_free(recording);
}

static bool keep_arrival(const struct sim_arrival *arrival, void *context)
{
    struct recording *recording = context;
    struct delivery delivery = {arrival->time, arrival->length};
    g_array_append_val(recording->deliveries, delivery);
    g_byte_array_append(recording->bytes, arrival->bytes, (guint)arrival->length);
    return true;
}

static bool keep_piece(const struct sim_piece *piece, void *context)
{
    struct recording *recording = context;
    g_array_append_vals(recording->pieces, piece, 1);
    return true;
}

struct sim_sink recording_sink(struct recording *recording)
{
    return (struct sim_sink){.arrival = keep_arrival, .piece = keep_piece, .context = recording};
}

struct recording *recording_of_bus(const struct sim_config *config)
{
    struct tap485_line line = sim_tap_line(config);
    struct recording *recording = recording_new(&line);
    struct sim_sink sink = recording_sink(recording);
    sim_run(config, &sink);
    return recording;
}

struct recording *recording_of_bytes(const uint8_t *bytes, size_t length)
{
    struct recording *recording = recording_new(&(struct tap485_line){0});
    keep_arrival(&(struct sim_arrival){TAP485_NO_TIME, bytes, NULL, length}, recording);
    return recording;
}
