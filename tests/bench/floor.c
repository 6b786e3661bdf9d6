/*
 * The least that a slave can do: a blocking read, and a write of one ready reply. With a second
 * argument it waits in epoll first, as any slave must that serves several lines from one thread.
 */
#include "modbus/frame.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/epoll.h>
#include <unistd.h>

int main(int argc, char **argv) {
    struct frame reply = {.address = 1, .length = 122, .pdu = {4, 120}};
    uint8_t wire[RTU_FRAME_MAX], request[256];
    size_t length = frame_encode_rtu(&reply, wire);
    int fd = argc >= 2 ? open(argv[1], O_RDWR | O_NOCTTY) : -1;
    if (fd < 0)
        return 1;
    struct epoll_event event = {.events = EPOLLIN};
    int poller = epoll_create1(0);
    if (argc > 2 && epoll_ctl(poller, EPOLL_CTL_ADD, fd, &event) < 0)
        return 1;
    fputs("ready\n", stderr);
    while ((argc == 2 || epoll_wait(poller, &event, 1, -1) > 0) &&
           read(fd, request, sizeof request) > 0)
        if (write(fd, wire, length) < 0)
            return 1;
    return 0;
}
