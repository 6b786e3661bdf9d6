/* What mtl838ctl is told about one receiver. It is worked out from a copy, off the loop. */
#pragma once

#include "base/json.h"
#include "daemon/served_receiver/open_reason.h"
#include "daemon/served_receiver/served_receiver.h"

struct snapshot {
    struct receiver_settings settings;
    struct receiver receiver;
    double ages[TRANSMITTER_COUNT]; /* seconds since each was heard; NaN for never */
    double input_ages[INPUT_COUNT];
    struct active_force forces[INPUT_COUNT]; /* of the others, only `suspended_at` is set */
    struct input_statistics statistics[INPUT_COUNT];
    struct filter filters[INPUT_COUNT];
    int worn_register; /* or -1 */
    char input_reasons[INPUT_COUNT][OPEN_REASON_SIZE];
    char cold_junction_reasons[TRANSMITTER_COUNT][OPEN_REASON_SIZE];
};

void snapshot_take(struct snapshot *snapshot, const struct served_receiver *served);

json_t *report_receiver(const struct snapshot *snapshot);
json_t *report_inputs(const struct snapshot *snapshot); /* the above, with its inputs */
json_t *report_dump(const struct snapshot *snapshot);
json_t *report_registers(const struct snapshot *snapshot);
/* The outline of the live settings, with the registers that the file gave as "applied". */
json_t *report_outline(const struct snapshot *snapshot);
