#include "daemon/ports/client_loop.h"

#include "base/macros.h"
#include "base/timer.h"

#define PRIORITY (SD_EVENT_PRIORITY_NORMAL + 10)
/* How far the clients may be ahead of their share. Each rest is about this long. */
#define LEAD_MAX (4 * USEC_PER_MS)
/* A virtual machine can count its host's stall as work, which must not cost a client its reply. */
#define REST_MAX (50 * USEC_PER_MS)

static int on_ready(sd_event_source *watch, UNUSED int fd, UNUSED uint32_t events, void *userdata) {
    struct client_loop *self = userdata;
    /* Not the time that passes, or clients would pay for each stall of a busy machine. */
    usec_t before = clock_thread_cpu();
    sd_event_run(self->loop, 0);
    usec_t work = clock_thread_cpu() - before, now = clock_now();
    usec_t due = MAX(self->within_share_at, now - work) + work * 100 / self->percent;
    self->within_share_at = MIN(due, now + REST_MAX);
    if (self->within_share_at > now + LEAD_MAX) {
        sd_event_source_set_enabled(watch, SD_EVENT_OFF);
        timer_set(self->timer, self->within_share_at);
    }
    return 0;
}

static int on_rested(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    const struct client_loop *self = userdata;
    sd_event_source_set_enabled(self->watch, SD_EVENT_ON);
    return 0;
}

int client_loop_start(struct client_loop *self, sd_event *main_loop, unsigned percent) {
    self->percent = percent;
    int r = sd_event_new(&self->loop);
    if (r >= 0)
        r = timer_new(main_loop, on_rested, self, &self->timer);
    if (r >= 0)
        r = sd_event_add_io(main_loop, &self->watch, sd_event_get_fd(self->loop), EPOLLIN, on_ready,
                            self);
    return r < 0 ? r : sd_event_source_set_priority(self->watch, PRIORITY);
}

void client_loop_clear(struct client_loop *self) {
    sd_event_source_disable_unref(self->watch);
    sd_event_source_disable_unref(self->timer);
    sd_event_unref(self->loop);
    *self = (struct client_loop){0};
}
