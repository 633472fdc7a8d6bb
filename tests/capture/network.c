/* A serial device server, played on loopback. */
#include "recording.h"
#include "rig.h"

#include <arpa/inet.h>
#include <unistd.h>

struct server {
    int listener;
    char command[96];
};

/* It refuses connections until listen() is called. */
static struct server server_new(void)
{
    struct server server = {.listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0)};
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    CHECK(bind(server.listener, (struct sockaddr *)&address, size) == 0 &&
          getsockname(server.listener, (struct sockaddr *)&address, &size) == 0);
    g_snprintf(server.command, sizeof server.command,
               "tap485-capture -i tcp://127.0.0.1:%d -w bus.pcap", ntohs(address.sin_port));
    return server;
}

static struct bus await_connection(const struct server *server)
{
    struct bus connection = {0};
    AWAIT((connection.master = accept(server->listener, NULL, NULL)) >= 0);
    return connection;
}

static void server_is_heard_reconnected_and_sent_nothing(void)
{
    struct server server = server_new();
    listen(server.listener, 1);
    GPid capture = capture_start(server.command);
    struct bus first = await_connection(&server);
    bus_send(&first, PING "ff00");
    shutdown(first.master, SHUT_WR);
    struct bus second = await_connection(&server);
    bus_send(&second, PING);
    AWAIT(recording_is("bus.pcap", PING " ff00 port-lost port-back " PING));
    capture_stop(capture);

    char byte;
    CHECK_NUMBER(read(first.master, &byte, 1), 0);
    CHECK_NUMBER(read(second.master, &byte, 1), 0);
    g_autoptr(recording) result = recording_read("bus.pcap");
    CHECK(recording_row(result, 0)->record.line.network);
    close(first.master);
    close(second.master);
    close(server.listener);
}

static void refusal_is_an_error(void)
{
    struct server server = server_new();
    CHECK_NUMBER(process_wait(process_start("%s", server.command)), 1);
    CHECK(file_holds("err", "Connection refused; check the address"));
    CHECK_NUMBER(file_size("bus.pcap"), -1);
    close(server.listener);
}

int main(void)
{
    return RUN_RIG(TEST(server_is_heard_reconnected_and_sent_nothing), TEST(refusal_is_an_error));
}
