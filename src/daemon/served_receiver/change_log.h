/* Turns what happens to a receiver into log lines: one for each change, never one for each scan. */
#pragma once

#include "base/json.h"
#include "config/settings.h"
#include "daemon/log/limit.h"
#include "daemon/log/log.h"
#include "daemon/sources/sample_cache.h"
#include "receiver/receiver.h"
#include "store/record.h"

/* What the log last said. Starts as zero but for the three pointers. */
struct change_log {
    const struct receiver_settings *settings;
    const struct receiver *receiver;
    const struct subscription *subscriptions; /* by transmitter */
    uint32_t alarms[ALARM_COUNT];
    uint8_t faults[INPUT_COUNT];
    uint8_t hidden[INPUT_COUNT][2]; /* the low bytes of each filter's counts of faults and spikes */
    bool failed[TRANSMITTER_COUNT];
    uint16_t highways_seen, highways; /* as status bits */
    uint8_t gate;
    bool any_suppressed;
    struct log_limit alarm_limits[INPUT_COUNT][ALARM_COUNT];
    struct log_limit transmitter_limits[TRANSMITTER_COUNT], highway_limits[2], write_limit,
        hidden_limit;
    struct log_limit spare_limits[HOLDING_SETTINGS - HOLDING_SPARE];
};

/* Who changes a database. */
struct actor {
    char port[NAME_LENGTH_MAX + 1]; /* empty for the control socket */
    char text[112];                 /* "port A", "user 1000" */
};

struct subject change_log_subject(const struct change_log *log);

/* Logs alarms, highways and the gate where they differ from the last time. */
void change_log_update(struct change_log *log);

/* A NULL reason is a transmitter that has been heard. */
void change_log_transmitter(struct change_log *log, unsigned position, const char *reason);

void change_log_write(struct change_log *log, const struct actor *actor,
                      const struct database *before, const struct database *after);
/* For a coil or a command, which `what` describes. */
void change_log_action(struct change_log *log, const struct actor *actor, const char *what);

/*
 * An edit of the file is about to turn `record` into `merged`. Logs the masters' writes that this
 * replaces, and adds them to `lost` as in differences.h.
 */
void change_log_settings_applied(struct change_log *log, const struct record *record,
                                 const struct receiver_settings *settings,
                                 const struct database *merged, json_t *lost);

void change_log_tick(struct change_log *log, usec_t now);
