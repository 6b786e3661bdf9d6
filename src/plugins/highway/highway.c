/*
 * The `highway` plugin: MTL831B and MTL832 transmitters through one or two highway adapters.
 * Every new scan from either highway is pushed, so losing one needs no change-over. With both
 * lost nothing is pushed, and the daemon fails the transmitter after stale_after_ms.
 */
#include "plugins/common/field_line.h"
#include "plugins/highway/adapter.h"

#include <errno.h>
#include <string.h>

#define HIGHWAYS 2
#define ADAPTER_SCAN_MS 2000 /* the longest that an adapter may take */

struct highway_source {
    struct mtl838d_host *host;
    struct master_settings settings;
    unsigned adapter_count;
    struct adapter adapters[HIGHWAYS];
    bool has_waited[HIGHWAY_TRANSMITTERS];
};

static unsigned highways_where(const struct highway_source *source, unsigned number,
                               enum hearing hearing) {
    unsigned highways = 0;
    for (unsigned i = 0; i < source->adapter_count; i++)
        if (source->adapters[i].hearing[number - 1] == hearing)
            highways |= MTL838D_HIGHWAY_1 << i;
    return highways;
}

static void on_heard(void *userdata, unsigned number, const struct mtl838d_sample *scan,
                     usec_t age) {
    struct highway_source *source = userdata;
    struct mtl838d_highways highways = {highways_where(source, number, HEARING_UP),
                                        highways_where(source, number, HEARING_DOWN)};
    if (!scan) {
        source->host->set_highways(source->host, number, highways);
        return;
    }
    /* The other highway gets one scan to be heard, so that a start does not show it as failed. */
    bool waits = highways_where(source, number, HEARING_UNKNOWN) && !source->has_waited[number - 1];
    source->has_waited[number - 1] = true;
    if (waits)
        return;
    struct mtl838d_sample sample = *scan;
    sample.highways = highways;
    source->host->update(source->host, number, UINT32_MAX, &sample, age);
}

static void destroy(void *instance) {
    struct highway_source *source = instance;
    for (unsigned i = 0; i < HIGHWAYS; i++)
        adapter_clear(&source->adapters[i]);
    free(source);
}

static char *read_location(struct section *section, const struct master_settings *settings,
                           struct adapter *adapter, const char *text) {
    if (!text || !text[0])
        return NULL;
    if (!adapter->connects)
        return field_line_claim_device(adapter->host, section_line(section, "adapters"), text);
    field_line_claim_server(section, adapter->host, settings, text);
    return endpoint_parse(text, &adapter->peer) < 0 ? NULL : strdup(text);
}

/* A highway has no modules, so these terminals have no number. */
static void claim_terminals(struct mtl838d_host *host, usec_t scan_interval) {
    const struct mtl838d_terminal terminal = {
        .scan_ms = MAX(ADAPTER_SCAN_MS, (unsigned)(scan_interval / USEC_PER_MS))};
    for (unsigned number = 1; number <= HIGHWAY_TRANSMITTERS; number++)
        for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
            host->claim_terminal(host, number, channel, &terminal);
}

static void read_adapters(struct section *section, struct highway_source *source) {
    bool connects = section_get(section, "connect");
    const char *key = connects ? "connect" : "adapters";
    const char *allowed =
        connects ? "one or two hosts with ports, as [ \"192.0.2.7:4001\", \"192.0.2.8:4001\" ]"
                 : "one or two serial devices, as [ \"/dev/ttyUSB0\", \"/dev/ttyUSB1\" ]";
    unsigned address = 1;
    usec_t scan_interval;
    field_line_read_keys(section, source->host, "adapters", &source->settings, &scan_interval);
    claim_terminals(source->host, scan_interval);
    field_line_read_tcp_keys(section, connects, &source->settings);
    section_unsigned(section, "address", 1, ADDRESS_MAX, &address);
    if (connects && section_get(section, "adapters"))
        section_error(section, "connect", "a source has 'adapters' or 'connect', not both");
    if (!section_require(section, key, allowed))
        return;

    const config_setting_t *list = section_get(section, key);
    unsigned count = config_setting_is_list(list) ? (unsigned)config_setting_length(list) : 0;
    for (unsigned i = 0; i < MIN(count, HIGHWAYS); i++) {
        struct adapter adapter = {.host = source->host,
                                  .highway = i + 1,
                                  .address = (uint8_t)address,
                                  .connects = connects,
                                  .scan_interval = scan_interval,
                                  .heard = on_heard,
                                  .userdata = source};
        adapter.location = read_location(section, &source->settings, &adapter,
                                         config_setting_get_string_elem(list, (int)i));
        if (adapter.location)
            source->adapters[source->adapter_count++] = adapter;
    }
    if (count == 0 || source->adapter_count != count)
        section_refuse(section, key, allowed);
}

static int create(struct mtl838d_host *host, const config_setting_t *settings, void **instance) {
    struct highway_source *source = calloc(1, sizeof *source);
    if (!source)
        return -ENOMEM;
    source->host = host;
    struct diagnostics diagnostics = {0};
    struct section section;
    plugin_keys_begin(&section, settings, "a highway source", &diagnostics);
    read_adapters(&section, source);
    int r = plugin_keys_finish(&section, host);
    if (r < 0)
        destroy(source);
    else
        *instance = source;
    return r;
}

static int start(void *instance, sd_event *loop) {
    struct highway_source *source = instance;
    for (unsigned number = HIGHWAY_TRANSMITTERS + 1; number <= MTL838D_TRANSMITTER_MAX; number++)
        source->host->fail(source->host, number, "a highway has only transmitters 1 to 4");
    int r = 0;
    for (unsigned i = 0; i < source->adapter_count && r >= 0; i++)
        r = adapter_start(&source->adapters[i], loop, &source->settings);
    return r;
}

const struct mtl838d_plugin mtl838d_plugin = {MTL838D_PLUGIN_VERSION, create, start, destroy};
