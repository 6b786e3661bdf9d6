#include "plugins/common/rounds.h"

#include "base/fingerprint.h"
#include "base/text.h"
#include "base/timer.h"

#include <errno.h>
#include <limits.h>
#include <string.h>

void rounds_read_keys(struct rounds *rounds, struct section *section) {
    struct master_settings *settings = &rounds->settings;
    field_line_read_keys(section, rounds->host, "device", settings, &rounds->scan_interval);
    field_line_read_tcp_keys(section, section_get(section, "connect"), settings);
    const char *text;
    if (!section_get(section, "connect")) {
        if (section_require(section, "device", "a serial line; or 'connect' for Modbus TCP") &&
            section_text(section, "device", PATH_MAX, &text))
            settings->device = rounds->location =
                field_line_claim_device(rounds->host, section_line(section, "device"), text);
    } else if (section_get(section, "device")) {
        section_error(section, "connect", "a source has 'device' or 'connect', not both");
    } else if (section_text(section, "connect", PATH_MAX, &text)) {
        rounds->location = strdup(text);
        field_line_claim_server(section, rounds->host, settings, text);
        if (endpoint_parse(text, &settings->peer) < 0)
            section_refuse(section, "connect",
                           "an address or a host name, and a port, such as \"192.0.2.7:502\"");
    }
    if (rounds->location)
        rounds->wiring =
            fingerprint_add(FINGERPRINT_EMPTY, rounds->location, strlen(rounds->location));
}

usec_t rounds_request_time(const struct rounds *rounds, const struct frame *request) {
    const struct master_settings *settings = &rounds->settings;
    return settings->request_gap_ms * USEC_PER_MS +
           (settings->device ? query_wire_time(request, &settings->serial) : 0);
}

unsigned rounds_period_ms(const struct rounds *rounds, usec_t round_time) {
    return (unsigned)howmany(MAX(rounds->scan_interval, round_time), USEC_PER_MS);
}

void rounds_check_time(const struct rounds *rounds, struct section *section, usec_t round_time) {
    unsigned stale_after_ms = rounds->host->stale_after_ms;
    if (round_time < stale_after_ms * USEC_PER_MS)
        return;
    if (rounds->settings.request_gap_ms > 0)
        section_warning(section, "modules",
                        "reading them all takes at least %u ms, so they will go stale between "
                        "scans; raise stale_after_ms (%u) or lower request_gap_ms",
                        (unsigned)(round_time / USEC_PER_MS), stale_after_ms);
    else
        section_warning(section, "modules",
                        "reading them all takes at least %u ms at %u baud, so they will go stale "
                        "between scans; raise stale_after_ms (%u) or the baud rate",
                        (unsigned)(round_time / USEC_PER_MS), rounds->settings.serial.baud,
                        stale_after_ms);
}

void rounds_ask(struct rounds *rounds, const struct frame *request) {
    /* Where one has just been silent more may be, as in a cabinet that has lost its power. */
    bool once = rounds->last_was_silent || !lost_modules_allow_retries(&rounds->lost);
    (once ? master_ask_once : master_ask)(rounds->master, request);
}

static void begin_turn(struct rounds *rounds, unsigned index, bool extra) {
    rounds->turn.index = index;
    rounds->turn.began_at = clock_now();
    rounds->turn.extra = extra;
    rounds->lost.modules[index].ready_at = 0;
    rounds->hooks->begin_turn(rounds->userdata, index);
}

/* Begins the next turn, or waits for its time. */
static void go_on(struct rounds *rounds) {
    struct lost_modules *lost = &rounds->lost;
    usec_t now = clock_now();
    while (rounds->in_round && rounds->next_index < lost->module_count &&
           lost_modules_skip(lost, rounds->next_index, now))
        rounds->next_index++;
    if (rounds->in_round && rounds->next_index == lost->module_count) {
        rounds->in_round = false;
        rounds->host->end_round(rounds->host, ONLY_LINE, now - rounds->round_began);
        rounds->hooks->review(rounds->userdata);
    }
    unsigned index = 0;
    usec_t extra_at = lost_modules_next_extra(lost, rounds->in_round, &index);
    usec_t round_at = rounds->round_began + rounds->scan_interval;
    int overdue = rounds->in_round ? lost_modules_overdue(lost) : -1;
    if (overdue >= 0)
        begin_turn(rounds, (unsigned)overdue, true);
    else if (now >= extra_at && (rounds->in_round ? !rounds->last_was_silent : now < round_at))
        begin_turn(rounds, index, true);
    else if (rounds->in_round)
        begin_turn(rounds, rounds->next_index++, false);
    else
        timer_set(rounds->timer, MIN(extra_at, round_at));
}

