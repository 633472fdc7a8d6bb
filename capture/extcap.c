#include "extcap.h"

#include "command_line/program.h"
#include "port_list.h"
#include "source.h"

#include <errno.h>
#include <fcntl.h>

enum text_option {
    FIFO,
    FILTER,
    PORT,
    OTHER_PORT,
    SECOND_PORT,
    BAUD,
    FORMAT,
    PROTOCOLS,
    TEXT_OPTION_COUNT,
};

struct call {
    gboolean interfaces;
    gboolean link_types;
    gboolean dialog;
    gboolean capture;
    gboolean raise_rts;
    gboolean raise_dtr;
    char *texts[TEXT_OPTION_COUNT];
};

static const char dialog[] =
    "arg {number=0}{call=--port}{display=Port}{type=selector}{group=Bus}"
    "{tooltip=The adapter that is clipped to the bus}\n"
    "arg {number=1}{call=--baud}{display=Baud rate}{type=string}{default=auto}{group=Bus}"
    "{validation=^(auto|[1-9][0-9]*)$}{tooltip=A number such as 9600, or auto to find it}\n"
    "arg {number=2}{call=--format}{display=Format}{type=selector}{group=Bus}"
    "{tooltip=Data bits, parity and stop bits}\n"
    "arg {number=3}{call=--other-port}{display=Port not listed}{type=string}{group=Bus}"
    "{tooltip=A path or tcp://HOST:PORT, used in place of the port above}\n"
    "arg {number=4}{call=--second-port}{display=Second port}{type=string}{group=Advanced}"
    "{tooltip=For the other pair of a four-wire bus}\n"
    "arg {number=5}{call=--protocol}{display=Protocols}{type=string}{group=Advanced}"
    "{tooltip=Look only for these, with commas between; empty for all}\n"
    "arg {number=6}{call=--raise-rts}{display=Raise RTS}{type=boolflag}{group=Advanced}"
    "{tooltip=For an adapter that transmits while RTS is dropped}\n"
    "arg {number=7}{call=--raise-dtr}{display=Raise DTR}{type=boolflag}{group=Advanced}"
    "{tooltip=For an adapter that transmits while DTR is dropped}\n"
    "value {arg=2}{value=auto}{display=8N1, or found with the baud rate}{default=true}\n";

static void print_dialog(void)
{
    static const char *const formats[] = {"8N1", "8E1", "8O1", "8N2", "8E2", "8O2",
                                          "8M1", "8S1", "7E1", "7O1", "7N2", "7E2"};
    fputs(dialog, stdout);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        printf("value {arg=2}{value=%s}{display=%s}\n", formats[i], formats[i]);
    }
    g_autoptr(GPtrArray) ports = port_list_find("/");
    for (guint i = 0; i < ports->len; i++) {
        const struct port *port = ports->pdata[i];
        printf("value {arg=0}{value=%s}{display=%s: %s}\n",
               port->stable_name != NULL ? port->stable_name : port->device, port->device,
               port->chip);
    }
}

bool extcap_is_calling(char **arguments)
{
    for (; *arguments != NULL; arguments++) {
        if (g_str_has_prefix(*arguments, "--extcap-")) {
            return true;
        }
    }
    return false;
}

static bool parse_call(struct call *call, char **arguments, GError **error)
{
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionArg flag = G_OPTION_ARG_NONE;
    const GOptionEntry entries[] = {
        {"extcap-interfaces", 0, 0, flag, &call->interfaces, NULL, NULL},
        {"extcap-dlts", 0, 0, flag, &call->link_types, NULL, NULL},
        {"extcap-config", 0, 0, flag, &call->dialog, NULL, NULL},
        {"capture", 0, 0, flag, &call->capture, NULL, NULL},
        {"fifo", 0, 0, text, &call->texts[FIFO], NULL, NULL},
        {"extcap-capture-filter", 0, 0, text, &call->texts[FILTER], NULL, NULL},
        {"port", 0, 0, text, &call->texts[PORT], NULL, NULL},
        {"other-port", 0, 0, text, &call->texts[OTHER_PORT], NULL, NULL},
        {"second-port", 0, 0, text, &call->texts[SECOND_PORT], NULL, NULL},
        {"baud", 0, 0, text, &call->texts[BAUD], NULL, NULL},
        {"format", 0, 0, text, &call->texts[FORMAT], NULL, NULL},
        {"protocol", 0, 0, text, &call->texts[PROTOCOLS], NULL, NULL},
        {"raise-rts", 0, 0, flag, &call->raise_rts, NULL, NULL},
        {"raise-dtr", 0, 0, flag, &call->raise_dtr, NULL, NULL},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, entries, NULL);
    /* Unknown options are ignored: the name of our only interface, and any that a later Wireshark
     * adds. */
    g_option_context_set_ignore_unknown_options(context, TRUE);
    g_auto(GStrv) rest = g_strdupv(arguments);
    return g_option_context_parse_strv(context, &rest, error);
}

