/* Fuzzes the reader that TARGET_NAME names: an input format, or "any" for recognition by content,
 * with gzip and the encodings. */
#include "checks.h"
#include "cli/input/input.h"
#include "cli/input/log/pattern.h"
#include "command_line/program.h"
#include "target.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_target(const char *name)
{
    return strcmp(name, TARGET_NAME) == 0;
}

static const char *format_for(void)
{
    return is_target("any") ? NULL : TARGET_NAME;
}

/* A * in a dump can rightly stand for megabytes, which would take all the time there is. */
static bool may_be_huge(const uint8_t *data, size_t size)
{
    static struct pattern far_offset =
        PATTERN("\\*[^\\r\\n]*+[\\r\\n](?s:.*)\\b0*+" HEX "{5,7}(?!" HEX ")");
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < size; i++) {
        if (data[i] != 0) { /* as in UTF-16 */
            g_string_append_c(text, (char)data[i]);
        }
    }
    return pattern_matches(&far_offset, text->str);
}

/* A message may quote the input, less the invisible characters that the readers drop. */
static bool may_spell(const uint8_t *data, size_t size, const char *word)
{
    for (size_t i = 0; i < size && *word != '\0'; i++) {
        word += data[i] == (uint8_t)*word;
    }
    return *word == '\0';
}

/* A capture can hold records that no framer would cut, so those are decoded here. The decoder is
 * made late, since that takes longer than reading most inputs. */
static void take_record(const struct decoded *decoded, void *context)
{
    tap485_decoder **decoder = context;
    g_assert_cmpuint(decoded->bus, <, MAX_BUSES);
    check_record(decoded->record);
    if (is_target("pcap")) {
        *decoder = *decoder != NULL ? *decoder : tap485_decoder_new(NULL);
        check_decoding(*decoder, decoded->record);
    }
}

static const char *path_of(const uint8_t *data, size_t size)
{
    static char path[32];
    static int descriptor = -1;
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        g_snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    }
    bool written =
        ftruncate(descriptor, 0) == 0 && pwrite(descriptor, data, size, 0) == (ssize_t)size;
    g_assert_true(written);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    if (!is_target("pcap") && may_be_huge(data, size)) {
        return 0;
    }
    /* Finding frames is tested by the framer's target, and is slow. Few inputs need it here. */
    bool finds_frames =
        size % (is_target("log") ? 4 : 17) == 0; /* a log is read by its checksums */
    tap485_options *options = tap485_options_new();
    tap485_decoder *decoder = NULL;
    for (size_t i = 0; !finds_frames && i < tap485_protocol_count(); i++) {
        tap485_options_disable(options, tap485_protocol_at(i));
    }
    struct input_settings settings = {.options = options,
                                      .format = format_for(),
                                      .explain = size % 5 == 0,
                                      .reframe = size % 2 == 1,
                                      .line.baud = size % 3 == 0 ? 300 : 0};
    struct input_sink sink = {.record = take_record, .context = &decoder};
    g_autoptr(GError) error = NULL;
    struct input *input = input_new(&settings, &sink, &error);
    g_assert_no_error(error);
    bool done = input_read_file(input, path_of(data, size), &error);
    g_assert_true(done ? error == NULL : g_error_matches(error, PROGRAM_ERROR, STATUS_IO));
    g_assert_true(done || strstr(error->message, "(null)") == NULL ||
                  may_spell(data, size, "(null)"));
    input_finish(input);
    input_free(input);
    tap485_decoder_free(decoder);
    tap485_options_free(options);
    return 0;
}
