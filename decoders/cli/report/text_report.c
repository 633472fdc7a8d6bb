#include "contents.h"

#include "append.h"
#include "layout.h"
#include "program.h"
#include "words.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

enum {
    LABEL_WIDTH = 13
};

static void append_heading(GString *text, const char *heading)
{
    g_string_append_printf(text, "\n%s\n", heading);
    memset(append_room(text, strlen(heading)), '-', strlen(heading));
    append_text(text, "\n");
}

G_GNUC_PRINTF(3, 4)
static void append_fact(GString *text, const char *label, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *fact = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *margin = g_strdup_printf("  %-*s", LABEL_WIDTH - 2, label);
    append_paragraph(text, margin, fact);
}

/* The customer has no use for the folders of the installer's computer. */
static void append_source(GString *text, char **files)
{
    unsigned count = g_strv_length(files);
    if (count == 0 || g_str_equal(files[0], "-")) {
        return;
    }
    g_autofree char *name = g_path_get_basename(files[0]);
    g_autoptr(GString) source = g_string_new(NULL);
    append_printable(source, name);
    if (count > 1) {
        g_string_append_printf(source, " and %s", words_for_count(count - 1, "more file").text);
    }
    append_fact(text, "Recording", "%s", source->str);
}

static void append_period(GString *text, const struct load *load)
{
    if (load->start == TAP485_NO_TIME) {
        append_fact(text, "Period", "not known: the input has no times");
        return;
    }
    time_t start = (time_t)(load->start / TAP485_SECOND);
    struct tm local = {.tm_zone = ""};
    localtime_r(&start, &local);
    append_fact(text, "Period", "%s to %s %s (%s)", words_for_time(load->start).text,
                words_for_time(load->end).text, local.tm_zone,
                words_for_duration(load_duration(load)).text);
}

static void append_load(GString *text, const struct load *load)
{
    const struct tap485_line *line = &load->line;
    const char *change = load->several_bauds ? " at the end; the rate changed while recording" : "";
    if (line->baud != 0 && line->data_bits != 0 && line->parity != 0 && line->stop_bits != 0) {
        append_fact(text, "Line", "%u baud, %u%c%u%s", line->baud, line->data_bits, line->parity,
                    line->stop_bits, change);
    } else if (line->baud != 0) {
        append_fact(text, "Line", "%u baud%s", line->baud, change);
    }
    int64_t duration = load_duration(load);
    if (!isnan(load_average(load))) {
        append_fact(text, "Bus load", "%s on average, %s in the busiest second",
                    words_for_share(load_average(load)).text,
                    words_for_share(load_peak(load)).text);
    } else if (duration > 0) {
        append_fact(text, "Bus load",
                    "%.0f bytes a second; the baud rate is not known (give it with -b)",
                    (double)load->bytes * (double)TAP485_SECOND / (double)duration);
    }
}

static void append_traffic(GString *text, const struct survey *survey)
{
    const struct noise *noise = &survey->noise;
    uint64_t damaged = survey->frames - survey->sound_frames;
    append_fact(text, "Traffic", "%s, %s, %s damaged",
                words_for_count(survey->load.bytes, "byte").text,
                words_for_count(survey->frames, "frame").text,
                damaged > 0 ? words_for_number(damaged).text : "none");
    if (noise->bytes + noise->stray_bytes > 0) {
        append_fact(text, "Noise", "%s in %s",
                    words_for_count(noise->bytes + noise->stray_bytes, "byte").text,
                    words_for_count(noise->runs.count + noise->strays.count, "run").text);
    }
    const char *label = "Remarks";
    for (unsigned problem = 0; problem < MAX_PROBLEMS; problem++) {
        if (survey->problems[problem] > 0) {
            append_fact(text, label, "%s: %s", tap485_problem_title(problem),
                        words_for_count(survey->problems[problem], "frame").text);
            label = "";
        }
    }
}

static void append_whose(GString *rows, const struct device *device)
{
    g_string_append_printf(rows, "%s\t", tap485_protocol_name(device->protocol));
    if (device->address == TAP485_NO_ADDRESS) {
        append_text(rows, "-");
    } else {
        append_number(rows, device->address);
    }
}

static void append_device_row(GString *rows, const struct device *device)
{
    const uint64_t counts[] = {device->requests,       device->replies, device->events,
                               device->timeouts.count, device->retries, device->checksum_errors};
    static const unsigned percentiles[] = {0, 50, 99, 100};
    append_whose(rows, device);
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
        g_string_append_printf(rows, "\t%s", words_for_number(counts[i]).text);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(percentiles); i++) {
        append_text(rows, "\t");
        if (device->response_times.count > 0) {
            append_fixed(rows, histogram_percentile(&device->response_times, percentiles[i]), 6, 1);
        }
    }
    append_text(rows, "\n");
}

