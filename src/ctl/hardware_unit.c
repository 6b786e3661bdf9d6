#include "ctl/hardware_unit.h"

#include "modbus/frame.h"

#include <errno.h>
#include <string.h>

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct unit *unit = userdata;
    unit->answered = true;
    unit->result = result;
    if (result == 0)
        unit->reply = *reply;
}

static void on_changed(void *userdata, const char *problem) {
    struct unit *unit = userdata;
    snprintf(unit->line_problem, sizeof unit->line_problem, "%s", problem ? problem : "");
    unit->master_heard |= master_hears_another(unit->master);
}

static void on_traffic(void *userdata, enum mtl838d_traffic kind, UNUSED const uint8_t *bytes,
                       UNUSED size_t length) {
    struct unit *unit = userdata;
    unit->stray_frames += kind == MTL838D_STRAY_FRAME;
}

const char *unit_location(const struct unit *unit) {
    return unit->options->master.device ? unit->options->master.device : unit->options->connect;
}

void unit_open(struct unit *unit, const struct options *options) {
    static const struct master_hooks hooks = {
        .answered = on_answered, .changed = on_changed, .traffic = on_traffic};
    if (!options->master.device == !options->connect)
        usage_error(
            "name the unit's line with --device PATH, or a gateway with --connect HOST:PORT");
    if (!options->address && !options->unit_id_zero)
        usage_error("name the unit's Modbus address with --address N");
    *unit = (struct unit){.options = options, .address = options->address};
    int r = sd_event_new(&unit->loop);
    if (r >= 0)
        r = master_new(unit->loop, &options->master, &hooks, unit, &unit->master);
    if (r < 0)
        fail(EXIT_UNREACHABLE, "%s", strerror(-r));
}

void unit_close(struct unit *unit) {
    master_free(TAKE(unit->master));
    unit->loop = sd_event_unref(unit->loop);
}

void unit_exit(struct unit *unit, int status) {
    if (unit->aftermath)
        complain("%s", unit->aftermath);
    unit_close(unit);
    exit(status);
}

