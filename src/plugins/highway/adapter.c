#include "plugins/highway/adapter.h"

#include "base/timer.h"

static struct transmitter_scan *current_scan(struct adapter *adapter) {
    return &adapter->scans[adapter->number - 1];
}

static void read_block(struct adapter *adapter, int what, unsigned start, unsigned count) {
    struct frame request = query_make(adapter->address, FUNCTION_READ_INPUTS, start, count);
    adapter->asked = what;
    adapter->round_has_reads = true;
    master_ask(adapter->master, &request);
}

static void report_round(const struct adapter *adapter) {
    struct mtl838d_host *host = adapter->host;
    host->set_module(host, adapter->highway, adapter->address,
                     adapter->round_error[0] ? adapter->round_error : NULL);
    host->end_round(host, adapter->highway, clock_now() - adapter->round_began);
}

static void next_transmitter(struct adapter *adapter) {
    while (++adapter->number <= HIGHWAY_TRANSMITTERS) {
        if (adapter->host->describe(adapter->host, adapter->number, &adapter->expected)) {
            adapter->asked_at = clock_now();
            read_block(adapter, ASKED_SCAN, HIGHWAY_SCAN_BLOCK(adapter->number), SCAN_LENGTH);
            return;
        }
        *current_scan(adapter) = (struct transmitter_scan){0};
        adapter->hearing[adapter->number - 1] = HEARING_UNKNOWN;
    }
    if (adapter->round_has_reads)
        report_round(adapter);
    timer_set(adapter->timer, adapter->round_began + adapter->scan_interval);
}

static void lose_transmitter(struct adapter *adapter, const char *problem) {
    enum hearing *hearing = &adapter->hearing[adapter->number - 1];
    if (*hearing != HEARING_DOWN) {
        *hearing = HEARING_DOWN;
        plugin_log(adapter->host, MTL838D_WARNING, "highway %u: transmitter %u is not heard: %s",
                   adapter->highway, adapter->number, problem);
        adapter->heard(adapter->userdata, adapter->number, NULL, 0);
    }
    next_transmitter(adapter);
}

static void finish_transmitter(struct adapter *adapter) {
    struct transmitter_scan *scan = current_scan(adapter);
    enum hearing *hearing = &adapter->hearing[adapter->number - 1];
    struct mtl838d_sample sample;
    bool fresh = transmitter_scan_take_sample(scan, &sample);
    /* If we were stalled, the reply has waited for us, and the daemon would take it as new. */
    if (clock_now() - adapter->asked_at >= adapter->host->stale_after_ms * USEC_PER_MS) {
        lose_transmitter(adapter, "reading it took longer than stale_after_ms");
        return;
    }
    if (fresh) {
        if (*hearing == HEARING_DOWN)
            plugin_log(adapter->host, MTL838D_INFO, "highway %u: transmitter %u is heard again",
                       adapter->highway, adapter->number);
        *hearing = HEARING_UP;
        adapter->heard(adapter->userdata, adapter->number, &sample, clock_now() - scan->fresh_at);
    }
    uint16_t frequency = (uint16_t)adapter->expected.line_frequency;
    if (scan->block[SCAN_FREQUENCY] == frequency) {
        next_transmitter(adapter);
        return;
    }
    struct frame request =
        query_write(adapter->address, HIGHWAY_FREQUENCY_SETTING(adapter->number), 1, &frequency);
    adapter->asked = ASKED_FREQUENCY;
    master_ask(adapter->master, &request);
}

static void on_scan(struct adapter *adapter, const struct frame *reply) {
    struct transmitter_scan *scan = current_scan(adapter);
    const char *problem =
        transmitter_scan_update(scan, reply, adapter->expected.type,
                                adapter->host->stale_after_ms * USEC_PER_MS, clock_now());
    /* Its counter has moved at some time since the read before this one was asked for. */
    usec_t now = clock_now();
    if (scan->asked_at)
        scan->fresh_at = now - pace_delay(&scan->pace, now - scan->asked_at);
    scan->asked_at = adapter->asked_at;
    if (problem)
        lose_transmitter(adapter, problem);
    else if (transmitter_scan_needs_calibration(scan))
        read_block(adapter, ASKED_CALIBRATION, HIGHWAY_CALIBRATION_BLOCK(adapter->number),
                   CALIBRATION_LENGTH);
    else
        finish_transmitter(adapter);
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct adapter *adapter = userdata;
    if (adapter->asked == ASKED_FREQUENCY) {
        if (result > 0 && !adapter->frequency_refused)
            plugin_log(adapter->host, MTL838D_WARNING, "highway %u: the adapter refuses %u Hz: %s",
                       adapter->highway, adapter->expected.line_frequency, master_strerror(result));
        adapter->frequency_refused = result > 0;
        next_transmitter(adapter);
    } else if (result != 0) {
        transmitter_scan_interrupt(current_scan(adapter));
        snprintf(adapter->round_error, sizeof adapter->round_error, "%s",
                 master_explain(adapter->master, result));
        lose_transmitter(adapter, adapter->round_error);
    } else if (adapter->asked == ASKED_SCAN) {
        on_scan(adapter, reply);
    } else {
        transmitter_scan_set_calibration(current_scan(adapter), reply);
        finish_transmitter(adapter);
    }
}

static void on_changed(void *userdata, const char *problem) {
    struct adapter *adapter = userdata;
    plugin_log_link(adapter->host, adapter->location, problem, &adapter->line_down);
    adapter->host->set_line(adapter->host, adapter->highway, adapter->location, adapter->mode,
                            problem);
    if (master_hears_another(adapter->master))
        adapter->host->set_cause(adapter->host, adapter->highway, 0, MTL838D_OTHER_MASTER);
}

static void on_traffic(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes,
                       size_t length) {
    struct adapter *adapter = userdata;
    adapter->host->traffic(adapter->host, adapter->highway, kind, bytes, length);
}

static void on_name_changed(void *userdata, const char *problem) {
    struct adapter *adapter = userdata;
    field_line_log_name(adapter->host, adapter->location, problem);
}

static int on_round(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct adapter *adapter = userdata;
    adapter->round_began = clock_now();
    adapter->round_has_reads = false;
    adapter->round_error[0] = '\0';
    adapter->number = 0;
    next_transmitter(adapter);
    return 0;
}

int adapter_start(struct adapter *adapter, sd_event *loop, const struct master_settings *settings) {
    static const struct master_hooks hooks = {on_answered, on_changed, on_name_changed, on_traffic,
                                              NULL};
    struct master_settings own = *settings;
    own.device = adapter->connects ? NULL : adapter->location;
    own.peer = adapter->peer;
    field_line_describe_mode(&own, adapter->mode);
    adapter->host->set_line(adapter->host, adapter->highway, adapter->location, adapter->mode,
                            NULL);
    int r = master_new(loop, &own, &hooks, adapter, &adapter->master);
    if (r >= 0)
        r = timer_new(loop, on_round, adapter, &adapter->timer);
    if (r >= 0)
        timer_set(adapter->timer, 0);
    return r;
}

void adapter_clear(struct adapter *adapter) {
    master_free(adapter->master);
    sd_event_source_disable_unref(adapter->timer);
    free(adapter->location);
}
