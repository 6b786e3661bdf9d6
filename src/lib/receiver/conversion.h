/* For receiver.c: from the transmitters' samples to the registers of the inputs and their alarms.
 */
#pragma once

#include "receiver/model.h"

/* `positions` has a bit for each transmitter, from the lowest. */
void convert_transmitters(struct receiver *receiver, unsigned positions);
/* For the time that has passed, with no new sample. */
void convert_filtered_inputs(struct receiver *receiver);
void convert_cold_junctions(struct receiver *receiver);
/* Makes an input read 0, as one does that has no transmitter. */
void convert_to_nothing(struct receiver *receiver, unsigned index);
