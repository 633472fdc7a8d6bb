/* tap485-protocol-tables [--check] FOLDER
 *
 * Rewrites the tables in the pages of docs/protocols/. With --check, only says which have drifted.
 */
#include "tables.h"

#include <string.h>

#define END_MARKER "<!-- end of generated table -->"

struct table {
    const char *name;
    table_writer *write;
};

static const struct table protocol_page[] = {
    {"commands", write_commands}, {"fields", write_fields}, {NULL, NULL}};
static const struct table index_page[] = {{"protocols", write_protocols},
                                          {"fields", write_fields},
                                          {"findings", write_findings},
                                          {NULL, NULL}};

static bool replace_table(GString *page, const char *path, const struct table *table,
                          const tap485_protocol *protocol)
{
    g_autofree char *marker = g_strdup_printf("<!-- generated table: %s -->\n", table->name);
    const char *start = strstr(page->str, marker);
    const char *end = start != NULL ? strstr(start, END_MARKER) : NULL;
    if (end == NULL) {
        g_printerr("%s: add the lines %s and %s\n", path, g_strchomp(marker), END_MARKER);
        return false;
    }
    g_autofree char *rest = g_strdup(end);
    g_string_truncate(page, (size_t)(start - page->str) + strlen(marker));
    g_string_append_c(page, '\n');
    table->write(page, protocol);
    g_string_append_printf(page, "\n%s", rest);
    return true;
}

static bool update_page(const char *folder, const tap485_protocol *protocol, bool only_check)
{
    const char *name = protocol != NULL ? tap485_protocol_name(protocol) : "README";
    g_autofree char *path = g_strdup_printf("%s/%s.md", folder, name);
    g_autofree char *before = NULL;
    g_autoptr(GError) error = NULL;
    if (!g_file_get_contents(path, &before, NULL, &error)) {
        g_printerr("%s\n", error->message);
        return false;
    }
    g_autoptr(GString) page = g_string_new(before);
    for (const struct table *table = protocol != NULL ? protocol_page : index_page;
         table->name != NULL; table++) {
        if (!replace_table(page, path, table, protocol)) {
            return false;
        }
    }
    if (g_str_equal(page->str, before)) {
        return true;
    }
    if (only_check) {
        g_printerr("%s differs from the library: run tap485-protocol-tables %s\n", path, folder);
        return false;
    }
    if (!g_file_set_contents(path, page->str, -1, &error)) {
        g_printerr("%s\n", error->message);
    }
    return error == NULL;
}

int main(int argc, char **argv)
{
    bool only_check = argc > 1 && g_str_equal(argv[1], "--check");
    if (argc != 2 + only_check || argv[argc - 1][0] == '-') {
        g_printerr("Usage: tap485-protocol-tables [--check] FOLDER\n");
        return 2;
    }
    const char *folder = argv[argc - 1];
    bool all_well = update_page(folder, NULL, only_check);
    for (size_t i = 0; i < tap485_protocol_count(); i++) {
        all_well &= update_page(folder, tap485_protocol_at(i), only_check);
    }
    return all_well ? 0 : 1;
}
