/*
 * Times reads of 60 input registers, from before the request's write to the reply's last byte.
 *
 * Usage: stopwatch ROUNDS REQUESTS FD:RECEIVERS...
 * In each round every slave gets a run of REQUESTS, spread over its receivers; who goes first
 * rotates. Prints "SLAVE NANOSECONDS" for each request.
 */
#include "base/macros.h"
#include "modbus/check.h"
#include "modbus/frame.h"
#include "modbus/query.h"

#include <stdio.h>
#include <time.h>

#define REPLY_LENGTH 125
#define PATIENCE_S 600

static long long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static long long time_one(int fd, uint8_t address) {
    struct frame request = query_make(address, FUNCTION_READ_INPUTS, 14, 60);
    uint8_t wire[RTU_FRAME_MAX], reply[REPLY_LENGTH];
    size_t length = frame_encode_rtu(&request, wire);

    long long began = nanoseconds();
    ssize_t step = write(fd, wire, length);
    for (size_t got = 0; step > 0 && got < sizeof reply; got += (size_t)step)
        step = read(fd, reply + got, sizeof reply - got);
    long long took = nanoseconds() - began;
    if (step <= 0 || crc16(reply, sizeof reply) != 0) {
        fputs("stopwatch: a reply is missing or wrong\n", stderr);
        exit(1);
    }
    return took;
}

int main(int argc, char **argv) {
    if (argc < 4)
        return 64;
    long rounds = strtol(argv[1], NULL, 10), requests = strtol(argv[2], NULL, 10),
         slaves = argc - 3;
    AUTO_FREE long long *times = calloc((size_t)(rounds * slaves * requests), sizeof *times);
    alarm(PATIENCE_S);
    for (long run = 0; times && run < rounds * slaves; run++) {
        long round = run / slaves, slave = (run + round) % slaves;
        char *colon;
        int fd = (int)strtol(argv[3 + slave], &colon, 10);
        long receivers = strtol(colon + 1, NULL, 10);
        for (long i = round * requests; i < (round + 1) * requests; i++)
            times[slave * rounds * requests + i] = time_one(fd, (uint8_t)(1 + i % receivers));
    }
    for (long i = 0; times && i < rounds * slaves * requests; i++)
        printf("%ld %lld\n", i / (rounds * requests), times[i]);
    return times ? 0 : 1;
}
