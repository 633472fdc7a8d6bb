/* Runs a fuzz target without libFuzzer: on each file as it is, then on seeded mutations of them.
 * Usage: fuzz-TARGET MUTATIONS FILE...
 * Each mutation is first written to the file "last-input", which is what a crash leaves behind. */
#include "target.h"

#include <glib.h>
#include <stdio.h>

static guint below(GRand *random, guint limit)
{
    return limit > 0 ? (guint)g_rand_int_range(random, 0, (gint32)limit) : 0;
}

static void mutate(GString *input, const GString *donor, GRand *random)
{
    static const char telling[] = "\0\1\x7f\x80\xff\n\r \",.:*09x\\";
    guint at = below(random, (guint)input->len);
    guint from = below(random, (guint)donor->len);
    guint span = 1 + below(random, 16);
    switch (input->len > 0 ? below(random, 6) : 0) {
    case 0:
        g_string_insert_len(input, at, donor->str + from, (gssize)MIN(span, donor->len - from));
        break;
    case 1:
        g_string_erase(input, at, (gssize)MIN(span, input->len - at));
        break;
    case 2:
        g_string_truncate(input, input->len - below(random, (guint)input->len / 4));
        break;
    case 3:
        input->str[at] = telling[below(random, sizeof telling - 1)];
        break;
    default:
        input->str[at] = (char)(input->str[at] ^ 1 << below(random, 8));
        break;
    }
}

static void run(const GString *input)
{
    /* In a block of its own, so that ASan sees a read past its end. */
    uint8_t *data = g_memdup2(input->str, MAX(input->len, 1));
    LLVMFuzzerTestOneInput(data, input->len);
    g_free(data);
}

static void free_string(void *string)
{
    g_string_free(string, TRUE);
}

int main(int argc, char **argv)
{
    guint64 mutations;
    if (argc < 3 || !g_ascii_string_to_unsigned(argv[1], 10, 0, G_MAXUINT, &mutations, NULL)) {
        fprintf(stderr, "Usage: %s MUTATIONS FILE...\n", argv[0]);
        return 2;
    }
    g_autoptr(GPtrArray) seeds = g_ptr_array_new_with_free_func(free_string);
    for (int i = 2; i < argc; i++) {
        g_autofree char *bytes = NULL;
        size_t length;
        if (!g_file_get_contents(argv[i], &bytes, &length, NULL)) {
            fprintf(stderr, "Cannot read %s\n", argv[i]);
            return 1;
        }
        g_ptr_array_add(seeds, g_string_new_len(bytes, (gssize)length));
        run(seeds->pdata[seeds->len - 1]);
    }
    g_autoptr(GRand) random = g_rand_new_with_seed(485);
    for (guint i = 0; i < mutations; i++) {
        const GString *seed = seeds->pdata[i % seeds->len];
        g_autoptr(GString) input = g_string_new_len(seed->str, (gssize)seed->len);
        for (guint changes = 1 + below(random, 6); changes > 0; changes--) {
            mutate(input, seeds->pdata[below(random, seeds->len)], random);
        }
        g_file_set_contents_full("last-input", input->str, (gssize)input->len,
                                 G_FILE_SET_CONTENTS_NONE, 0644, NULL);
        run(input);
    }
    return 0;
}
