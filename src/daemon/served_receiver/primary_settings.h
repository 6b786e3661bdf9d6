/* What a standby knows of the primary's settings, from its replies and statements. No I/O. */
#pragma once

#include "daemon/served_receiver/file_keys.h"
#include "modbus/protocol.h"

#define SETTINGS_DIFFERENCE_SIZE 192

struct primary_settings { /* zero for knowing nothing */
    uint16_t holding[HOLDING_COUNT];
    enum __attribute__((packed)) {
        REGISTER_UNKNOWN,
        REGISTER_KNOWN,
        REGISTER_REWRITTEN /* with a value that we did not hear */
    } states[HOLDING_COUNT];
    bool cstore;
    uint8_t gate; /* its reasons, or GATE_UNEXPLAINED */
    uint32_t origin_id;
    unsigned changes; /* counts the news of any of the above */
    bool whole;       /* they are the primary's database as it is, or was a moment ago */

    enum {
        CHECKSUM_UNKNOWN,
        CHECKSUM_HEARD,
        CHECKSUM_MATCHED, /* it stands for the settings that have `matched_crc` */
        CHECKSUM_CHANGING /* by a write that both boxes carry out */
    } checksum_state;
    uint32_t checksum;
    uint16_t matched_crc;
    bool is_hardware; /* so the user has said */

    bool keys_known;
    struct file_keys keys;
    uint32_t moved_tags; /* the inputs to which it gives the tag of another of ours */
    uint32_t accepted;   /* the difference that a user has confirmed */
};

#define GATE_UNEXPLAINED 0x80

/* It has stated this database. */
void primary_settings_note_database(struct primary_settings *self, const struct database *database);
/* This one has taken the place of the one that it lost, so what we heard of it is no difference. */
void primary_settings_discount(struct primary_settings *self, const struct receiver *own,
                               const struct database *database);

/* A reply of the primary's, with its request or NULL. `own` is our receiver at that address. */
void primary_settings_note(struct primary_settings *self, const struct receiver *own,
                           const struct frame *request, const struct frame *reply);

/* The primary has, or may have, carried out this write, and we have not. */
void primary_settings_note_missed(struct primary_settings *self, const struct receiver *own,
                                  const struct frame *request);

/*
 * Our file has changed our settings from `before`, whose CHECKSUM was `checksum_before`. We take it
 * that the primary has had the same edit. A difference that the edit did not touch still stands.
 */
void primary_settings_note_edit(struct primary_settings *self, const struct receiver *own,
                                const struct database *before, uint32_t checksum_before);

/*
 * After all has been read while `changes` stood still. False if a register is missing, or has a
 * value that no database can hold.
 */
bool primary_settings_vouch(struct primary_settings *self);

/* Makes `database` the primary's, if that is known whole. */
void primary_settings_copy(const struct primary_settings *self, struct database *database);

/* A fingerprint of how our settings are known to differ; 0 if they are not. `why` may be NULL. */
uint32_t primary_settings_difference(const struct primary_settings *self,
                                     const struct receiver *own,
                                     char why[SETTINGS_DIFFERENCE_SIZE]);
/* True if there is one that keeps us from answering; or one that a user has confirmed. */
bool primary_settings_differ(const struct primary_settings *self, const struct receiver *own,
                             char why[SETTINGS_DIFFERENCE_SIZE]);
bool primary_settings_is_accepted(const struct primary_settings *self, const struct receiver *own);

/*
 * As part of the stored record. The numbers are sizes in bytes:
 *
 *   for each holding register, its state 1 and its value 2; the state of CHECKSUM 1; CHECKSUM 4;
 *   `matched_crc` 2; `accepted` 4; `moved_tags` 4; `keys_known` 1; the keys, from file_keys_store()
 */
void primary_settings_write(const struct primary_settings *self, struct writer *writer);
void primary_settings_read(struct primary_settings *self, const struct receiver_options *own,
                           struct reader *reader);
