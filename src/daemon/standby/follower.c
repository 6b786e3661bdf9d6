/*
 * A statement takes several reads, and a master may write between them. So it is taken only if its
 * fingerprint has stayed the same, and the serial line has shown nothing new meanwhile. It is read
 * only when that fingerprint, or something on this box, has changed.
 *
 * A primary of an earlier release states nothing. Its database is read register by register, and
 * copied after a pass that has shown nothing new.
 */
#include "daemon/standby/follower.h"

#include "base/fingerprint.h"
#include "base/timer.h"
#include "daemon/standby/take_statement.h"

#include <errno.h>
#include <string.h>

#define ROUND_INTERVAL (250 * USEC_PER_MS)
#define PLAIN_ROUND_INTERVAL USEC_PER_S
/* A primary can be upgraded so quickly that no request fails. */
#define PLAIN_TIME (60 * USEC_PER_S)
#define TIMEOUT_MS 1000
#define REGISTER_BLOCKS ((HOLDING_COUNT + REGISTERS_PER_REQUEST - 1) / REGISTERS_PER_REQUEST)
/* A database that is being written to all the time must not hold up the others. */
#define PASSES_MAX 5
#define LOG_BURST 10

/* NULL where there is no such receiver. */
static struct served_receiver *current(const struct follower *self) {
    struct served_receiver *served = self->receivers[self->address];
    return served && served->primary ? served : NULL;
}

static void ask_for_registers(struct follower *self) {
    unsigned start = self->block * REGISTERS_PER_REQUEST;
    uint8_t address = (uint8_t)self->address;
    self->request = self->block < REGISTER_BLOCKS
                        ? query_make(address, FUNCTION_READ_HOLDING, start,
                                     MIN(REGISTERS_PER_REQUEST, HOLDING_COUNT - start))
                        : query_make(address, FUNCTION_READ_COILS, 0, COIL_COUNT);
    self->changes_at_request = current(self)->primary->settings.changes;
    master_ask(self->master, &self->request);
}

static void ask_for_piece(struct follower *self, unsigned offset) {
    const struct served_receiver *served = current(self);
    const struct database *database = &served->model.database;
    struct standby_state own = {
        .origin_id = database->origin.id,
        .has_writes = served_receiver_has_only_copy(served),
        .has_less = standby_leaves_early_turn(&served->primary->state, &served->model, clock_now()),
        .takes_forces = served->settings.options.allow_force,
        .differs = primary_settings_differ(&served->primary->settings, &served->model, NULL)};
    self->request = statement_request((uint8_t)self->address, offset, &own);
    master_ask(self->master, &self->request);
}

static bool is_plain(const struct follower *self) {
    return clock_now() < self->plain_until;
}

static void begin_pass(struct follower *self) {
    self->block = 0;
    self->length = 0;
    self->changes_at_pass = current(self)->primary->settings.changes;
    if (is_plain(self))
        ask_for_registers(self);
    else
        ask_for_piece(self, self->passes > 0 ? 0 : STATEMENT_NO_PIECE);
    self->passes++;
}

static void end_round(struct follower *self) {
    usec_t now = clock_now();
    bool failed = self->round_problem[0];
    bool news = strcmp(self->problem, self->round_problem) != 0 || (!failed && !self->whole_at);
    memcpy(self->problem, self->round_problem, sizeof self->problem);
    if (!failed)
        self->whole_at = now;
    timer_set(self->timer, now + (is_plain(self) ? PLAIN_ROUND_INTERVAL : ROUND_INTERVAL));
    self->address = 0;

    bool suppressed = log_limit_collect(&self->limit, now) > 0;
    if (!suppressed && !(news && log_limit_allow(&self->limit, LOG_BURST, now)))
        return;
    if (failed)
        log_event(EVENT_FOLLOW_FAILED, NO_SUBJECT,
                  "cannot follow the primary at %s: %s; retrying until it works",
                  self->settings->follow, self->problem);
    else
        log_event(EVENT_FOLLOWING, NO_SUBJECT, "following the primary at %s",
                  self->settings->follow);
}

static void next_receiver(struct follower *self) {
    while (++self->address <= ADDRESS_MAX && !current(self))
        continue;
    self->passes = 0;
    if (self->address <= ADDRESS_MAX)
        begin_pass(self);
    else
        end_round(self);
}

/* `why` is NULL for a receiver that was followed. */
static void end_receiver(struct follower *self, const char *why) {
    if (why && !self->round_problem[0])
        snprintf(self->round_problem, sizeof self->round_problem, "its receiver %u %s",
                 self->address, why);
    next_receiver(self);
}

static void try_again(struct follower *self) {
    if (self->passes < PASSES_MAX)
        begin_pass(self);
    else
        end_receiver(self, "changes faster than it can be read");
}

static void on_registers(struct follower *self, const struct frame *reply) {
    struct served_receiver *served = current(self);
    struct primary_settings *settings = &served->primary->settings;
    /* What the serial line has told us meanwhile may be newer than this reply. */
    if (settings->changes == self->changes_at_request)
        primary_settings_note(settings, &served->model, &self->request, reply);
    if (self->block++ < REGISTER_BLOCKS) {
        ask_for_registers(self);
    } else if (settings->changes != self->changes_at_pass) {
        try_again(self);
    } else {
        const char *why = take_registers(served);
        self->ports.count = 0;
        memset(self->primary_has, false, sizeof self->primary_has);
        compare_and_copy(served, self->receivers);
        end_receiver(self, why);
    }
}

