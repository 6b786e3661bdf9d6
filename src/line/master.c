/*
 * A serial reply does not say which request it answers, so one that comes after its timeout could
 * pass for the answer to the next read of that size. A slave that owes us a reply is therefore
 * first sent a fence: a read of another size. Slaves answer in order, so once the fence has been
 * answered, the late reply has been and gone, or never will come. An exception has no size and may
 * be either's, so after one we wait a whole timeout for the other. What the master before a reload
 * or restart was owed is unknown, so the first request waits until that is no longer due.
 */
#include "line/master.h"

#include "base/bytes.h"
#include "base/macros.h"
#include "base/timer.h"
#include "line/transport.h"
#include "modbus/frame.h"

#include <errno.h>
#include <stdio.h>

/* A slave that ignores fences altogether is asked outright again after this. */
#define DEBT_LIFETIME (10 * USEC_PER_S)
#define FENCE_SIZES 4

struct slave_record {
    bool silent;
    uint8_t fence_turn;
    uint16_t owed_length; /* of the reply to a read that timed out */
    usec_t owed_until;
};

struct master {
    const struct master_hooks *hooks;
    void *userdata;
    struct transport *transport;
    sd_event_source *timer;
    usec_t timeout;
    unsigned retries, retries_left;
    usec_t allowance; /* for the request that is out */
    bool waiting, fencing;
    bool held;               /* until the transport knows whether it has a link */
    unsigned refusals_heard; /* since the fence went out */
    int failure;             /* what the timer will mean */
    struct frame request, sent;
    struct slave_record slaves[256];
};

/* The sizes take turns, so that a slow slave's answer to one fence cannot pass for the next. */
static struct frame make_fence(const struct frame *request, struct slave_record *slave) {
    unsigned items_per_size = request->pdu[0] <= FUNCTION_READ_FLAGS ? 8 : 1;
    for (;;) {
        unsigned size = slave->fence_turn++ % FENCE_SIZES;
        struct frame fence = query_make(request->address, request->pdu[0],
                                        be16_get(request->pdu + 1), 1 + size * items_per_size);
        size_t length = query_reply_length(&fence);
        if (length != slave->owed_length && length != query_reply_length(request))
            return fence;
    }
}

static void send_next(struct master *master) {
    struct slave_record *slave = &master->slaves[master->request.address];
    usec_t now = clock_now();
    master->allowance = master->timeout;
    master->refusals_heard = 0;
    master->fencing = now < slave->owed_until && query_is_read(&master->request);
    master->sent = master->fencing ? make_fence(&master->request, slave) : master->request;
    int r = master->transport->send(master->transport, &master->sent, &master->allowance);
    master->waiting = r == 0;
    master->held = r == -EINPROGRESS;
    master->failure = r < 0 ? r : -ETIMEDOUT;
    timer_set(master->timer, master->held ? USEC_NEVER : r < 0 ? now : now + master->allowance);
}

static void finish(struct master *master, int result, const struct frame *reply) {
    master->waiting = false;
    master->slaves[master->request.address].silent = result < 0;
    timer_set(master->timer, USEC_NEVER);
    master->hooks->answered(master->userdata, result, reply);
}

static int on_timeout(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct master *master = userdata;
    struct slave_record *slave = &master->slaves[master->request.address];
    if (master->waiting && !master->fencing && query_is_read(&master->sent) &&
        !master->transport->numbers_requests) {
        slave->owed_length = (uint16_t)query_reply_length(&master->sent);
        slave->owed_until = clock_now() + master->timeout + DEBT_LIFETIME;
    }
    if (master->refusals_heard > 0) {
        slave->owed_until = 0;
        send_next(master);
    } else if (master->waiting && master->retries_left > 0) {
        master->retries_left--;
        send_next(master);
    } else {
        finish(master, master->failure, NULL);
    }
    return 0;
}

static void on_heard(void *userdata, const struct frame *reply) {
    struct master *master = userdata;
    if (!master->waiting || !query_matches(&master->sent, reply))
        return;
    if (master->fencing && reply->pdu[0] & FUNCTION_EXCEPTION) {
        /* Twice at most: a slave that babbles must not hold us here. */
        if (master->refusals_heard++ < 2)
            timer_set(master->timer, clock_now() + master->allowance);
    } else if (master->fencing) {
        master->slaves[reply->address].owed_until = 0;
        send_next(master);
    } else {
        finish(master, reply->pdu[0] & FUNCTION_EXCEPTION ? reply->pdu[1] : 0, reply);
    }
}

static void on_changed(void *userdata, const char *problem) {
    struct master *master = userdata;
    if (problem && master->waiting) {
        master->failure = -ENODEV;
        master->retries_left = 0;
        timer_set(master->timer, 0);
    }
    master->hooks->changed(master->userdata, problem);
    if (master->held) {
        master->held = false;
        send_next(master);
    }
}

static void on_name_changed(void *userdata, const char *problem) {
    struct master *master = userdata;
    if (master->hooks->name_changed)
        master->hooks->name_changed(master->userdata, problem);
}

int master_new(sd_event *loop, const struct master_settings *settings,
               const struct master_hooks *hooks, void *userdata, struct master **result) {
    static const struct transport_hooks transport_hooks = {on_heard, on_changed, on_name_changed};
    struct master *master = calloc(1, sizeof *master);
    if (!master)
        return -ENOMEM;
    master->hooks = hooks;
    master->userdata = userdata;
    master->timeout = settings->timeout_ms * USEC_PER_MS;
    master->retries = settings->retries;
    int r = timer_new(loop, on_timeout, master, &master->timer);
    if (r >= 0) /* after a reply that is already in */
        r = sd_event_source_set_priority(master->timer, SD_EVENT_PRIORITY_NORMAL + 1);
    if (r >= 0 && settings->device)
        r = serial_transport_new(loop, settings->device, &settings->serial,
                                 settings->settle_ms * USEC_PER_MS, &transport_hooks, master,
                                 &master->transport);
    else if (r >= 0)
        r = tcp_transport_new(loop, &settings->peer, &transport_hooks, master, &master->transport);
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

void master_ask_once(struct master *master, const struct frame *request) {
    master->request = *request;
    master->retries_left = 0;
    send_next(master);
}

void master_ask(struct master *master, const struct frame *request) {
    master_ask_once(master, request);
    master->retries_left = master->slaves[request->address].silent ? 0 : master->retries;
}

const char *master_strerror(int result) {
    static _Thread_local char text[64];
    if (result < 0)
        return result == -ENODEV ? "its line is down" : "no valid reply in time";
    snprintf(text, sizeof text, "exception %02X (%s)", result, exception_name((unsigned)result));
    return text;
}