static void append_identities(GString *text, const GPtrArray *devices)
{
    g_autoptr(GString) rows = g_string_new("Protocol\tAddress\tModel\tFirmware\tSerial number\n");
    size_t titles_length = rows->len;
    for (size_t i = 0; i < devices->len; i++) {
        const struct device *device = devices->pdata[i];
        size_t row_start = rows->len;
        bool any = false;
        append_whose(rows, device);
        for (size_t which = 0; which < IDENTITY_COUNT; which++) {
            any |= device->identity[which] != NULL;
            g_string_append_printf(rows, "\t%s",
                                   device->identity[which] != NULL ? device->identity[which] : "");
        }
        append_text(rows, "\n");
        g_string_truncate(rows, any ? rows->len : row_start);
    }
    if (rows->len > titles_length) {
        append_heading(text, "What the devices say they are");
        append_table(text, rows->str, "lrlll", 1);
    }
}

static void append_devices(GString *text, const struct contents *contents)
{
    append_heading(text, contents->filtered ? "Selected devices" : "Devices");
    g_autoptr(GString) rows = g_string_new(
        "\t\t\t\t\tTime-\t\tChecksum\tMin.\tMedian\t99%\tMax.\n"
        "Protocol\tAddress\tRequests\tReplies\tEvents\touts\tRetries\terrors\tms\tms\tms\tms\n");
    bool timed = false;
    for (size_t i = 0; i < contents->devices->len; i++) {
        const struct device *device = contents->devices->pdata[i];
        append_device_row(rows, device);
        timed |= device->response_times.count > 0;
    }
    if (contents->devices->len == 0) {
        append_text(text, "  None.\n");
        return;
    }
    append_table(text, rows->str, "lrrrrrrrrrrr", 2);
    if (timed) {
        append_text(text, "\n  The last four columns are response times, from the end of a request "
                          "to its reply.\n");
    }
    if (contents->survey->devices_full) {
        g_string_append_printf(
            text, "\n  The table is full: only the first %d devices are listed and judged.\n",
            MAX_DEVICES);
    }
    append_identities(text, contents->devices);
}

static void append_sighting(GString *rows, struct mark mark)
{
    append_text(rows, "\t");
    append_text(
        rows,
        (mark.time != TAP485_NO_TIME ? words_for_time(mark.time) : words_for_mark(mark)).text);
}

static void append_cards(GString *text, const struct contents *contents)
{
    if (contents->cards->len == 0) {
        return;
    }
    append_heading(text, "Cards seen");
    g_autoptr(GString) rows = g_string_new("Card (hex)\tProtocol\tAddress\tReads\tFirst\tLast\n");
    for (size_t i = 0; i < contents->cards->len; i++) {
        const struct card *card = contents->cards->pdata[i];
        append_hex(rows, card->id, card->id_length);
        append_text(rows, "\t");
        append_whose(rows, card->reader);
        g_string_append_printf(rows, "\t%s", words_for_number(card->count).text);
        append_sighting(rows, card->first);
        append_sighting(rows, card->last);
        append_text(rows, "\n");
    }
    append_table(text, rows->str, "llrrll", 1);
    if (contents->survey->cards.full) {
        g_string_append_printf(text, "\n  The table is full: only the first %d cards are listed.\n",
                               MAX_CARDS);
    }
}

static void append_fault(GString *text, const struct fault *fault, size_t number)
{
    g_autofree char *label = g_strdup_printf("%3zu. ", number);
    append_paragraph(text, label, fault->title);
    append_paragraph(text, "     Evidence:   ", fault->evidence);
    g_autoptr(GString) frames = g_string_new(NULL);
    size_t listed = evidence_listed(&fault->frames);
    for (size_t i = 0; i < listed; i++) {
        g_string_append_printf(frames, "%s%" PRIu64, i > 0 ? ", " : "", fault->frames.frames[i]);
    }
    if (fault->frames.count > listed) {
        g_string_append_printf(frames, " and %s more",
                               words_for_number(fault->frames.count - listed).text);
    }
    append_paragraph(text, "     Frames:     ", frames->str);
    append_paragraph(text, "     What to do: ", fault->advice);
}

static const char *verdict_without_faults(const struct contents *contents)
{
    const struct survey *survey = contents->survey;
    if (survey->load.bytes == 0) {
        return "Nothing was recorded, so nothing can be said about the bus.";
    }
    if (survey->sound_frames == 0) {
        return "No good frame was recorded, and there are too few bytes to say why.";
    }
    if (contents->filtered) {
        return "No fault was found in the selected devices.";
    }
    if (survey->frames > survey->sound_frames || survey->noise.runs.count > 1 ||
        survey->problems[TAP485_PROBLEM_NO_REPLY] > 0) {
        return "No fault was found. The errors counted above are too few to show a pattern.";
    }
    return "No fault was found.";
}

void append_text_report(GString *text, const struct contents *contents)
{
    append_text(text, "RS-485 bus report\n=================\n");
    append_source(text, contents->files);
    append_period(text, &contents->survey->load);
    append_load(text, &contents->survey->load);
    append_traffic(text, contents->survey);
    append_devices(text, contents);
    append_cards(text, contents);
    append_heading(text, "Diagnosis");
    if (contents->faults->len == 0) {
        append_paragraph(text, "  ", verdict_without_faults(contents));
    }
    for (size_t i = 0; i < contents->faults->len; i++) {
        append_text(text, i > 0 ? "\n" : "");
        append_fault(text, contents->faults->pdata[i], i + 1);
    }
}
