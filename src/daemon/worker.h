/* A thread for work that may block or take long. Jobs run one at a time, in order. */
#pragma once

#include <stdbool.h>
#include <sys/queue.h>
#include <systemd/sd-event.h>

struct worker;

/* The first member of the submitter's own structure. */
struct job {
    void (*run)(struct job *job);  /* on the worker's thread */
    void (*done)(struct job *job); /* afterwards on the loop; it may free the job */
    bool urgent;                   /* it goes ahead of the waiting jobs that are not */
    STAILQ_ENTRY(job) link;
};

/* `niceness` is added to the daemon's own. */
int worker_new(sd_event *loop, int niceness, struct worker **worker);
/* Finishes its jobs first. */
void worker_free(struct worker *worker);

void worker_submit(struct worker *worker, struct job *job);

/* The jobs that are not done yet. */
unsigned worker_backlog(const struct worker *worker);

/* Blocks until every job is done. Not for use while the loop runs. */
void worker_drain(struct worker *worker);
