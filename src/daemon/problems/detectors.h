/* These add what they find to the table. Call them in this order, since a cause comes first. */
#pragma once

#include "daemon/ports/port.h"
#include "daemon/problems/table.h"
#include "daemon/standby/follower.h"

void find_problems_of_ports(struct problem_table *table, struct port *const *ports, size_t count);
/* Of the sources, and of the receivers that they feed. `receivers` is by address. */
void find_problems_of_field(struct problem_table *table, const struct source_set *sources,
                            struct served_receiver *const *receivers);
/* `follower` may be NULL. */
void find_problems_of_filters(struct problem_table *table,
                              struct served_receiver *const *receivers);
void find_problems_of_pair(struct problem_table *table, const struct port_context *context,
                           struct port *const *ports, size_t count,
                           const struct follower *follower);
