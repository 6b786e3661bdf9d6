/* The least that a slave can do: a blocking read, and a write of one ready reply. */
#include "modbus/frame.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv) {
    struct frame reply = {.address = 1, .length = 122, .pdu = {4, 120}};
    uint8_t wire[RTU_FRAME_MAX], request[256];
    size_t length = frame_encode_rtu(&reply, wire);
    int fd = argc == 2 ? open(argv[1], O_RDWR | O_NOCTTY) : -1;
    if (fd < 0)
        return 1;
    fputs("ready\n", stderr);
    while (read(fd, request, sizeof request) > 0)
        if (write(fd, wire, length) < 0)
            return 1;
    return 0;
}
