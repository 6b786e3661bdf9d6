#include "control/protocol.h"

#include "base/text.h"

#include <math.h>
#include <sys/socket.h>

struct sockaddr_un control_address(int runtime_dir_fd) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/" CONTROL_SOCKET_NAME,
             runtime_dir_fd);
    return address;
}

json_t *json_measure(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_text(const char *text) {
    char escaped[2048];
    if (!text)
        return json_null();
    text_escape(escaped, sizeof escaped, text);
    return json_string(escaped);
}
