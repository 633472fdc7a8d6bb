#include "mock.h"

#include <fcntl.h>
#include <glib.h>
#include <sys/mman.h>
#include <unistd.h>

struct mock *mock_map(const char *path)
{
    int file = open(path, O_RDWR | O_CREAT, 0600);
    if (file < 0 || ftruncate(file, sizeof(struct mock)) != 0) {
        g_error("cannot make %s", path);
    }
    struct mock *mock = mmap(NULL, sizeof *mock, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return mock;
}
