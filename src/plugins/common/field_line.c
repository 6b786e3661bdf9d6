#include "plugins/common/field_line.h"

#include "base/file.h"
#include "config/serial_keys.h"
#include "config/settings.h"
#include "config/warnings.h"

#define TIMEOUT_DEFAULT_MS 250
#define RETRIES_MAX 5
#define CONNECT_DELAY_MAX_MS 10000
#define REQUEST_GAP_MAX_MS 10000
#define SCAN_INTERVAL_DEFAULT_MS 250
#define SCAN_INTERVAL_MAX_MS 600000

void field_line_read_keys(struct section *section, const struct mtl838d_host *host,
                          const char *device_key, struct master_settings *settings,
                          usec_t *scan_interval) {
    *settings = (struct master_settings){
        .serial = SERIAL_DEFAULTS, .timeout_ms = TIMEOUT_DEFAULT_MS, .retries = 1};
    section_serial(section, device_key, &settings->serial);
    section_unsigned(section, "timeout_ms", 1, SOURCE_TIMEOUT_MAX_MS, &settings->timeout_ms);
    section_unsigned(section, "retries", 0, RETRIES_MAX, &settings->retries);
    if (section_unsigned(section, "request_gap_ms", 0, REQUEST_GAP_MAX_MS,
                         &settings->request_gap_ms) &&
        settings->request_gap_ms >= host->stale_after_ms)
        section_error(
            section, "request_gap_ms",
            "must be less than stale_after_ms (%u), or the transmitters fail between reads",
            host->stale_after_ms);
    settings->stale_after_ms = host->stale_after_ms;
    settings->no_grace = host->link_grace_ms == 0;

    unsigned interval_ms = MIN(SCAN_INTERVAL_DEFAULT_MS, host->stale_after_ms / 4);
    if (section_unsigned(section, "scan_interval_ms", 1, SCAN_INTERVAL_MAX_MS, &interval_ms) &&
        interval_ms >= host->stale_after_ms)
        section_error(section, "scan_interval_ms",
                      "must be less than stale_after_ms (%u), or the "
                      "transmitters fail between scans",
                      host->stale_after_ms);
    *scan_interval = interval_ms * USEC_PER_MS;
}

void field_line_read_tcp_keys(struct section *section, bool connects,
                              struct master_settings *settings) {
    static const char *const keys[] = {"framing", "connect_delay_ms"};
    unsigned framing;
    section_intended(section, DOUBTS_OF_SOURCE);
    if (section_word(section, "framing", framing_names, &framing))
        settings->framing = framing;
    section_unsigned(section, "connect_delay_ms", 0, CONNECT_DELAY_MAX_MS,
                     &settings->connect_delay_ms);
    for (size_t i = 0; i < ARRAY_LENGTH(keys) && !connects; i++)
        if (section_get(section, keys[i]))
            section_error(section, keys[i], "is for a source on TCP, and this has no 'connect'");
}

void field_line_claim_server(struct section *section, struct mtl838d_host *host,
                             const struct master_settings *settings, const char *endpoint) {
    if (settings->framing != FRAMING_MBAP && !host->claim_server(host, endpoint))
        section_doubt(section, DOUBT_SHARED_SERVER, section_intended(section, DOUBTS_OF_SOURCE),
                      "connect",
                      "%s is in use already, and a transparent device server may give each client "
                      "the other's replies; put all its modules in one source",
                      endpoint);
}

void field_line_describe_mode(const struct master_settings *settings,
                              char mode[FIELD_LINE_MODE_SIZE]) {
    if (settings->device)
        serial_describe(&settings->serial, mode, FIELD_LINE_MODE_SIZE);
    else
        snprintf(mode, FIELD_LINE_MODE_SIZE, "%s", framing_descriptions[settings->framing]);
}

void field_line_log_name(struct mtl838d_host *host, const char *location, const char *problem) {
    if (problem)
        plugin_log(host, MTL838D_WARNING,
                   "%s: %s; its last address serves until this source restarts", location, problem);
    else
        plugin_log(host, MTL838D_INFO, "%s can be looked up again", location);
}

char *field_line_claim_device(struct mtl838d_host *host, unsigned line, const char *path) {
    char *resolved = path_resolve(host->config_dir, path);
    if (resolved)
        host->claim_device(host, line, resolved);
    return resolved;
}
