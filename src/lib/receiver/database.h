/*
 * What the hardware keeps in battery-backed memory. A database is a plain value, and each of its
 * registers always passes database_accepts().
 */
#pragma once

#include "mtl838d/plugin.h"
#include "receiver/format.h"
#include "receiver/input_type.h"
#include "receiver/registers.h"

/* Why the CONFIRM gate is closed. The values are stored on disk. */
enum gate_reason {
    GATE_CORRUPT = 1 << 0,
    GATE_FORMAT_CHANGED = 1 << 1,
    GATE_CHECKSUM = 1 << 2,
    GATE_TWO_DATABASES = 1 << 3,
    GATE_BEHIND_PRIMARY = 1 << 4, /* it was promoted while it was not ready */
};

enum safety {
    SAFETY_OFF,
    SAFETY_UPSCALE,
    SAFETY_DOWNSCALE
};
extern const char *const safety_names[4]; /* with a NULL after the last */

/* Tells a database that a box has made anew from the one that it had before. */
struct origin {
    uint32_t id;             /* a standby's copy has the same; 0 once a user has confirmed it */
    uint32_t first_settings; /* their fingerprint when it was made from the file; 0 for a copy */
};

struct database {
    uint16_t holding[HOLDING_COUNT];
    uint8_t gate; /* enum gate_reason bits; 0 is open */
    bool cstore;
    /* What turns our CRC into a cloned unit's CHECKSUM, or 0. It is the file's, and not stored. */
    uint32_t checksum_mask;
    struct origin origin;
};

/* N_TY_MPX, taken apart. */
struct layout {
    unsigned count, input_count;
    struct layout_entry {
        enum mtl838d_transmitter_type type;
        unsigned first_input, channels;
    } transmitters[TRANSMITTER_COUNT];
};

/* False for a value that N_TY_MPX does not define, or for more than 32 inputs. */
bool layout_decode(uint16_t n_ty_mpx, struct layout *layout);
uint16_t layout_encode(const enum mtl838d_transmitter_type *types, unsigned count);
/* The position of the transmitter that has an input, or -1. */
int layout_position(const struct layout *layout, unsigned input);
const char *transmitter_type_name(enum mtl838d_transmitter_type type);

bool database_accepts(unsigned address, uint16_t value);
/* The first of HOLDING_COUNT registers that it does not accept, or -1. */
int database_first_undefined(const uint16_t *holding);
bool database_equal(const struct database *a, const struct database *b);

const struct format *database_format(const struct database *database);
struct layout database_layout(const struct database *database);
unsigned database_line_frequency(const struct database *database);
const struct input_type *database_input_type(const struct database *database, unsigned input);
enum safety database_safety(const struct database *database, unsigned input);
/* What the database's format adds to that input's measurement. */
double database_offset(const struct database *database, unsigned input);
double database_parameter(const struct database *database, struct parameter_coding coding,
                          enum parameter parameter, unsigned input);
void database_tag(const struct database *database, uint8_t tag[TAG_LENGTH]);

/* Our own CRC of the settings. */
uint16_t database_crc(const struct database *database);
/* CHECKSUM: a cloned unit's while the CRC is that of the cloned settings, and never otherwise. */
uint32_t database_checksum(const struct database *database);
uint32_t database_checksum_reference(const struct database *database); /* CSUMREF */
bool database_checksum_agrees(const struct database *database);

/* These set registers and nothing else. */
void database_set_tag(struct database *database, const uint8_t tag[TAG_LENGTH]);
void database_set_input(struct database *database, unsigned input, const struct input_type *type,
                        enum safety safety);
void database_set_parameter(struct database *database, struct parameter_coding coding,
                            enum parameter parameter, unsigned input, double value);
void database_store_checksum(struct database *database);
/* A CSUMREF that agreed with CHECKSUM goes on agreeing. */
void database_set_checksum_mask(struct database *database, uint32_t mask);
/* The factory's settings for the given format and transmitters. */
void database_set_defaults(struct database *database, const struct format *format,
                           struct parameter_coding coding, uint16_t n_ty_mpx);

/* These are a master's writes, with all that follows for CSUMREF and the gate. */
void database_write_registers(struct database *database, unsigned start, unsigned count,
                              const uint16_t *values);
void database_write_coil(struct database *database, struct parameter_coding coding, enum coil coil,
                         bool on);

/* At the start: a CSUMREF that differs closes the gate in manual mode, and else is put right. */
void database_test_checksum(struct database *database);

/* Takes over the settings registers of `source`, and vouches for them: the gate opens. */
void database_apply(struct database *database, const struct database *source);
bool database_same_settings(const struct database *a, const struct database *b);

/* False if the configuration file, which gives `file`, would alone give this database. */
bool database_has_writes(const struct database *database, const struct database *file);

/* For one that has just been made from the file. `chance` differs each time. */
void database_set_origin(struct database *database, uint64_t chance);
/* A master or a user has chosen its settings, even if those are its first again. */
void database_touch(struct database *database);
/* True if it was made from the file, and its settings have not changed since. */
bool database_is_untouched(const struct database *database);

/* Sentences about a closed gate, for the log and the tools. */
const char *gate_cause(uint8_t gate);
const char *gate_cure(uint8_t gate);
