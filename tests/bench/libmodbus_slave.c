/* A stock libmodbus slave. With a second argument its timeouts are cut to suit a shared line. */
#include <errno.h>
#include <modbus.h>
#include <stdio.h>

#define SHORT_TIMEOUT_US 30000

int main(int argc, char **argv) {
    modbus_t *context = argc >= 2 ? modbus_new_rtu(argv[1], 9600, 'N', 8, 1) : NULL;
    modbus_mapping_t *registers = modbus_mapping_new(0, 0, 384, 82);
    if (!context || !registers || modbus_set_slave(context, 1) < 0 || modbus_connect(context) < 0)
        return 1;
    if (argc > 2) {
        modbus_set_byte_timeout(context, 0, SHORT_TIMEOUT_US);
        modbus_set_response_timeout(context, 0, SHORT_TIMEOUT_US);
        modbus_set_error_recovery(context, MODBUS_ERROR_RECOVERY_PROTOCOL);
    }
    fputs("ready\n", stderr);
    for (uint8_t request[MODBUS_RTU_MAX_ADU_LENGTH];;) {
        int length = modbus_receive(context, request);
        if (length > 0)
            modbus_reply(context, request, length, registers);
        else if (length < 0 && (errno == ECONNRESET || errno == EIO))
            return 0;
    }
}