/* An empty box in the dialog counts as no value. */
static const char *value_of(const struct call *call, enum text_option option, const char *otherwise)
{
    const char *text = call->texts[option];
    return text != NULL && *text != '\0' ? text : otherwise;
}

static void add_option(GPtrArray *command, const char *option, const char *value)
{
    if (value != NULL) {
        g_ptr_array_add(command, g_strconcat(option, value, NULL));
    }
}

static char **command_for(const struct call *call, const char *port)
{
    const char *baud = value_of(call, BAUD, "auto");
    const char *format = value_of(call, FORMAT, "auto");
    bool has_no_rate = g_str_equal(baud, "auto") && source_type_of(port) != &serial_source;
    GPtrArray *command = g_ptr_array_new();
    add_option(command, g_get_prgname(), "");
    add_option(command, "--quiet", ""); /* Wireshark shows all of standard error as a failure */
    add_option(command, "--write=", call->texts[FIFO]);
    add_option(command, "--port=", port);
    add_option(command, "--port=", value_of(call, SECOND_PORT, NULL));
    add_option(command, "--baud=", has_no_rate ? NULL : baud);
    add_option(command, "--format=", g_str_equal(format, "auto") ? NULL : format);
    add_option(command, "--protocol=", value_of(call, PROTOCOLS, NULL));
    add_option(command, "--raise-rts", call->raise_rts ? "" : NULL);
    add_option(command, "--raise-dtr", call->raise_dtr ? "" : NULL);
    g_ptr_array_add(command, NULL);
    return (char **)g_ptr_array_free(command, FALSE);
}

/* If the capture failed before Wireshark had seen its pipe opened, Wireshark would wait for ever.
 * So the pipe is opened first, and stays open until the program ends. */
static void hold_pipe(const char *path)
{
    int64_t deadline = g_get_monotonic_time() + 10 * G_TIME_SPAN_SECOND;
    while (open(path, O_WRONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY) < 0 && errno == ENXIO &&
           g_get_monotonic_time() < deadline) {
        g_usleep(10 * G_TIME_SPAN_MILLISECOND);
    }
}

static bool answer(const struct call *call, char ***command, GError **error)
{
    static const char no_filter[] = "tap485 has no capture filters; use a display filter";
    bool has_filter = value_of(call, FILTER, NULL) != NULL;
    const char *port = value_of(call, OTHER_PORT, value_of(call, PORT, NULL));
    if (call->capture && call->texts[FIFO] != NULL) {
        hold_pipe(call->texts[FIFO]);
    }
    if (call->interfaces) {
        puts("extcap {version=" TAP485_VERSION "}\n"
             "interface {value=tap485}{display=RS-485 bus}");
    } else if (call->link_types) {
        printf("dlt {number=%d}{name=USER4}{display=tap485}\n", TAP485_LINK_TYPE);
    } else if (call->dialog) {
        print_dialog();
    } else if (!call->capture) {
        fputs(has_filter ? no_filter : "", stdout);
    } else if (has_filter || port == NULL) {
        g_set_error_literal(error, PROGRAM_ERROR, STATUS_USAGE,
                            has_filter ? no_filter
                                       : "no port to listen on; choose one in the options of the "
                                         "tap485 interface");
        return false;
    } else {
        *command = command_for(call, port);
    }
    return true;
}

bool extcap_answer(char **arguments, char ***command, GError **error)
{
    struct call call = {0};
    bool answered = parse_call(&call, arguments, error) && answer(&call, command, error);
    for (size_t i = 0; i < TEXT_OPTION_COUNT; i++) {
        g_free(call.texts[i]);
    }
    return answered;
}
