/*
 * A UART gives the right data bits whatever the parity is, if it has the baud rate and about the
 * right length of character. So good frames prove only the rate and the mode, and the search first
 * looks for those. Then it finds the parity under which the frames stay good.
 */
#include "ctl/survey/line_search.h"

#include "ctl/output/progress.h"
#include "modbus/ascii_framer.h"

#include <ctype.h>

#define FRAMES_TO_CONFIRM 4
#define BYTES_TO_REJECT 64
/* Listening may begin in a long frame, and then needs another whole one. */
#define TWO_FRAMES (2 * (size_t)RTU_FRAME_MAX)

/* How long a setting is tried, from its first byte: briefly at first, and then thoroughly. */
static const struct round {
    usec_t time;
    size_t bytes;
} rounds[] = {{200 * USEC_PER_MS, 32}, {2 * USEC_PER_S, RTU_FRAME_MAX}};

struct search {
    struct tap *tap;
    usec_t patience;
    bool any_byte, interrupted;
    /* With the present settings. */
    uint64_t frames, good_bytes;
};

static bool is_ascii_mode_character(uint8_t byte) {
    uint8_t character = ascii_character(byte);
    return isxdigit(character) || character == ':' || character == '\r' || character == '\n';
}

/* A stretch of ASCII traffic can pass the CRC by chance, and then does so in every round. */
static bool is_ascii_traffic(const struct frame *frame) {
    for (size_t i = 0; i < frame->length; i++)
        if (!is_ascii_mode_character(frame->pdu[i]))
            return false;
    return is_ascii_mode_character(frame->address);
}

static void on_heard(void *userdata, const struct frame *frame) {
    struct search *search = userdata;
    if (!search->tap->slave.serial.ascii && is_ascii_traffic(frame))
        return;
    search->frames++;
    search->good_bytes += frame_wire_length(frame, search->tap->slave.serial.ascii);
}

static bool tune(struct search *search, const struct serial_settings *serial, bool checks_parity) {
    static const struct slave_hooks hooks = {.heard = on_heard};
    search->frames = search->good_bytes = 0;
    return tap_tune(search->tap, serial, checks_parity, &hooks, search);
}

static bool listen_until(struct search *search, usec_t deadline) {
    search->interrupted = !tap_listen(search->tap);
    search->any_byte |= search->tap->counts.bytes > 0;
    return !search->interrupted && clock_now() < deadline;
}

static usec_t time_for(const struct serial_settings *serial, size_t bytes) {
    return serial_wire_time(serial, serial->ascii ? 2 * bytes : bytes);
}

static bool has_listened_for(const struct search *search, usec_t time) {
    const struct tap_counts *counts = &search->tap->counts;
    return counts->bytes > 0 && clock_now() >= counts->first_byte_at + time;
}

static bool hears_a_frame(struct search *search, const struct serial_settings *serial,
                          usec_t time) {
    usec_t deadline = clock_now() + search->patience + time;
    if (!tune(search, serial, false))
        return false;
    while (listen_until(search, deadline) && search->frames == 0 && !has_listened_for(search, time))
        continue;
    return search->frames > 0;
}

static bool is_mostly_good(const struct search *search) {
    return search->frames > 0 && 2 * search->good_bytes >= search->tap->counts.bytes;
}

/*
 * A lack of frames proves nothing by itself. Listening begins in mid-frame, and on a busy line a
 * USB adapter hides most pauses, so the first good frame can be long in coming.
 */
static bool is_clearly_wrong(const struct search *search) {
    const struct tap_counts *counts = &search->tap->counts;
    return counts->bytes >= BYTES_TO_REJECT && 4 * search->good_bytes < counts->bytes &&
           8 * counts->parity_errors >= counts->bytes;
}

static bool confirms(struct search *search, const struct serial_settings *serial) {
    usec_t time = time_for(serial, TWO_FRAMES), deadline = clock_now() + search->patience + time;
    if (!tune(search, serial, true))
        return false;
    while (listen_until(search, deadline)) {
        if (search->frames >= FRAMES_TO_CONFIRM && is_mostly_good(search))
            return true;
        if (is_clearly_wrong(search) && has_listened_for(search, time))
            return false;
    }
    return !search->interrupted && is_mostly_good(search);
}

/* Heard with 8 data bits, a 7-bit character has its parity or its stop bit in the top one. */
static void find_seven_bits(const struct tap_counts *counts, struct serial_settings *serial) {
    uint64_t few = counts->bytes / 8, most = counts->bytes - few;
    if (!serial->ascii || counts->top_bit_set <= few)
        return;
    serial->data_bits = 7;
    serial->parity = counts->top_bit_set >= most ? PARITY_NONE
                     : counts->odd_ones >= most  ? PARITY_ODD
                                                 : PARITY_EVEN;
    if (serial->parity == PARITY_NONE)
        serial->stop_bits = 2;
}

static bool find_parity(struct search *search, struct serial_settings *serial) {
    /* Without parity nothing is checked, so that comes last. */
    static const enum parity parities[] = {PARITY_EVEN, PARITY_ODD, PARITY_NONE};
    for (size_t i = 0; i < ARRAY_LENGTH(parities) && !search->interrupted; i++) {
        serial->parity = parities[i];
        if (confirms(search, serial)) {
            find_seven_bits(&search->tap->counts, serial);
            return true;
        }
    }
    return false;
}

/* One setting for each rate, mode and length of character among the candidates. */
static size_t list_probes(const struct line_candidate *candidates, size_t count,
                          struct serial_settings probes[LINE_CANDIDATES_MAX]) {
    size_t listed = 0;
    for (size_t i = 0; i < count; i++) {
        struct serial_settings probe = candidates[i].serial;
        if (probe.parity != PARITY_NONE) {
            probe.parity = probe.data_bits == 7 ? PARITY_NONE : PARITY_EVEN;
            probe.data_bits = 8;
        }
        bool known = false;
        for (size_t k = 0; k < listed; k++)
            known |= serial_equal(&probes[k], &probe);
        if (!known)
            probes[listed++] = probe;
    }
    return listed;
}

static usec_t trial_time(const struct serial_settings *probes, size_t count, size_t trial) {
    const struct round *round = &rounds[trial / count];
    return round->time + time_for(&probes[trial % count], round->bytes);
}

enum search_result line_search(struct tap *tap, const struct line_candidate *candidates,
                               size_t count, usec_t patience, struct serial_settings *found) {
    struct search search = {.tap = tap, .patience = patience};
    struct serial_settings probes[LINE_CANDIDATES_MAX];
    count = list_probes(candidates, count, probes);
    size_t trials = count * ARRAY_LENGTH(rounds);
    usec_t left = 0, began_at = clock_now();
    for (size_t trial = 0; trial < trials; trial++)
        left += trial_time(probes, count, trial);

    for (size_t trial = 0; trial < trials; trial++) {
        usec_t time = trial_time(probes, count, trial);
        char mode[32];
        *found = probes[trial % count];
        serial_describe(found, mode, sizeof mode);
        progress_show(left, "Listening at %s", mode);
        left -= time;
        if (hears_a_frame(&search, found, time) && find_parity(&search, found))
            return SEARCH_FOUND;
        if (search.interrupted)
            return SEARCH_INTERRUPTED;
        if (!search.any_byte && clock_now() >= began_at + patience)
            return SEARCH_SILENT;
    }
    return search.any_byte ? SEARCH_ONLY_NOISE : SEARCH_SILENT;
}
