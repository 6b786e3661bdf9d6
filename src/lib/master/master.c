/* Runs modbus/transaction.c on the loop, over a transport. */
#include "master/master.h"

#include "base/bytes.h"
#include "base/macros.h"
#include "base/text.h"
#include "base/timer.h"
#include "master/transport.h"
#include "modbus/frame.h"
#include "modbus/other_master.h"
#include "modbus/transaction.h"

#include <errno.h>
#include <stdio.h>

struct master {
    const struct master_hooks *hooks;
    void *userdata;
    struct transport *transport;
    sd_event_source *timer;
    unsigned retries;
    bool asking;
    bool reply_due; /* to a frame that has gone out */
    bool held;      /* until the transport knows whether it has a link */
    bool link_lost; /* which the timer will report */
    char stray[96]; /* the last thing to come that was no reply, since the request was made */
    struct transaction transaction;
    /* A transparent device server shows another master only by the replies that it gets. */
    bool transparent, shared;
    struct other_master other_master;
    usec_t giving_way_until;
};

static void finish(struct master *master, int result, const struct frame *reply) {
    master->asking = master->link_lost = false;
    timer_set(master->timer, USEC_NEVER);
    master->hooks->answered(master->userdata, result, reply);
}

static void lose_link(struct master *master) {
    master->reply_due = false;
    transaction_abandon(&master->transaction);
    master->link_lost = true;
    timer_set(master->timer, 0);
}

static void send_frame(struct master *master) {
    usec_t extra = 0, now = clock_now();
    if (master->shared && now >= master->other_master.wait_until) {
        master->shared = false;
        master->hooks->changed(master->userdata, NULL);
    }
    int r = now < master->giving_way_until
                ? -ENODEV
                : master->transport->send(master->transport, &master->transaction.sent, &extra);
    master->held = r == -EINPROGRESS;
    if (r == 0) {
        transaction_sent(&master->transaction, extra, now);
        timer_set(master->timer, master->transaction.due);
    } else if (!master->held) {
        lose_link(master);
    }
}

static void advance(struct master *master) {
    usec_t now = clock_now();
    if (master->reply_due && now >= master->transaction.due) {
        master->reply_due = false;
        transport_report(master->transport, MTL838D_TIMEOUT, &master->transaction.sent);
    }
    enum transaction_step step = transaction_advance(&master->transaction, now);
    if (step == TRANSACTION_SEND)
        send_frame(master);
    else if (step == TRANSACTION_WAIT)
        timer_set(master->timer, master->transaction.due);
    else
        finish(master, master->transaction.result, NULL);
}

static int on_timer(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct master *master = userdata;
    if (master->link_lost)
        finish(master, -ENODEV, NULL);
    else
        advance(master);
    return 0;
}

static void on_stray(void *userdata, const char *what) {
    struct master *master = userdata;
    master->transaction.disturbed = true;
    snprintf(master->stray, sizeof master->stray, "%s", what);
}

static void note_stray_frame(struct master *master, const struct frame *frame) {
    const struct frame *request = &master->transaction.request;
    if (frame->address != request->address)
        snprintf(master->stray, sizeof master->stray, "a frame from address %u", frame->address);
    else if ((frame->pdu[0] & ~FUNCTION_EXCEPTION) != request->pdu[0])
        snprintf(master->stray, sizeof master->stray, "a reply to function %02u, not %02u",
                 frame->pdu[0] & ~FUNCTION_EXCEPTION, request->pdu[0]);
    else
        snprintf(master->stray, sizeof master->stray,
                 "a reply of %zu bytes that does not fit the request", frame->length);
}

/* We go on polling beside one whose replies cannot be taken for ours. */
static void notice_other_master(struct master *master, const struct frame *reply, bool deceiving) {
    other_master_notice(&master->other_master, clock_now());
    if (!master->shared && (deceiving || master->other_master.longest_gap > 0)) {
        master->shared = true;
        master->hooks->changed(master->userdata, OTHER_MASTER_PROBLEM);
    }
    if (!deceiving)
        return;
    master->giving_way_until = master->other_master.wait_until;
    if (master->asking)
        lose_link(master);
    if (master->hooks->deceived)
        master->hooks->deceived(master->userdata, reply->address);
}

static void on_heard(void *userdata, const struct frame *reply) {
    struct master *master = userdata;
    enum reply_origin origin =
        master->transparent ? transaction_reply_origin(&master->transaction, reply, clock_now())
                            : REPLY_OURS;
    if (origin != REPLY_OURS)
        notice_other_master(master, reply, origin == REPLY_DECEIVING);
    bool answers = master->reply_due && query_matches(&master->transaction.sent, reply);
    master->reply_due &= !answers;
    transport_report(master->transport, answers ? MTL838D_REPLY : MTL838D_STRAY_FRAME, reply);
    enum reply_use use = transaction_receive(&master->transaction, reply, clock_now());
    if (use == REPLY_FINAL)
        finish(master, master->transaction.result, reply);
    else if (use == REPLY_STRAY)
        note_stray_frame(master, reply);
    else if (master->asking)
        timer_set(master->timer, 0);
}

