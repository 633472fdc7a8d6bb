/* For the scripts: makes a pseudo-terminal called LINK that any user may read, and plays standard
 * input on it. */
#include "rig.h"

#include <sys/stat.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        return 2;
    }
    struct bus line = bus_plug(argv[1]);
    fchmod(line.port, 0644);
    uint8_t bytes[4096];
    for (ssize_t length; (length = read(STDIN_FILENO, bytes, sizeof bytes)) > 0;) {
        bus_write(&line, bytes, (size_t)length);
    }
    bus_unplug(&line);
    return 0;
}
