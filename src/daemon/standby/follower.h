/* The standby's end of `follow`: reads the primary over Modbus TCP, receiver by receiver. */
#pragma once

#include "daemon/served_receiver/served_receiver.h"
#include "daemon/standby/statement.h"
#include "master/master.h"

#define FOLLOW_PROBLEM_SIZE 256

struct follower {
    char problem[FOLLOW_PROBLEM_SIZE]; /* that of the last round; empty for none */
    usec_t whole_at;                   /* when a round last had no problem; 0 for never */
    struct stated_ports ports;         /* the primary's, as last stated */
    bool primary_has[ADDRESS_MAX + 1]; /* a receiver at that address */

    const struct standby_settings *settings;
    struct served_receiver *const *receivers;
    struct master *master;
    sd_event_source *timer;
    usec_t plain_until;       /* until then the primary is taken to give only its registers */
    unsigned address, passes; /* `address` is 0 between rounds */
    unsigned changes_at_pass, changes_at_request;
    struct frame request;
    unsigned block;       /* of the registers */
    uint32_t fingerprint; /* of the statement in `body` */
    size_t length;
    uint8_t body[STATEMENT_SIZE_MAX];
    char link_problem[FOLLOW_PROBLEM_SIZE], round_problem[FOLLOW_PROBLEM_SIZE];
    struct log_limit limit;
};

/* `receivers` is by address, and may change between turns of the loop. Both must outlive it. */
int follower_new(sd_event *loop, const struct standby_settings *settings,
                 struct served_receiver *const *receivers, struct follower **follower);
void follower_free(struct follower *follower);

/* It does not wait for the next round. */
void follower_hurry(struct follower *follower);