void unit_show_progress(const char *doing, unsigned done, unsigned total) {
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\r%s registers: %u of %u\033[K", doing, done, total);
}

void unit_clear_progress(void) {
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}

void unit_listen(struct unit *unit, usec_t time) {
    if (unit->options->connect && unit->options->master.framing == FRAMING_MBAP)
        return;
    for (usec_t now = clock_now(), end = now + time; now < end && !unit->master_heard;
         now = clock_now()) {
        if (sd_event_run(unit->loop, end - now) < 0)
            return;
        /* Some lines carry only the replies. One may be for a master that has just stopped. */
        unit->master_heard |= unit->stray_frames > 1;
        if (unit->line_problem[0])
            return;
    }
}

int unit_ask(struct unit *unit, struct frame request) {
    unit->answered = false;
    master_ask(unit->master, &request);
    while (!unit->answered)
        if (sd_event_run(unit->loop, UINT64_MAX) < 0)
            return -ENODEV;
    return unit->result;
}

static bool is_refusal_to_write(int result) {
    return result == EXCEPTION_NEGATIVE_ACKNOWLEDGE || result == EXCEPTION_ILLEGAL_FUNCTION;
}

static void give_up(struct unit *unit, int result, const char *doing, unsigned place) {
    const struct options *options = unit->options;
    char mode[32];
    serial_describe(&options->master.serial, mode, sizeof mode);
    unit_clear_progress();
    if (result == -ENODEV)
        complain("cannot use %s: %s", unit_location(unit), unit->line_problem);
    else if (result < 0 && options->connect)
        complain("no answer from address %u through %s to %s %05u; check --address, --framing, the "
                 "gateway's "
                 "line settings against the unit's switches, and that it has a free connection",
                 unit->address, options->connect, doing, place);
    else if (result < 0)
        complain("no answer from address %u on %s (%s) to %s %05u; check --address, --baud, "
                 "--parity and --mode against its switches (from the factory: 9600 baud), the "
                 "wiring, that no other master is on the line, and that the MODE-COM link is off",
                 unit->address, unit_location(unit), mode, doing, place);
    else
        complain("the unit answered %s %05u with %s%s", doing, place, master_strerror(result),
                 is_refusal_to_write(result)
                     ? "; is it write-protected (switch 101, lever 7), or no MTL838B?"
                     : "");
    if (result == -ETIMEDOUT && master_stray(unit->master))
        complain("what came instead was %s", master_stray(unit->master));
    unit_exit(unit, result < 0 ? EXIT_UNREACHABLE : EXIT_NO);
}

/* False for a closed gate. */
static bool read_registers(struct unit *unit, enum function function, unsigned start,
                           unsigned count, uint16_t *values) {
    bool inputs = function == FUNCTION_READ_INPUTS;
    int result = unit_ask(unit, query_make((uint8_t)unit->address, function, start, count));
    if (result != 0 && !(inputs && result == EXCEPTION_DEVICE_FAILURE))
        give_up(unit, result, "a read of", (inputs ? IMAGE_LOCATION : HOLDING_LOCATION) + start);
    for (unsigned i = 0; i < count && result == 0; i++)
        values[i] = query_item(&unit->reply, i);
    return result == 0;
}

int unit_probe(struct unit *unit) {
    unsigned last = HOLDING_COUNT - 2;
    int result = unit_ask(unit, query_make((uint8_t)unit->address, FUNCTION_READ_HOLDING, last, 2));
    if (result == -ENODEV)
        give_up(unit, result, "a read of", HOLDING_LOCATION + last);
    return result;
}

void unit_read_holding(struct unit *unit, unsigned start, unsigned count, uint16_t *values) {
    read_registers(unit, FUNCTION_READ_HOLDING, start, count, values);
}

void unit_require_defined(const struct unit *unit, const struct database *database) {
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        char name[REGISTER_NAME_SIZE];
        holding_register_name(address, name);
        if (!database_accepts(address, database->holding[address]))
            fail(EXIT_NO,
                 "the unit's %s (%u) is %u, which the manual does not define; is address %u an "
                 "MTL838B, and is its memory sound?",
                 name, HOLDING_LOCATION + address, database->holding[address], unit->address);
    }
}

bool unit_read_image(struct unit *unit, unsigned count, uint16_t *image) {
    for (unsigned start = 0; start < count; start += REGISTERS_PER_REQUEST)
        if (!read_registers(unit, FUNCTION_READ_INPUTS, start,
                            MIN(count - start, REGISTERS_PER_REQUEST), image + start))
            return false;
    return true;
}

bool unit_is_locked(struct unit *unit, const struct database *present) {
    int result = unit_ask(
        unit, query_write((uint8_t)unit->address, HOLDING_TAG, 1, &present->holding[HOLDING_TAG]));
    if (result != 0 && !is_refusal_to_write(result))
        give_up(unit, result, "a write to", HOLDING_LOCATION + HOLDING_TAG);
    return result != 0;
}

void unit_write(struct unit *unit, unsigned start, unsigned count, const uint16_t *values) {
    for (unsigned done = 0; done < count; done += REGISTERS_PER_REQUEST) {
        unit_show_progress("Writing", done, count);
        int result =
            unit_ask(unit, query_write((uint8_t)unit->address, start + done,
                                       MIN(count - done, REGISTERS_PER_REQUEST), values + done));
        if (result != 0)
            give_up(unit, result, "a write to", HOLDING_LOCATION + start + done);
    }
    unit_clear_progress();
}

void unit_write_coil(struct unit *unit, enum coil coil, bool on) {
    int result = unit_ask(
        unit, query_make((uint8_t)unit->address, FUNCTION_WRITE_COIL, coil, on ? COIL_ON : 0));
    if (result != 0)
        give_up(unit, result, "a write to coil", coil + 1);
}
