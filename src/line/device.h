/* Opens a serial device, with its settings really in force and no other user. It may block. */
#pragma once

#include "modbus/serial.h"

#include <modbus.h>

#define DEVICE_PROBLEM_SIZE 200

struct device {
    modbus_t *context; /* NULL unless device_open() opened it */
    int fd, lock_fd;   /* `fd` is non-blocking */
};

/* On failure `problem` says what went wrong and what to try. */
typedef int device_opener(struct device *device, const char *path,
                          const struct serial_settings *serial, char problem[DEVICE_PROBLEM_SIZE]);
device_opener device_open;
void device_close(struct device *device);

/* Drops what has been written but has not left yet. */
void device_discard_output(int fd);
