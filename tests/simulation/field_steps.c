/* The field's faults. Each tells trouble.h how long it keeps a device from giving its readings. */
#include "plant/expected.h"
#include "plant/units.h"
#include "steps.h"
#include "trouble.h"

static void extend(usec_t *until, usec_t duration) {
    *until = MAX(*until, now + duration);
}

static struct field_device *module_of(const struct step *step) {
    return &fields[step->side].devices[step->target % design.modules];
}

static struct field_device *device_of(const struct step *step) {
    unsigned index = step->target % (design.modules + design.highways);
    return &fields[step->side]
                .devices[index < design.modules ? index : index - design.modules + MODULES_MAX];
}

static bool spoil_frame(const struct step *step, enum frame_fault fault, usec_t lateness) {
    struct field_device *device = device_of(step);
    device->next_frame = fault;
    device->lateness = lateness;
    return true;
}

static bool frame_lost(const struct step *step) {
    return spoil_frame(step, FRAME_LOST, 0);
}

static bool frame_damaged(const struct step *step) {
    return spoil_frame(step, FRAME_DAMAGED, 0);
}

static bool reply_late(const struct step *step) {
    return spoil_frame(step, FRAME_LATE, MIN(step->duration, 3 * SECOND));
}

static bool reply_repeated(const struct step *step) {
    return spoil_frame(step, FRAME_REPEATED, 0);
}

static bool exception_once(const struct step *step) {
    return spoil_frame(step, FRAME_REFUSED, 0);
}

static bool exceptions(const struct step *step) {
    extend(&device_of(step)->failing_until, step->duration);
    trouble_add(step->side, device_of(step)->index, step->duration);
    return true;
}

static bool module_busy(const struct step *step) {
    extend(&module_of(step)->busy_until, step->duration);
    trouble_add(step->side, module_of(step)->index, step->duration);
    return true;
}

/* It boots when it returns, which takes a second at least where it has to warm up. */
static void take_away(struct field_device *device, usec_t duration) {
    duration = MAX(duration, design.warm_up_ms ? SECOND : 0);
    if (now >= device->away_until)
        device->away_since = now;
    extend(&device->away_until, duration);
    device->booted_at = device->away_until;
    device->frozen_until = device->end.out.length = 0;
    trouble_add(device->side, device->index, duration);
}

static bool device_away(const struct step *step) {
    take_away(device_of(step), step->duration);
    return true;
}

static bool transmitter_away(const struct step *step) {
    unsigned first =
        step->target % design.modules / design.per_transmitter * design.per_transmitter;
    for (unsigned place = first; place < MIN(first + design.per_transmitter, design.modules);
         place++)
        take_away(&fields[step->side].devices[expected.module_at[place]], step->duration);
    return true;
}

static bool device_frozen(const struct step *step) {
    struct field_device *device = device_of(step);
    if ((device->index < MODULES_MAX && !design.heartbeat) || now < device->away_until)
        return false;
    if (now >= device->frozen_until)
        device->frozen_at = now;
    extend(&device->frozen_until, step->duration);
    trouble_add(device->side, device->index, step->duration);
    return true;
}

static bool line_cut(const struct step *step) {
    struct bus_end *end = design.link == LINK_SERIAL ? &fields[step->side].uart.end
                                                     : &fields[step->side].gateway.end.end;
    extend(&end->cut_until, step->duration);
    trouble_add_to_modules(step->side, step->duration);
    return true;
}

static bool highway_cut(const struct step *step) {
    if (design.highways == 0)
        return false;
    struct field_device *adapter =
        &fields[step->side].devices[MODULES_MAX + step->target % design.highways];
    extend(&adapter->deaf_to_highway_until, step->duration);
    trouble_add(step->side, adapter->index, step->duration);
    return true;
}

static bool adapter_unplugged(const struct step *step) {
    if (design.link != LINK_SERIAL)
        return false;
    uart_unplug(&fields[step->side].uart, now + step->duration);
    trouble_add_to_modules(step->side,
                           step->duration + SECOND); /* it is looked for twice a second */
    return true;
}

static void on_reopened(struct uart *uart) {
    for (unsigned module = 0; module < MODULES_MAX; module++)
        trouble_end(field_of(uart)->side, module);
}

static bool adapter_deaf(const struct step *step) {
    if (design.link != LINK_SERIAL)
        return false;
    fields[step->side].uart.deaf = true;
    fields[step->side].uart.cured = on_reopened;
    trouble_add_to_modules(step->side, USEC_NEVER);
    return true;
}

static bool connection_closed(const struct step *step) {
    if (design.link == LINK_SERIAL)
        return false;
    gateway_close_connections(&fields[step->side].gateway);
    trouble_add_to_modules(step->side, FRAME_COST);
    return true;
}

static bool connection_refused(const struct step *step) {
    if (!connection_closed(step))
        return false;
    extend(&fields[step->side].gateway.refusing_until, step->duration);
    trouble_add_to_modules(step->side, step->duration);
    return true;
}

static bool connection_silent(const struct step *step) {
    if (design.link == LINK_SERIAL)
        return false;
    gateway_silence_connections(&fields[step->side].gateway);
    trouble_add_to_modules(step->side, SILENCE_COST);
    return true;
}

static bool second_client(const struct step *step) {
    /* The daemon gives way for twice the other's longest pause, which may be a minute. */
    if (design.link != LINK_SERVER ||
        had_trouble(step->side, TROUBLE_OTHER_MASTER, now - 65 * SECOND))
        return false;
    gateway_share(&fields[step->side].gateway, module_of(step)->index, step->duration);
    trouble_add(step->side, TROUBLE_OTHER_MASTER, step->duration + SECOND);
    return true;
}

static bool unit_rescaled(const struct step *step) {
    if (!design.units)
        return false;
    unit_rescale(module_of(step));
    trouble_add(step->side, module_of(step)->index, SETTINGS_COST);
    return true;
}

/* The unit answers, and says that its transmitter has failed. */
static bool unit_deaf(const struct step *step) {
    struct field_device *unit = module_of(step);
    if (!design.units || now < unit->deaf_to_highway_until + SECOND)
        return false;
    unit->deaf_to_highway_since = now;
    unit->deaf_to_highway_until = now + step->duration;
    trouble_add(step->side, unit->index, step->duration + SECOND);
    return true;
}

const struct step_kind field_steps[] = {
    {"frame-lost", frame_lost},
    {"frame-damaged", frame_damaged},
    {"reply-late", reply_late},
    {"reply-repeated", reply_repeated},
    {"exception-once", exception_once},
    {"exceptions", exceptions},
    {"module-busy", module_busy},
    {"device-away", device_away},
    {"transmitter-away", transmitter_away},
    {"device-frozen", device_frozen},
    {"line-cut", line_cut},
    {"highway-cut", highway_cut},
    {"adapter-unplugged", adapter_unplugged},
    {"adapter-deaf", adapter_deaf},
    {"connection-closed", connection_closed},
    {"connection-refused", connection_refused},
    {"connection-silent", connection_silent},
    {"second-client", second_client},
    {"unit-rescaled", unit_rescaled},
    {"unit-deaf", unit_deaf},
    {0},
};
