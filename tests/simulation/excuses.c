#include "excuses.h"

#include "plant/standby.h"
#include "plant/units.h"
#include "trouble.h"

/* From a fault's end until its input must be live. */
#define RECOVERY_TIME (10 * SECOND)
/* A reading's age counts from the end of its module's reads, and the scan of a highway or a unit
 * takes a second.
 */
#define READING_TIME (300 * MS)
#define HIGHWAY_READING_TIME (1400 * MS)
#define ROUND_TIME (800 * MS) /* which it takes to see that a heartbeat has changed */

static usec_t stale_after(void) {
    return design.stale_ms * MS;
}

static bool is_on_highway(int sensor) {
    return sensor >= HIGHWAY_SENSORS;
}

static usec_t reading_time(int sensor) {
    return is_on_highway(sensor) || design.units ? HIGHWAY_READING_TIME
                                                 : READING_TIME + design.heartbeat * ROUND_TIME;
}

usec_t start_time(void) {
    usec_t settings_time = design.units ? design.modules * 2 * SETTINGS_COST : 0;
    return stale_after() + design.warm_up_ms * MS + settings_time + 2 * SECOND;
}

/* The manual has stale_after_ms allow for a try of each module that is silent at the same time. */
static bool line_is_overloaded(unsigned side, usec_t since) {
    bool gateway = design.link == LINK_GATEWAY || design.link == LINK_MUTE_GATEWAY;
    usec_t try_time = design.slaves != SLAVES_PLAIN ? 600 * MS : 300 * MS, total = 0;
    if (gateway)
        try_time = MAX(try_time, (design.give_up_ms + 50) * MS);
    for (unsigned module = 0; module < design.modules; module++)
        total += had_trouble(side, module, since) ? try_time : 0;
    /* There a neighbour can cost a module a read, and so a warm-up. */
    if (total > 0 && (gateway || design.slaves != SLAVES_PLAIN))
        total += design.warm_up_ms * MS;
    return total > 0 && total + trouble_since(side, TROUBLE_STALL, since) > stale_after() / 2;
}

static bool warm_up_is_long(void) {
    return design.warm_up_ms * MS >= stale_after() / 2;
}

/*
 * A device may be flagged if it was lately away for half of the grace time. The other half is for
 * the tries that find it again. It need not be away that long if its warm-up outlasts the hold.
 */
static bool device_may_be_flagged(unsigned side, unsigned device) {
    bool module = device < MODULES_MAX;
    usec_t warm_up = module ? design.warm_up_ms * MS : 0;
    usec_t ridden_out = (module ? design.grace_ms * MS : 3 * SECOND) / 2;
    usec_t since = now - RECOVERY_TIME - ridden_out - warm_up;
    if (module && warm_up_is_long())
        ridden_out = 0;
    if (module && fields[side].devices[device].deaf_to_highway_until > since)
        return true; /* a unit says so itself, so there is no grace time */
    if (module && unit_was_one_of_several_rescaled(&fields[side].devices[device], since))
        return true;
    /* Its last reply may have been the other master's, so there is no value to hold. */
    if (module &&
        (had_trouble(side, TROUBLE_OTHER_MASTER, since) || line_is_overloaded(side, since)))
        return true;
    return trouble_since(side, device, since) + trouble_since(side, TROUBLE_STALL, since) >
           ridden_out;
}

static bool source_may_be_flagged(unsigned side, int sensor) {
    if (!is_on_highway(sensor))
        return device_may_be_flagged(side, (unsigned)sensor / SENSORS_PER_MODULE);
    return device_may_be_flagged(side, MODULES_MAX) &&
           (design.highways < 2 || device_may_be_flagged(side, MODULES_MAX + 1));
}

/* The first module of a transmitter gives the cold junction. */
static bool cold_junction_may_be_flagged(unsigned side, const struct poll *poll, unsigned slot,
                                         int sensor) {
    struct settings versions[VERSIONS_MAX];
    const struct expected_receiver *moments[] = {&poll->before,
                                                 &expected.receivers[poll->receiver]};
    for (size_t k = 0; k < 2 && sensor_kind(sensor) == SENSOR_K_IN_MV; k++)
        for (unsigned i = expected_versions(&moments[k]->inputs[slot / 8 * 8], versions); i-- > 0;)
            if (source_may_be_flagged(side, versions[i].sensor))
                return true;
    return false;
}

/*
 * True if all that its transmitter's modules have lately had is one outage, together. One that ends
 * just as the time runs out cannot count, since the modules are found one by one.
 */
