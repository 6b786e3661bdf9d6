/* SPDX-License-Identifier: MIT */
/*
 * The interface between mtl838d and a source of readings.
 *
 * A plugin is a shared object, NAME.so in the plugin folder, that defines `mtl838d_plugin`. Each
 * entry of `sources` in the configuration is one instance of it. Calls that can fail return 0 or
 * a negative errno. Only create() may block: the rest shares a thread with the Modbus replies.
 *
 * A daemon loads the plugins of its own version and of every earlier one. It refuses those of a
 * later version, which may call what it does not have.
 */
#ifndef MTL838D_PLUGIN_H
#define MTL838D_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct config_setting_t; /* <libconfig.h> */
struct sd_event;         /* <systemd/sd-event.h> */

#define MTL838D_PLUGIN_VERSION 3
#define MTL838D_CHANNELS 16
#define MTL838D_COLD_JUNCTION MTL838D_CHANNELS /* for explain(), in place of a channel */
#define MTL838D_CHANNEL_BIT(channel) (UINT32_C(1) << (channel)) /* from 0; or the above */
#define MTL838D_TRANSMITTER_MAX 1000 /* a source numbers its transmitters from 1 */
#define MTL838D_LINE_MAX 8           /* and its lines */

enum mtl838d_unit {
    MTL838D_OPEN,   /* no value: a broken sensor, or none. A zeroed reading is open. */
    MTL838D_NUMBER, /* any other quantity; scaled as millivolts are */
    MTL838D_MILLIVOLT,
    MTL838D_OHM,
    MTL838D_CELSIUS,
    MTL838D_MILLIAMP,
    MTL838D_NO_DATA, /* since version 3: the device answers, but cannot say what the sensor has */
};

/* A value that is not finite counts as open. */
struct mtl838d_reading {
    enum mtl838d_unit unit;
    double value;
};

#define MTL838D_HIGHWAY_1 1u
#define MTL838D_HIGHWAY_2 2u

/* Sets of the two bits above. A source with a single link is heard on highway 1. */
struct mtl838d_highways {
    unsigned heard;
    unsigned lost; /* wired, but not heard */
};

/* One whole scan of one transmitter. */
struct mtl838d_sample {
    struct mtl838d_reading channels[MTL838D_CHANNELS];
    struct mtl838d_reading cold_junction; /* MTL838D_CELSIUS, or open */
    struct mtl838d_highways highways;
    bool auxiliary_open;
    bool lasting; /* valid until the next push() or fail(), whatever stale_after_ms says */
};

#define MTL838D_READING(sample, channel)                                                           \
    ((channel) == MTL838D_COLD_JUNCTION ? &(sample)->cold_junction : &(sample)->channels[channel])

/* Since version 3: some channels of a transmitter, which one module or chip gives. */
struct mtl838d_feed {
    uint32_t channels;
    /* Not 0. A restarted source keeps the readings of the channels for which this is the same. */
    uint64_t wiring;
    unsigned
        warm_up_ms; /* its readings are not believed for this long, at first and after silence */
};

/*
 * Since version 3: where a channel's sensor is wired, and what can be wired there. With no chip and
 * no number, it states only `scan_ms`.
 */
struct mtl838d_terminal {
    const char *chip;        /* its name; NULL for a module */
    unsigned module, number; /* the module's address, and its own channel from 1 */
    uint32_t units;          /* that it can give, each as 1 << unit; 0 if that is not known */
    const char *sensors;     /* that it can give in degrees, as input_sensor() names them: "J, K" */
    unsigned scan_ms; /* the usual time from one measurement to the next; 0 if that is not known */
};

/* Since version 3: why channels have no data, and so how long their last readings stand. */
enum mtl838d_outage {
    MTL838D_SILENT,    /* no reply, or no connection: for link_grace_ms */
    MTL838D_REFUSED,   /* the device is there, but the read failed: likewise */
    MTL838D_BUSY,      /* it will have them soon: until they are stale_after_ms old */
    MTL838D_FAILED,    /* they are not to be trusted: no longer */
    MTL838D_PREPARING, /* as busy; and at a start, its receivers stay silent for longer */
};

#define MTL838D_HOLDING_COUNT 384
#define MTL838D_IMAGE_COUNT 82

/* Since version 3: the settings of a hardware MTL838B, and the CHECKSUM that it gave for them. */
struct mtl838d_hardware_settings {
    uint32_t checksum;
    uint16_t holding[MTL838D_HOLDING_COUNT]; /* from 40001; those before 40016 are 0 */
};

