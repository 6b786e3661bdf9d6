/* mtl838ctl's command line, and its commands. Each returns the exit status. */
#pragma once

#include "line/master.h"

enum exit_status {
    EXIT_OK = 0,
    EXIT_NO = 1, /* degraded, different, refused or declined */
    EXIT_UNREACHABLE = 2,
};

struct options {
    bool json, yes, all, keep_format, config_given;
    const char *runtime_dir, *config_file;
    unsigned address;  /* 0 if none is given */
    unsigned receiver; /* ours, where `address` is a unit's */
    unsigned input, count, interval_ms;
    const char *port, *pcap_file, *output_file;
    double tolerance, example; /* NaN if none is given */
    const char *signal, *output_range, *type, *data_format, *units;
    const char *connect;
    struct master_settings master;
};

int command_status(const struct options *options);
int command_inputs(const struct options *options);
int command_monitor(const struct options *options);
int command_metrics(const struct options *options);
int command_trace(const struct options *options);

int command_confirm(const struct options *options);
int command_reset(const struct options *options);
int command_apply(const struct options *options);
int command_reload(const struct options *options);
int command_dump(const struct options *options);
int command_diff(const struct options *options);

int command_report(const struct options *options);
int command_scale(const struct options *options);
int command_map(const struct options *options);

int command_clone(const struct options *options);
int command_push(const struct options *options);
int command_compare(const struct options *options);
