#pragma once

#include "config/section.h"
#include "plugins/modbus/module.h"

/* Reads and finishes one entry of `modules`, with its profile, into a zeroed module. */
void section_module(struct section *section, struct mtl838d_host *host, bool tcp,
                    struct module *module);
