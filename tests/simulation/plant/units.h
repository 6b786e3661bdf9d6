/* The modules of a plant whose design has `units`. */
#pragma once

#include "plant/field.h"

void unit_answer(struct field_device *device, const uint8_t *request);
/* A master on its other port gives both inputs another gain. */
void unit_rescale(const struct field_device *device);
/* True if it has been rescaled since then, and that is not the only time on its line. */
bool unit_was_one_of_several_rescaled(const struct field_device *device, usec_t since);