static bool is_no_answer(int result) {
    return result < 0 || exception_is_from_gateway((unsigned)result);
}

void rounds_end_turn(struct rounds *rounds, int result) {
    rounds->last_was_silent = is_no_answer(result) && result != -ENODEV;
    lost_modules_end_turn(&rounds->lost, rounds->turn.index,
                          rounds->last_was_silent ? TURN_SILENT
                          : result                ? TURN_REFUSED
                                                  : TURN_READ,
                          rounds->turn.extra, rounds->turn.began_at, clock_now());
    go_on(rounds);
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct rounds *rounds = userdata;
    if (result == -ENODEV) { /* all at once, so that no transmitter is half gone */
        for (unsigned index = 0; index < rounds->lost.module_count; index++)
            rounds->hooks->lost(rounds->userdata, index, result, MTL838D_SILENT);
        rounds->next_index = rounds->lost.module_count;
        rounds_end_turn(rounds, result);
    } else if (result == EXCEPTION_DEVICE_BUSY || is_no_answer(result)) {
        rounds->hooks->lost(rounds->userdata, rounds->turn.index, result,
                            is_no_answer(result) ? MTL838D_SILENT : MTL838D_BUSY);
        rounds_end_turn(rounds, result);
    } else {
        rounds->last_was_silent = false;
        rounds->hooks->answered(rounds->userdata, result, reply);
    }
}

static void on_deceived(void *userdata, uint8_t address) {
    struct rounds *rounds = userdata;
    rounds->hooks->deceived(rounds->userdata, address);
}

static void on_changed(void *userdata, const char *problem) {
    struct rounds *rounds = userdata;
    plugin_log_link(rounds->host, rounds->location, problem, &rounds->line_down);
    rounds->host->set_line(rounds->host, ONLY_LINE, rounds->location, rounds->mode, problem);
    if (master_hears_another(rounds->master))
        rounds->host->set_cause(rounds->host, ONLY_LINE, 0, MTL838D_OTHER_MASTER);
}

static void on_traffic(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes,
                       size_t length) {
    struct rounds *rounds = userdata;
    rounds->host->traffic(rounds->host, ONLY_LINE, kind, bytes, length);
}

static void on_name_changed(void *userdata, const char *problem) {
    struct rounds *rounds = userdata;
    field_line_log_name(rounds->host, rounds->location, problem);
    rounds->lookup_failing = problem;
    rounds->hooks->review(rounds->userdata);
}

static int on_timer(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct rounds *rounds = userdata;
    usec_t now = clock_now();
    if (!rounds->round_began || now >= rounds->round_began + rounds->scan_interval) {
        rounds->round_began = now;
        rounds->next_index = 0;
        rounds->in_round = true;
        lost_modules_begin_round(&rounds->lost, now);
    }
    go_on(rounds);
    return 0;
}

int rounds_start(struct rounds *rounds, sd_event *loop, unsigned module_count,
                 bool several_addresses, const struct rounds_hooks *hooks, void *userdata) {
    static const struct master_hooks of_master = {on_answered, on_changed, on_name_changed,
                                                  on_traffic, on_deceived};
    struct mtl838d_host *host = rounds->host;
    struct master_settings *settings = &rounds->settings;
    rounds->hooks = hooks;
    rounds->userdata = userdata;
    rounds->lost = (struct lost_modules){.module_count = module_count,
                                         .scan_interval = rounds->scan_interval,
                                         .stale_after = host->stale_after_ms * USEC_PER_MS,
                                         .grace = MIN(host->link_grace_ms, host->stale_after_ms) *
                                                  USEC_PER_MS};
    bool gateway = !settings->device && settings->framing == FRAMING_MBAP;
    settings->may_queue = gateway && several_addresses;
    field_line_describe_mode(settings, rounds->mode);
    host->set_line(host, ONLY_LINE, rounds->location, rounds->mode, NULL);
    int r = master_new(loop, settings, &of_master, rounds, &rounds->master);
    if (r >= 0)
        r = timer_new(loop, on_timer, rounds, &rounds->timer);
    if (r >= 0)
        timer_set(rounds->timer, 0);
    return r;
}

void rounds_clear(struct rounds *rounds) {
    master_free(rounds->master);
    sd_event_source_disable_unref(rounds->timer);
    free(rounds->location);
}

void rounds_sum_up(const struct rounds *rounds, unsigned failed, char *problem, size_t size) {
    if (failed > 1)
        text_append(problem, size, "; and %u more", failed - 1);
    if (rounds->lookup_failing)
        text_append(problem, size, "%sits host name cannot be looked up", failed ? "; " : "");
}
