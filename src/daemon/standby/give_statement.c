#include "daemon/standby/give_statement.h"

#include "base/fingerprint.h"
#include "daemon/standby/statement.h"

/* The keys and the ports change only with a reload or a start. */
static uint32_t fingerprint_of(const struct served_receiver *served) {
    const struct database *database = &served->model.database;
    const uint64_t rest[] = {database->gate,
                             database->cstore,
                             database->origin.id,
                             database->origin.first_settings,
                             served->times_configured,
                             served->forces.changes,
                             served->standby.started_at};
    uint64_t fingerprint = fingerprint_add(FINGERPRINT_EMPTY, (const char *)database->holding,
                                           sizeof database->holding);
    return (uint32_t)(fingerprint_add(fingerprint, (const char *)rest, sizeof rest) >> 16);
}

/* A loop check's force lasts only as long as its box. Two standbys must not pass copies round. */
static void state_forces(const struct served_receiver *served, struct statement *statement) {
    bool is_standby = *served->write_queue.context.is_standby;
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        const struct active_force *force = served->forces.active[input];
        if (!force || force->owner || (is_standby && force_is_copy(force)))
            continue;
        if (force->suspended_at)
            statement->suspended |= alarm_bit(input);
        else
            statement->forces[input] = (struct stated_force){
                force->entry.force,
                (uint32_t)MIN(force_time_left(force) / USEC_PER_S + 1, FORCE_SECONDS_MAX),
                force_is_copy(force)};
    }
}

static size_t write_body(const struct served_receiver *served, struct port *const *ports,
                         size_t port_count, uint8_t body[STATEMENT_SIZE_MAX]) {
    struct statement statement = {.database = served->model.database};
    file_keys_of(&served->settings.options, &statement.keys);
    for (size_t i = 0; i < port_count; i++)
        if (port_is_paired(&ports[i]->settings))
            statement.ports.items[statement.ports.count++] = stated_port_of(&ports[i]->settings);
    for (unsigned address = 1; address <= ADDRESS_MAX && port_count > 0; address++)
        statement.receivers[address] = ports[0]->context->receivers[address];
    state_forces(served, &statement);
    return statement_encode(&statement, body);
}

bool give_statement(struct served_receiver *served, struct port *const *ports, size_t port_count,
                    const struct frame *request, struct frame *reply) {
    unsigned offset;
    if (!statement_read_request(request, &offset, &served->standby))
        return false;
    served->standby.asked_at = clock_now();
    uint8_t body[STATEMENT_SIZE_MAX];
    struct statement_head head = {
        .fingerprint = fingerprint_of(served),
        .size = offset == STATEMENT_NO_PIECE ? 0 : write_body(served, ports, port_count, body),
        .shortfall = shortfall_of(&served->model),
        .forced = served->model.forced};
    *reply = statement_reply(request->address, &head, body, offset);
    return true;
}