/* Since version 3: what such a unit gives for one of its transmitters. */
struct mtl838d_hardware_scan {
    unsigned address, position; /* the unit's, and the transmitter's in the unit, from 0 */
    const struct mtl838d_hardware_settings *settings;
    const uint16_t *image;  /* MTL838D_IMAGE_COUNT registers from 30001, as of one moment */
    unsigned highways_seen; /* that it has ever had */
};

/* Since version 3: problems for which 'mtl838ctl status' has a name and advice of their own. */
enum mtl838d_cause {
    MTL838D_OTHER_MASTER, /* of a line */
    MTL838D_GATE_CLOSED,  /* of a module that is an MTL838B */
};

enum mtl838d_transmitter_type {
    MTL838D_MTL831B = 1,
    MTL838D_MTL832 = 2,
};

/* What a receiver expects of a transmitter. A master can change it at any time. */
struct mtl838d_transmitter {
    enum mtl838d_transmitter_type type;
    unsigned line_frequency; /* the mains frequency to reject: 50 or 60 */
};

/* The values are syslog's priorities. */
enum mtl838d_level {
    MTL838D_ERROR = 3,
    MTL838D_WARNING = 4,
    MTL838D_INFO = 6,
    MTL838D_DEBUG = 7,
};

/* What passes on a line. A frame is given as its Modbus address and PDU, with no check bytes. */
enum mtl838d_traffic {
    MTL838D_REQUEST,     /* a frame has gone out */
    MTL838D_REPLY,       /* a frame that answers the last request; it may be an exception */
    MTL838D_TIMEOUT,     /* none came in time; the bytes are those of the request */
    MTL838D_STRAY_FRAME, /* any other frame, such as a late reply */
    MTL838D_BAD_FRAME,   /* bytes that are no frame, as they came */
};

/* The daemon's side of one instance, valid until destroy() returns. Calls copy their arguments. */
struct mtl838d_host {
    const char *name;       /* the source's */
    const char *config_dir; /* where relative paths start */
    const char *data_dir;   /* where the project's data files are installed */
    unsigned stale_after_ms;

    /* In create() only. */

    /* A mistake (MTL838D_ERROR) or a doubt in the settings. A NULL file is the configuration. */
    void (*report)(struct mtl838d_host *host, enum mtl838d_level level, const char *file,
                   unsigned line, const char *message);
    /* Names a serial device that start() will open, so that a second user of it is an error. */
    void (*claim_device)(struct mtl838d_host *host, unsigned line, const char *path);
    /* Names a file that create() read, so that a reload restarts the source when it changes. */
    void (*depend_on_file)(struct mtl838d_host *host, const char *path);

    /* From start() on, and on the loop's thread only. */

    void (*push)(struct mtl838d_host *host, unsigned number, const struct mtl838d_sample *sample);
    /* Changes the last sample's highways, without making its readings count as new. */
    void (*set_highways)(struct mtl838d_host *host, unsigned number,
                         struct mtl838d_highways highways);
    /* Fails a transmitter now, without waiting for stale_after_ms. */
    void (*fail)(struct mtl838d_host *host, unsigned number, const char *reason);
    /* False if no receiver uses that transmitter at present. */
    bool (*describe)(struct mtl838d_host *host, unsigned number,
                     struct mtl838d_transmitter *transmitter);
    /* A fault that fails no transmitter, for 'mtl838ctl status' to show until the next call. NULL
     * is none. */
    void (*set_problem)(struct mtl838d_host *host, const char *problem);
    /* For changes of state, not for each scan. Rate-limited. */
    void (*log)(struct mtl838d_host *host, enum mtl838d_level level, const char *message);

    /*
     * Since version 2, and optional: a source that polls modules tells of its lines, and the daemon
     * keeps their figures and traces their frames. None of this affects any reading.
     */

    /*
     * Describes a line, before any other call names it, and again when its problem changes. `mode`
     * is as "9600 8N1 RTU". `problem` is NULL while the line works.
     */
    void (*set_line)(struct mtl838d_host *host, unsigned line, const char *location,
                     const char *mode, const char *problem);
    /* Says why a module gives no readings, or with NULL that it gives them. Repeats are harmless.
     */
    void (*set_module)(struct mtl838d_host *host, unsigned line, uint8_t address,
                       const char *problem);
    /* Call it as each thing happens, since the daemon takes the time. */
    void (*traffic)(struct mtl838d_host *host, unsigned line, enum mtl838d_traffic kind,
                    const uint8_t *bytes, size_t length);
    /* Every module of the line has had its turn, which took that long. */
    void (*end_round)(struct mtl838d_host *host, unsigned line, uint64_t microseconds);