static bool transmitter_went_as_one(unsigned side, const struct poll *poll, unsigned slot,
                                    int sensor) {
    usec_t since = now - RECOVERY_TIME - start_time();
    const struct expected_input *inputs = poll->before.inputs + slot / 8 * 8;
    bool as_one = !is_on_highway(sensor) && design.grace_ms > 0 && !warm_up_is_long() &&
                  !line_is_overloaded(side, since) && !had_trouble(side, TROUBLE_STALL, since) &&
                  !had_trouble(side, TROUBLE_OTHER_MASTER, since);
    for (unsigned other = 0; other < 8 && as_one && inputs[other].file.sensor != NO_SENSOR; other++)
        as_one = trouble_is_shared(side, (unsigned)sensor / SENSORS_PER_MODULE,
                                   (unsigned)inputs[other].file.sensor / SENSORS_PER_MODULE, since,
                                   stale_after());
    return as_one;
}

static bool has_no_data(unsigned side, const struct poll *poll, unsigned slot, int sensor) {
    return source_may_be_flagged(side, sensor) ||
           cold_junction_may_be_flagged(side, poll, slot, sensor);
}

static bool had_sensor_fault(const struct poll *poll, int sensor) {
    return sensor_was_faulty_since(sensor, poll->sent_at - stale_after() - reading_time(sensor));
}

bool input_may_be_flagged(const struct poll *poll, unsigned slot, int sensor) {
    return had_sensor_fault(poll, sensor) || has_no_data(poll->side, poll, slot, sensor);
}

bool box_may_be_silent(unsigned side, const struct poll *poll) {
    const struct expected_receiver *receiver = &expected.receivers[poll->receiver];
    usec_t since = poll->sent_at - 200 * MS;
    return had_trouble(side, TROUBLE_DOWN, since - start_time()) ||
           had_trouble(side, TROUBLE_STALL, since) || receiver->removed ||
           (poll->port == 0 && had_trouble(side, TROUBLE_PORT_A, since)) ||
           (side == STANDBY ? standby_may_be_unready(poll->receiver, since)
                            : since < receiver->may_be_silent_until);
}

/* Its module has been dead for so long that the primary has flagged it, and the standby knows. */
static bool primary_surely_flags(int sensor) {
    usec_t time = stale_after() + FOLLOW_LAG + SECOND;
    return !is_on_highway(sensor) && standby_is_following(time) &&
           field_was_away(&fields[expected.primary].devices[sensor / SENSORS_PER_MODULE], time);
}

/* The standby may leave a poll to the primary only if it would add a flag, or change a force. */
static bool standby_may_be_worse(const struct poll *poll) {
    bool worse = standby_may_have_other_forces(poll->receiver);
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        int sensor = poll->before.inputs[slot].file.sensor;
        worse |= sensor != NO_SENSOR && source_may_be_flagged(STANDBY, sensor) &&
                 !primary_surely_flags(sensor);
    }
    return worse;
}

/* A pair gives a flag only where the other box could not have done better. */
static bool other_box_is_no_better(const struct poll *poll, unsigned slot, int sensor) {
    if (!design.pair || poll->port != 0 || box_may_be_silent(1 - poll->side, poll))
        return true;
    if (poll->side == STANDBY &&
        (standby_may_keep_database(poll->receiver) || poll->before.gate_may_be_closed))
        return true;
    return has_no_data(1 - poll->side, poll, slot, sensor) ||
           (poll->side != STANDBY && standby_may_be_worse(poll));
}

const char *flag_without_cause(const struct poll *poll, unsigned slot, int sensor, bool open,
                               bool failed) {
    unsigned side = poll->side;
    bool no_data =
        failed ? source_may_be_flagged(side, sensor) : has_no_data(side, poll, slot, sensor);
    if (open && transmitter_went_as_one(side, poll, slot, sensor))
        no_data = failed = false;
    if (had_sensor_fault(poll, sensor) && !failed)
        return NULL;
    if (!no_data)
        return "false-alarm";
    return other_box_is_no_better(poll, slot, sensor) ? NULL : "needless-alarm";
}

/* With nothing wrong anywhere, a value is no older than a round. */
usec_t age_allowed(unsigned side, int sensor) {
    usec_t since = now - RECOVERY_TIME - stale_after() - design.warm_up_ms * MS;
    for (unsigned subject = 0; subject < TROUBLE_COUNT; subject++)
        if (had_trouble(side, subject, since))
            return stale_after() + reading_time(sensor);
    return 1500 * MS + reading_time(sensor);
}
