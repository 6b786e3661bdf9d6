#include "daemon/worker.h"

#include "base/macros.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdbool.h>
#include <sys/eventfd.h>
#include <sys/resource.h>

STAILQ_HEAD(jobs, job);

struct worker {
    int niceness;
    int finished_fd; /* counts the jobs in `finished` */
    sd_event_source *watch;
    unsigned outstanding; /* the loop's own count */
    pthread_t thread;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t wake;
    bool running;
    struct jobs urgent, waiting, finished;
};

static struct job *pop(struct jobs *jobs) {
    struct job *job = STAILQ_FIRST(jobs);
    if (job)
        STAILQ_REMOVE_HEAD(jobs, link);
    return job;
}

static void *run_jobs(void *userdata) {
    struct worker *worker = userdata;
    if (worker->niceness != 0) /* on Linux this is the thread's, not the process's */
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + worker->niceness);

    for (;;) {
        pthread_mutex_lock(&worker->lock);
        while (worker->running && STAILQ_EMPTY(&worker->urgent) && STAILQ_EMPTY(&worker->waiting))
            pthread_cond_wait(&worker->wake, &worker->lock);
        struct job *job = pop(STAILQ_EMPTY(&worker->urgent) ? &worker->waiting : &worker->urgent);
        pthread_mutex_unlock(&worker->lock);
        if (!job)
            return NULL;

        job->run(job);
        pthread_mutex_lock(&worker->lock);
        STAILQ_INSERT_TAIL(&worker->finished, job, link);
        pthread_mutex_unlock(&worker->lock);
        eventfd_write(worker->finished_fd, 1);
    }
}

/* One job a turn, so that the lines are served in between. */
static int on_finished(UNUSED sd_event_source *watch, int fd, UNUSED uint32_t events,
                       void *userdata) {
    struct worker *worker = userdata;
    eventfd_t one;
    if (eventfd_read(fd, &one) < 0)
        return 0;
    pthread_mutex_lock(&worker->lock);
    struct job *job = pop(&worker->finished);
    pthread_mutex_unlock(&worker->lock);
    worker->outstanding--;
    job->done(job);
    return 0;
}

int worker_new(sd_event *loop, int niceness, struct worker **result) {
    struct worker *worker = malloc(sizeof *worker);
    if (!worker)
        return -ENOMEM;
    *worker = (struct worker){
        .niceness = niceness,
        .finished_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .wake = PTHREAD_COND_INITIALIZER,
        .running = true,
        .urgent = STAILQ_HEAD_INITIALIZER(worker->urgent),
        .waiting = STAILQ_HEAD_INITIALIZER(worker->waiting),
        .finished = STAILQ_HEAD_INITIALIZER(worker->finished),
    };
    int r =
        sd_event_add_io(loop, &worker->watch, worker->finished_fd, EPOLLIN, on_finished, worker);
    if (r >= 0)
        r = -pthread_create(&worker->thread, NULL, run_jobs, worker);
    if (r < 0) {
        worker->running = false;
        worker_free(worker);
        return r;
    }
    *result = worker;
    return 0;
}

void worker_submit(struct worker *worker, struct job *job) {
    worker->outstanding++;
    pthread_mutex_lock(&worker->lock);
    struct jobs *queue = job->urgent ? &worker->urgent : &worker->waiting;
    STAILQ_INSERT_TAIL(queue, job, link);
    pthread_mutex_unlock(&worker->lock);
    pthread_cond_signal(&worker->wake);
}

unsigned worker_backlog(const struct worker *worker) {
    return worker->outstanding;
}

void worker_drain(struct worker *worker) {
    while (worker->outstanding > 0) {
        poll(&(struct pollfd){.fd = worker->finished_fd, .events = POLLIN}, 1, -1);
        on_finished(worker->watch, worker->finished_fd, EPOLLIN, worker);
    }
}

void worker_free(struct worker *worker) {
    if (!worker)
        return;
    if (worker->running) {
        worker_drain(worker);
        pthread_mutex_lock(&worker->lock);
        worker->running = false;
        pthread_mutex_unlock(&worker->lock);
        pthread_cond_signal(&worker->wake);
        pthread_join(worker->thread, NULL);
    }
    sd_event_source_disable_unref(worker->watch);
    close_descriptor(&worker->finished_fd);
    free(worker);
}
