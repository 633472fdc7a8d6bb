/* Whole conversations by others: the simulator's bus, and mbpoll with a libmodbus server. */
#include "recording.h"
#include "rig.h"

#include <modbus.h>
#include <poll.h>
#include <unistd.h>

static void send_in_pieces(const uint8_t *bytes, size_t length)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(485);
    for (size_t sent = 0, piece; sent < length; sent += piece) {
        piece = (size_t)g_rand_int_range(random, 1, 48);
        piece = MIN(piece, length - sent);
        bus_write(&bus, bytes + sent, piece);
        bus_drain(&bus);
    }
}

static void write_verdicts(const recording *capture, const char *path)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t i = 0; i < capture->rows->len; i++) {
        const struct tap485_frame *frame = &recording_row(capture, i)->frame;
        g_string_append_printf(
            text, "%" G_GUINT64_FORMAT " %s %s %s %" G_GUINT64_FORMAT "\n", frame->offset,
            frame->protocol != NULL ? tap485_protocol_name(frame->protocol) : "none",
            tap485_kind_name(frame->kind), tap485_status_name(frame->status), frame->request);
    }
    g_file_set_contents(path, text->str, -1, NULL);
}

/* The same lines from the simulator's truth. Only PureRFid's text events have no checksum. */
static const char expectation[] =
    "(if .protocol == \"purerfid\" and .kind == \"event\" then \"unchecked\" else \"good\" end) "
    "as $status | [.offset, .protocol, .kind, $status, .answers // 0] | join(\" \")";

static void check_runs(const char *command)
{
    int status = process_wait(process_start("%s 2>&1", command));
    g_autofree char *output = NULL;
    g_file_get_contents("out", &output, NULL, NULL);
    CHECK_THAT(status == 0, "%s:\n%s", command, output);
}

static void every_command_comes_out_identified_paired_and_whole(void)
{
    check_runs("tap485-sim --all-commands --raw sent --truth truth");
    g_autofree char *sent = NULL;
    size_t length = 0;
    g_file_get_contents("sent", &sent, &length, NULL);
    CHECK(length > 2000);

    GPid capture = capture_start("tap485-capture -i bus -b 19200 -w bus.pcap");
    send_in_pieces((const uint8_t *)sent, length);
    capture_stop(capture);

    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK(result->bytes->len == length && memcmp(result->bytes->data, sent, length) == 0);
    write_verdicts(result, "found");
    g_file_set_contents("expected.jq", expectation, -1, NULL);
    check_runs("jq -r -f expected.jq truth >expected");
    check_runs("diff expected found");
}

/* The wire: what either end sends reaches the other, and the tap. */
static void relay(const struct bus *from, const struct bus *to)
{
    uint8_t bytes[MODBUS_RTU_MAX_ADU_LENGTH];
    ssize_t length = read(from->master, bytes, sizeof bytes);
    if (length > 0) {
        bus_write(&bus, bytes, (size_t)length);
        bus_write(to, bytes, (size_t)length);
    }
}

struct plant {
    struct bus client;
    struct bus device;
    modbus_t *server;
    modbus_mapping_t *memory;
};

static bool serve_until_ended(struct plant *plant, GPid client)
{
    relay(&plant->client, &plant->device);
    struct pollfd polled = {.fd = modbus_get_socket(plant->server), .events = POLLIN};
    uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];
    if (poll(&polled, 1, 0) > 0) {
        int length = modbus_receive(plant->server, request);
        CHECK(length > 0 && modbus_reply(plant->server, request, length, plant->memory) > 0);
    }
    relay(&plant->device, &plant->client);
    return process_has_ended(client);
}

static void ask(struct plant *plant, const char *arguments)
{
    GPid client = process_start("mbpoll -m rtu -b 115200 -P none -a 17 -0 -1 -o 10 %s", arguments);
    AWAIT(serve_until_ended(plant, client));
    process_wait(client);
}

static void mbpoll_and_libmodbus_are_recorded(void)
{
    static const char *const questions[] = {
        "-t 0 -r 3 -c 10 ./client", "-t 1 -r 0 -c 3 ./client",   "-t 4 -r 107 -c 3 ./client",
        "-t 3 -r 8 ./client",       "-t 0 -r 5 ./client 1",      "-t 4 -r 1 ./client 3",
        "-t 0 -r 0 ./client 1 0 1", "-t 4 -r 1 ./client 10 258", "-t 4 -r 900 ./client",
    };
    struct plant plant = {bus_plug("client"), bus_plug("device"),
                          modbus_new_rtu("./device", 115200, 'N', 8, 1),
                          modbus_mapping_new(200, 200, 200, 200)};
    plant.memory->tab_registers[107] = 555;
    plant.memory->tab_registers[109] = 100;
    CHECK(modbus_set_slave(plant.server, 17) == 0 && modbus_connect(plant.server) == 0);
    GPid capture = capture_start("tap485-capture -i bus -b 115200 -w bus.pcap --print >lines");
    for (size_t i = 0; i < G_N_ELEMENTS(questions); i++) {
        ask(&plant, questions[i]);
    }
    capture_stop(capture);

    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK_NUMBER(result->rows->len, 2 * G_N_ELEMENTS(questions));
    for (size_t i = 0; i < result->rows->len; i++) {
        const struct tap485_frame *frame = &recording_row(result, i)->frame;
        CHECK(frame->protocol == tap485_protocol_find("modbus"));
        CHECK_NUMBER(frame->status, TAP485_STATUS_GOOD);
        CHECK_NUMBER(frame->address, 17);
        CHECK_NUMBER(frame->kind, i % 2 == 0 ? TAP485_KIND_REQUEST : TAP485_KIND_RESPONSE);
        CHECK_NUMBER(frame->request, i % 2 == 0 ? 0 : i);
    }
    CHECK(strstr(result->text->str, " 1103006b00037687 110306022b00000064") != NULL);
    CHECK(file_holds("lines", "555"));
    modbus_close(plant.server);
    modbus_free(plant.server);
    modbus_mapping_free(plant.memory);
    bus_unplug(&plant.client);
    bus_unplug(&plant.device);
}

int main(void)
{
    return RUN_RIG(TEST(every_command_comes_out_identified_paired_and_whole),
                   TEST(mbpoll_and_libmodbus_are_recorded));
}
