/* A receiver behind the framers, which checks what must hold for any request. */
#pragma once

#include "receiver/request.h"

/* With NULL, from the factory's settings. */
void hook_reset(const struct database *database);
void hook_serve(const struct frame *request, struct frame *reply);