    /*
     * Since version 2, and optional: says why a channel (from 0) has no reading, such as "module 3:
     * no reply", for the log and 'mtl838ctl inputs'. Call it before the push() or fail() that it
     * explains. It holds until the channel has a reading, or the next call; NULL withdraws it.
     */
    void (*explain)(struct mtl838d_host *host, unsigned number, unsigned channel,
                    const char *reason);

    /*
     * Since version 2, optional, and in create() only: names a channel (from 0) that the source
     * will give, and whether that can be in millivolts. The check then knows which RTDs need no
     * reference on channel 16. False if no receiver in the file has that transmitter.
     */
    bool (*claim_channel)(struct mtl838d_host *host, unsigned number, unsigned channel,
                          bool millivolts);

    /*
     * Since version 3, optional, and from start() on: the letter of the thermocouple type that the
     * input on a channel (from 0) has now, or 0 if it has none. A master can change it at any time.
     */
    char (*input_thermocouple)(struct mtl838d_host *host, unsigned number, unsigned channel);

    /*
     * Since version 3, for a source that polls modules or chips. It claims each one's channels in
     * create(), and from start() on it tells how each read ended, in place of push() and fail().
     * The daemon keeps each channel's age, and works out the state of the transmitter.
     */

    unsigned link_grace_ms; /* a device that is lost should get further tries within this */
    void (*claim_feed)(struct mtl838d_host *host, unsigned number, const struct mtl838d_feed *feed);
    /*
     * Takes those channels of the sample, which were measured `age_us` ago. For a transmitter with
     * no feed, this is a push() of that age.
     */
    void (*update)(struct mtl838d_host *host, unsigned number, uint32_t channels,
                   const struct mtl838d_sample *sample, uint64_t age_us);
    /* `reason` is as for explain(). */
    void (*lose)(struct mtl838d_host *host, unsigned number, uint32_t channels,
                 enum mtl838d_outage outage, const char *reason);

    /*
     * Since version 3, optional, and in create() only: names a transparent device server, as
     * "HOST:PORT". False if the file has named it before.
     */
    bool (*claim_server)(struct mtl838d_host *host, const char *endpoint);

    /*
     * Since version 3, optional, and in create() only. The check compares it with the input, and
     * the views show it. NULL `sensors` are any.
     */
    void (*claim_terminal)(struct mtl838d_host *host, unsigned number, unsigned channel,
                           const struct mtl838d_terminal *terminal);
    /*
     * Since version 3, optional, and from start() on: the temperature sensor that the input on a
     * channel has now, such as "K" or "Pt100", and in *tag its tag or "". Both last until the
     * plugin returns. NULL if there is none to compare with the device's setting.
     */
    const char *(*input_sensor)(struct mtl838d_host *host, unsigned number, unsigned channel,
                                const char **tag);
    /* As log(), for a message about the module with that address. The daemon puts "module 3 "
     * first. */
    void (*log_module)(struct mtl838d_host *host, enum mtl838d_level level, uint8_t address,
                       const char *message);
    /* Says what the problem is that set_line() or set_module() has just been told. */
    void (*set_cause)(struct mtl838d_host *host, unsigned line, uint8_t address,
                      enum mtl838d_cause cause);

    /*
     * Since version 3, and from start() on: for a source that reads hardware MTL838B units.
     */

    /*
     * As update(), for a feed of all channels. Each receiver undoes the unit's scaling, by the same
     * reading of the manual that it then scales by.
     */
    void (*update_from_hardware)(struct mtl838d_host *host, unsigned number,
                                 const struct mtl838d_hardware_scan *scan, uint64_t age_us);
    /* These keep a unit's settings through restarts. `wiring` is as in struct mtl838d_feed. */
    void (*keep_settings)(struct mtl838d_host *host, uint64_t wiring,
                          const struct mtl838d_hardware_settings *settings);
    bool (*recall_settings)(struct mtl838d_host *host, uint64_t wiring,
                            struct mtl838d_hardware_settings *settings);
};

struct mtl838d_plugin {
    unsigned version; /* MTL838D_PLUGIN_VERSION */

    /*
     * Checks the settings and makes an idle instance. It opens no device and writes nothing: it
     * also serves --check, and reloads that are then dropped. It may run on another thread, beside
     * a running instance. `settings` is the source's group less the daemon's own keys, with key
     * names in lower case and arrays turned into lists; it is gone after the call.
     */
    int (*create)(struct mtl838d_host *host, const struct config_setting_t *settings,
                  void **instance);
    /* Adds the instance's event sources to the loop. A missing device is no reason to fail. */
    int (*start)(void *instance, struct sd_event *loop);
    /* Stops and frees an instance, started or not. */
    void (*destroy)(void *instance);
};

extern __attribute__((visibility("default"))) const struct mtl838d_plugin mtl838d_plugin;

#endif