static void on_heard_late(void *userdata, const struct frame *reply) {
    struct master *master = userdata;
    transaction_receive_late(&master->transaction, reply, clock_now());
    if (master->asking && !master->held)
        timer_set(master->timer, 0); /* the line's rest may be over */
}

static void on_resending(void *userdata, usec_t delay) {
    struct master *master = userdata;
    transaction_sent(&master->transaction, delay, clock_now());
}

static void on_replaced(void *userdata) {
    struct master *master = userdata;
    master->transaction.rest.link_was_replaced = true;
}

static void on_changed(void *userdata, const char *problem) {
    struct master *master = userdata;
    bool held = master->held;
    if (problem && master->asking && !held)
        lose_link(master);
    master->shared = false;
    master->hooks->changed(master->userdata, problem);
    if (held) {
        master->held = false;
        send_frame(master);
    }
}

static void on_troubled(void *userdata, const char *problem) {
    struct master *master = userdata;
    master->hooks->changed(master->userdata, problem);
}

static void on_name_changed(void *userdata, const char *problem) {
    struct master *master = userdata;
    if (master->hooks->name_changed)
        master->hooks->name_changed(master->userdata, problem);
}

static void on_traffic(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes,
                       size_t length) {
    struct master *master = userdata;
    master->reply_due |= kind == MTL838D_REQUEST;
    if (master->hooks->traffic)
        master->hooks->traffic(master->userdata, kind, bytes, length);
}

static int open_transport(struct master *master, sd_event *loop,
                          const struct master_settings *settings) {
    static const struct transport_hooks hooks = {on_heard,     on_changed,      on_heard_late,
                                                 on_troubled,  on_name_changed, on_stray,
                                                 on_resending, on_replaced,     on_traffic};
    /* Readings must not go stale meanwhile; a device slower than this could not keep them fresh. */
    usec_t stale_after = settings->stale_after_ms * USEC_PER_MS;
    usec_t settle_time = MIN(settings->timeout_ms * USEC_PER_MS, stale_after / 2);
    master->transaction.rest.longest = stale_after / 3;
    master->transaction.rest.may_queue = settings->may_queue;
    master->transaction.rest.no_grace = settings->no_grace;
    master->transparent = !settings->device && settings->framing != FRAMING_MBAP && stale_after > 0;
    if (settings->device)
        return serial_transport_new(loop, settings->device, &settings->serial, settle_time,
                                    stale_after > 0, &hooks, master, &master->transport);
    master->transaction.line_ready_at = clock_now() + settle_time;
    return tcp_transport_new(loop, &settings->peer, settings->framing,
                             settings->connect_delay_ms * USEC_PER_MS, &hooks, master,
                             &master->transport);
}

int master_new(sd_event *loop, const struct master_settings *settings,
               const struct master_hooks *hooks, void *userdata, struct master **result) {
    struct master *master = calloc(1, sizeof *master);
    if (!master)
        return -ENOMEM;
    master->hooks = hooks;
    master->userdata = userdata;
    master->retries = settings->retries;
    master->transaction.timeout = settings->timeout_ms * USEC_PER_MS;
    master->transaction.request_gap = settings->request_gap_ms * USEC_PER_MS;
    int r = timer_new(loop, on_timer, master, &master->timer);
    if (r >= 0) /* after a reply that is already in */
        r = sd_event_source_set_priority(master->timer, SD_EVENT_PRIORITY_NORMAL + 1);
    if (r >= 0)
        r = open_transport(master, loop, settings);
    if (r < 0) {
        master_free(master);
        return r;
    }
    *result = master;
    return 0;
}

void master_free(struct master *master) {
    if (!master)
        return;
    if (master->transport)
        master->transport->destroy(master->transport);
    sd_event_source_disable_unref(master->timer);
    free(master);
}

/* From the timer, so that the transport first hands over all that it has already received. */
static void ask(struct master *master, const struct frame *request, unsigned retries) {
    master->asking = true;
    master->stray[0] = '\0';
    transaction_begin(&master->transaction, request, retries, clock_now());
    timer_set(master->timer, 0);
}

void master_ask_once(struct master *master, const struct frame *request) {
    ask(master, request, 0);
}

void master_ask(struct master *master, const struct frame *request) {
    ask(master, request, master->retries);
}

bool master_hears_another(const struct master *master) {
    return master && (master->shared || master->transport->occupied);
}

bool master_is_refused(const struct master *master) {
    return master->transport->refused;
}

const char *master_strerror(int result) {
    static _Thread_local char text[64];
    if (result < 0)
        return result == -ENODEV ? "its line is down" : "no valid reply in time";
    snprintf(text, sizeof text, "exception %02X (%s)", result, exception_name((unsigned)result));
    return text;
}

const char *master_stray(const struct master *master) {
    return master->stray[0] ? master->stray : NULL;
}

const char *master_explain(const struct master *master, int result) {
    static _Thread_local char text[MASTER_EXPLANATION_SIZE];
    const struct frame *request = &master->transaction.request;
    snprintf(text, sizeof text, "%s", master_strerror(result));
    if (result > 0)
        text_append(text, sizeof text, " to function %02u at register %u", request->pdu[0],
                    be16_get(request->pdu + 1) + 1u);
    else if (result == -ETIMEDOUT && master_stray(master))
        text_append(text, sizeof text, ", only %s", master_stray(master));
    return text;
}
