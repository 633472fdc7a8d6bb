#include "rig.h"

#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

struct bus bus;
struct mock *mock;

static void enter_folder(void)
{
    g_autofree char *folder = g_dir_make_tmp("tap485-XXXXXX", NULL);
    if (folder == NULL || chdir(folder) != 0) {
        g_error("cannot make a folder");
    }
}

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED,
                        int kind G_GNUC_UNUSED, struct FTW *walk G_GNUC_UNUSED)
{
    return remove(path);
}

static void remove_folder(void)
{
    g_autofree char *folder = g_get_current_dir();
    CHECK(chdir("/") == 0 && nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

static const struct test *rig_tests;

static void run_in_folder(void)
{
    const struct test *test = rig_tests;
    while (!g_str_equal(test->name, CU_get_current_test()->pName)) {
        test++;
    }
    enter_folder();
    bus = bus_plug("bus");
    mock = mock_map(MOCK_FILE);
    test->run();
    CHECK(bus_is_undisturbed(&bus));
    bus_unplug(&bus);
    remove_folder();
}

int run_rig(const char *name, const struct test *tests)
{
    g_autoptr(GArray) wrapped = g_array_new(TRUE, TRUE, sizeof *tests);
    for (rig_tests = tests; tests->name != NULL; tests++) {
        g_array_append_vals(wrapped, &(struct test){tests->name, run_in_folder}, 1);
    }
    return run_suite(name, &g_array_index(wrapped, struct test, 0));
}

bool file_holds(const char *path, const char *text)
{
    g_autofree char *contents = NULL;
    return g_file_get_contents(path, &contents, NULL, NULL) && strstr(contents, text) != NULL;
}

int64_t file_size(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : -1;
}

struct bus bus_plug(const char *link)
{
    struct bus line = {.link = link};
    if (openpty(&line.master, &line.port, NULL, NULL, NULL) != 0 ||
        symlink(ttyname(line.port), link) != 0) {
        g_error("cannot make a pseudo-terminal");
    }
    fcntl(line.master, F_SETFL, O_NONBLOCK);
    return line;
}

void bus_unplug(const struct bus *line)
{
    unlink(line->link);
    close(line->port);
    close(line->master);
}

void bus_write(const struct bus *line, const uint8_t *bytes, size_t length)
{
    struct pollfd room = {.fd = line->master, .events = POLLOUT};
    while (length > 0) {
        if (poll(&room, 1, PATIENCE / G_TIME_SPAN_MILLISECOND) != 1) {
            g_error("nobody reads the port");
        }
        ssize_t written = write(line->master, bytes, length);
        bytes += MAX(written, 0);
        length -= (size_t)MAX(written, 0);
    }
}

void bus_send(const struct bus *line, const char *hex)
{
    g_autoptr(GByteArray) bytes = bytes_from_hex(hex);
    bus_write(line, bytes->data, bytes->len);
}

static bool is_readable(int descriptor)
{
    struct pollfd polled = {.fd = descriptor, .events = POLLIN};
    return poll(&polled, 1, 0) > 0;
}

void bus_drain(const struct bus *line)
{
    /* Twice, since the port is empty for a moment each time that its reader takes all. */
    for (int i = 0; i < 2; i++) {
        g_usleep(2000);
        AWAIT(!is_readable(line->port));
    }
}

bool bus_is_undisturbed(const struct bus *line)
{
    return !is_readable(line->master);
}

bool bus_has_shown(const struct bus *line, GString *screen, const char *text)
{
    char bytes[4096];
    ssize_t length = read(line->master, bytes, sizeof bytes);
    g_string_append_len(screen, bytes, MAX(length, 0));
    return strstr(screen->str, text) != NULL;
}

static void end_with_parent(gpointer unused G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

GPid process_start(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *command = g_strdup_vprintf(format, values);
    va_end(values);
    g_autofree char *script =
        g_strconcat("PATH=$TAP485_BUILD/bin:$TAP485_BUILD/tests/bin:$PATH; exec >out 2>err; exec ",
                    command, NULL);
    const char *arguments[] = {"/bin/sh", "-c", script, NULL};
    unlink("err");
    GPid process;
    if (!g_spawn_async(NULL, (char **)arguments, NULL, G_SPAWN_DO_NOT_REAP_CHILD, end_with_parent,
                       NULL, &process, NULL)) {
        g_error("cannot run %s", command);
    }
    return process;
}

GPid capture_start(const char *command)
{
    GPid process = process_start("%s", command);
    AWAIT(file_holds("err", "listening on"));
    return process;
}

bool process_has_ended(GPid process)
{
    siginfo_t ended = {0};
    return waitid(P_PID, (id_t)process, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 &&
           ended.si_pid != 0;
}

int process_wait(GPid process)
{
    AWAIT(process_has_ended(process));
    kill(process, SIGKILL); /* in case it has not */
    int status = 0;
    waitpid(process, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void capture_stop(GPid process)
{
    kill(process, SIGINT);
    int status = process_wait(process);
    g_autofree char *messages = NULL;
    g_file_get_contents("err", &messages, NULL, NULL);
    CHECK_THAT(status == 0, "exit status %d: %s", status, messages);
}