/* Of all that the outcome of taking a statement depends on. */
static uint64_t fingerprint_of(const struct served_receiver *served, uint32_t stated) {
    const uint32_t parts[] = {stated,
                              served->times_configured,
                              served->forces.changes,
                              served->primary->settings.changes,
                              served->model.checksum,
                              served->model.database.gate};
    return fingerprint_add(FINGERPRINT_EMPTY, (const char *)parts, sizeof parts);
}

/* Its forces count from the moment that they are copied, or we would leave a turn in between. */
static void take_body(struct follower *self, const struct statement_head *head) {
    struct served_receiver *served = current(self);
    struct statement statement;
    file_keys_of(&served->settings.options, &statement.keys);
    if (!statement_decode(self->body, self->length, &statement)) {
        end_receiver(self, "has settings that an MTL838B cannot have");
        return;
    }
    self->ports = statement.ports;
    memcpy(self->primary_has, statement.receivers, sizeof self->primary_has);
    primary_state_note(&served->primary->state, &served->model, head->shortfall, clock_now());
    served->primary->state.forced = head->forced;
    served->primary->not_copied = take_statement(served, &statement);
    compare_and_copy(served, self->receivers);
    served->primary->taken = fingerprint_of(served, self->fingerprint);
    end_receiver(self, served->primary->not_copied);
}

static void on_piece(struct follower *self, const struct frame *reply) {
    struct served_receiver *served = current(self);
    struct statement_head head;
    struct reader piece;
    if (!statement_read_reply(reply, &head, &piece) || head.size > sizeof self->body ||
        (head.size > 0 && piece.left == 0 && head.fingerprint == self->fingerprint)) {
        end_receiver(self, "gives a statement that this release cannot read");
        return;
    }
    if (served->primary->taken) /* after an absence, only the body tells whose database it has */
        primary_state_note(&served->primary->state, &served->model, head.shortfall, clock_now());
    if (head.size == 0 && served->primary->taken == fingerprint_of(served, head.fingerprint)) {
        end_receiver(self, served->primary->not_copied);
        return;
    }
    if (head.size == 0 || (self->length > 0 && head.fingerprint != self->fingerprint) ||
        self->length + piece.left > head.size ||
        served->primary->settings.changes != self->changes_at_pass) {
        try_again(self);
        return;
    }
    self->fingerprint = head.fingerprint;
    memcpy(self->body + self->length, piece.bytes, piece.left);
    self->length += piece.left;
    if (self->length < head.size)
        ask_for_piece(self, (unsigned)self->length);
    else
        take_body(self, &head);
}

static void lose_primary(struct follower *self, int result) {
    snprintf(self->round_problem, sizeof self->round_problem, "%s",
             self->link_problem[0] ? self->link_problem : master_explain(self->master, result));
    self->plain_until = 0;
    for (self->address = 1; self->address <= ADDRESS_MAX; self->address++)
        if (current(self))
            primary_note_away(current(self)->primary, master_is_refused(self->master));
    end_round(self);
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct follower *self = userdata;
    bool stated = self->request.pdu[0] == FUNCTION_STATEMENT;
    char why[MASTER_EXPLANATION_SIZE + 16];
    if (result < 0) {
        lose_primary(self, result);
    } else if (!current(self)) { /* a reload has removed it */
        next_receiver(self);
    } else if (result == EXCEPTION_ILLEGAL_FUNCTION && stated) {
        self->plain_until = clock_now() + PLAIN_TIME;
        begin_pass(self);
    } else if (result > 0) {
        snprintf(why, sizeof why, "gives %s", master_explain(self->master, result));
        primary_note_away(current(self)->primary, result == EXCEPTION_NO_SUCH_UNIT);
        end_receiver(self, result == EXCEPTION_NO_SUCH_UNIT
                               ? "is missing, or is waiting for its transmitters"
                               : why);
    } else if (stated) {
        on_piece(self, reply);
    } else {
        on_registers(self, reply);
    }
}

static void on_changed(void *userdata, const char *problem) {
    struct follower *self = userdata;
    snprintf(self->link_problem, sizeof self->link_problem, "%s", problem ? problem : "");
}

static int on_round(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct follower *self = userdata;
    self->round_problem[0] = '\0';
    next_receiver(self);
    return 0;
}

int follower_new(sd_event *loop, const struct standby_settings *settings,
                 struct served_receiver *const *receivers, struct follower **result) {
    static const struct master_hooks hooks = {.answered = on_answered, .changed = on_changed};
    struct follower *self = calloc(1, sizeof *self);
    if (!self)
        return -ENOMEM;
    self->settings = settings;
    self->receivers = receivers;
    struct master_settings link = {
        .peer = settings->primary, .framing = FRAMING_MBAP, .timeout_ms = TIMEOUT_MS, .retries = 1};
    int r = master_new(loop, &link, &hooks, self, &self->master);
    if (r >= 0)
        r = timer_new(loop, on_round, self, &self->timer);
    if (r < 0) {
        follower_free(self);
        return r;
    }
    timer_set(self->timer, 0);
    *result = self;
    return 0;
}

void follower_hurry(struct follower *self) {
    if (self->address == 0)
        timer_set(self->timer, 0);
}

void follower_free(struct follower *self) {
    if (!self)
        return;
    master_free(self->master);
    sd_event_source_disable_unref(self->timer);
    free(self);
}
