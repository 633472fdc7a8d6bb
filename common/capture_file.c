#include "capture_file.h"

#include "program.h"

#include <errno.h>
#include <fcntl.h>
#include <pcap/pcap.h>
#include <sys/stat.h>
#include <unistd.h>

struct capture_file {
    char *name;
    pcap_t *pcap;
    pcap_dumper_t *dumper;
    uint8_t packet[TAP485_SNAP_LENGTH];
};

static bool fail(const char *name, const char *cause, GError **error)
{
    g_set_error(error, PROGRAM_ERROR, STATUS_IO, "cannot write %s: %s", name, cause);
    return false;
}

static FILE *open_stream(const char *path, bool force, GError **error)
{
    struct stat status;
    if (!force && stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
        fail(path, "it already exists; choose another name, or add --force to replace it", error);
        return NULL;
    }
    FILE *stream = fopen(path, "wbe");
    if (stream == NULL) {
        fail(path, g_strerror(errno), error);
    }
    return stream;
}

static void free_file(struct capture_file *file)
{
    pcap_close(file->pcap);
    g_free(file->name);
    g_free(file);
}

struct capture_file *capture_file_create(const char *path, bool force, GError **error)
{
    bool to_stdout = g_str_equal(path, "-");
    FILE *stream = to_stdout ? stdout : open_stream(path, force, error);
    if (stream == NULL) {
        return NULL;
    }
    struct capture_file *file = g_new0(struct capture_file, 1);
    file->name = g_strdup(to_stdout ? "standard output" : path);
    file->pcap = pcap_open_dead_with_tstamp_precision(TAP485_LINK_TYPE, TAP485_SNAP_LENGTH,
                                                      PCAP_TSTAMP_PRECISION_NANO);
    file->dumper = pcap_dump_fopen(file->pcap, stream);
    if (file->dumper == NULL) {
        fail(file->name, pcap_geterr(file->pcap), error);
        free_file(file);
        return NULL;
    }
    return file;
}

/* pcap_dump() returns nothing, and pcap_dump_flush() can succeed after data was lost. */
static bool check_stream(const struct capture_file *file, GError **error)
{
    return !ferror(pcap_dump_file(file->dumper)) || fail(file->name, g_strerror(errno), error);
}

bool capture_file_write(struct capture_file *file, const struct tap485_record *record,
                        GError **error)
{
    size_t length = tap485_record_pack(record, file->packet, sizeof file->packet);
    if (length == 0) {
        return fail(file->name, "a record does not fit the capture format", error);
    }
    int64_t time = MAX(record->time, 0);
    struct pcap_pkthdr header = {
        .ts = {.tv_sec = (time_t)(time / TAP485_SECOND),
               .tv_usec = (suseconds_t)(time % TAP485_SECOND)},
        .caplen = (bpf_u_int32)length,
        .len = (bpf_u_int32)length,
    };
    pcap_dump((u_char *)file->dumper, &header, file->packet);
    return check_stream(file, error);
}

bool capture_file_flush(struct capture_file *file, GError **error)
{
    pcap_dump_flush(file->dumper);
    return check_stream(file, error);
}

bool capture_file_close(struct capture_file *file, GError **error)
{
    bool flushed = capture_file_flush(file, error);
    pcap_dump_close(file->dumper);
    free_file(file);
    return flushed;
}
