/* The modules of a plant whose design has `units`. */
#pragma once

#include "plant/field.h"

void unit_answer(struct field_device *device, const uint8_t *request);
/* A master on its other port gives both inputs another gain. */
void unit_rescale(const struct field_device *device);
