#include "ctl/catalogue.h"

#include "version.h"

#include <stdio.h>
#include <string.h>

const struct command commands[COMMAND_COUNT] = {
    {"status", command_status, "With the running daemon", "a", 'a',
     "ports, sources and receivers; exits 0 healthy, 1 degraded, 2 unreachable", "status"},
    {"inputs", command_inputs, NULL, "a", 'a',
     "each input's reading, value, register, alarms and age", "inputs --address 1"},
    {"monitor", command_monitor, NULL, "ai", 'a', "the same, live and full-screen, with trends",
     "monitor"},
    {"trace", command_trace, NULL, "apPn", 0, "the traffic, decoded as it passes",
     "trace --port A --pcap bus.pcap"},
    {"metrics", command_metrics, NULL, "ao", 0, "Prometheus text",
     "metrics --output /var/lib/prometheus/node-exporter/mtl838d.prom"},
    {"dump", command_dump, NULL, "a", 'a', "the live database as configuration text",
     "dump > receivers.conf"},
    {"diff", command_diff, NULL, "ac", 'a', "where the live database differs from the file",
     "diff"},
    {"confirm", command_confirm, NULL, "aAy", 'a',
     "vouch for a receiver's settings, and open its gate", "confirm --address 1"},
    {"apply", command_apply, NULL, "aAy", 'a', "put the file's settings back", "apply --address 1"},
    {"reset", command_reset, NULL, "aAyk", 'a', "give a receiver the factory's settings",
     "reset --address 1 --keep-format"},
    {"reload", command_reload, NULL, "", 0,
     "have the daemon read its file again, and say how that went", "reload"},
    {"report", command_report, "From a configuration file", "ca", 'c', "all settings, for printing",
     "report plant.conf"},
    {"scale", command_scale, NULL, "caNesotfu", 'c',
     "an input's scaling registers, with an example",
     "scale --type K --format unsigned16 --signal 0,100 --output 6400,32000 --example 21"},
    {"map", command_map, NULL, "ca", 'c', "the register list as CSV, for the master's engineer",
     "map plant.conf > registers.csv"},
    {"clone", command_clone, "With a hardware MTL838B, as its master", "LaR", 0,
     "print its settings as configuration text; only reads",
     "clone --device /dev/ttyUSB0 --address 1 --parity odd > unit.conf"},
    {"push", command_push, NULL, "LaRcy", 'c',
     "write a file's receiver to it, check that, and confirm",
     "push unit.conf --device /dev/ttyUSB0 --address 1"},
    {"compare", command_compare, NULL, "LaRxni", 0,
     "list the registers where it and the daemon differ",
     "compare --device /dev/ttyUSB0 --address 1 --tolerance 25 --count 10"},
};

const struct option_help option_table[OPTION_COUNT] = {
    {"address", "N", 'a', "the receiver's Modbus address, or the unit's"},
    {"all", NULL, 'A', "every receiver"},
    {"yes", NULL, 'y', "do not ask first"},
    {"keep-format", NULL, 'k', "leave the data format as it is"},
    {"config", "FILE", 'c', "the configuration (" MTL838D_CONFIG_FILE ")"},
    {"receiver", "N", 'R', "our receiver's address, if that is not the unit's"},
    {"device", "PATH", 'd', "the serial line to the unit"},
    {"connect", "HOST:PORT", 'C', "or a Modbus TCP gateway to it"},
    {"timeout", "MS", 'T', "how long to wait for each reply (1000)"},
    {"port", "NAME", 'p', "only this port"},
    {"pcap", "FILE", 'P', "also write a capture file for Wireshark"},
    {"count", "N", 'n', "stop after this many frames, or rounds"},
    {"interval", "SECONDS", 'i', "the time between polls (1)"},
    {"tolerance", "X", 'x', "in output units (1 count, or 0.1 in a float)"},
    {"input", "N", 'N', "only this input"},
    {"example", "X", 'e', "the signal to work through (mid-range)"},
    {"signal", "ZERO,FULL", 's', "without a file: the measurement's range"},
    {"output", "WHAT", 'o', "scale: the output's ZERO,FULL; metrics: a file to replace"},
    {"type", "TYPE", 't', "without a file: the input type (mv)"},
    {"format", "FORMAT", 'f', "without a file: the data format (ieee)"},
    {"units", "C|F|K", 'u', "without a file: the temperature unit (C)"},
    {"json", NULL, 'j', "report as JSON"},
    {"runtime-dir", "DIR", 'r', "the daemon's ($RUNTIME_DIRECTORY, or " MTL838D_RUNTIME_DIR ")"},
    {"instance", "NAME", 'I', "the daemon of mtl838d@NAME.service"},
    {"version", NULL, 'V', "print the version"},
};

bool command_takes(const struct command *command, int letter) {
    if (letter >= OPTION_BAUD || strchr(UNIT_LINE_LETTERS, letter))
        letter = 'L';
    return strchr(COMMON_LETTERS, letter) || strchr(command->letters, letter);
}

static void print_options(const struct command *command) {
    puts("\nOptions:");
    for (const struct option_help *option = option_table; option < option_table + OPTION_COUNT;
         option++) {
        char usage[32];
        snprintf(usage, sizeof usage, "--%s %s", option->name,
                 option->argument ? option->argument : "");
        if (command_takes(command, option->letter))
            printf("  %-20s %s\n", usage, option->meaning);
    }
    if (command_takes(command, OPTION_BAUD))
        printf("\nThe line (9600 8N1, RTU):\n%s", SERIAL_OPTIONS_HELP);
}

void print_help(const struct command *command) {
    if (command) {
        printf("Usage: mtl838ctl %s%s [OPTION]...\n  %s\n", command->name,
               command->operand == 'a' ? " [ADDRESS]"
               : command->operand      ? " [FILE]"
                                       : "",
               command->summary);
        print_options(command);
        printf("\nExample:\n  mtl838ctl %s\n", command->example);
        return;
    }
    puts("Usage: mtl838ctl [--runtime-dir DIR] [--json] COMMAND [OPTION]...\n"
         "Commission, watch and migrate MTL838B-MBF receivers.");
    for (command = commands; command < commands + COMMAND_COUNT; command++) {
        if (command->group)
            printf("\n%s:\n", command->group);
        printf("  %-8s %s\n", command->name, command->summary);
    }
    print_options(&(struct command){.letters = ""});
    puts("\nExamples:");
    for (command = commands; command < commands + COMMAND_COUNT; command++)
        if (command->group)
            printf("  mtl838ctl %s\n", command->example);
    puts("\n'mtl838ctl COMMAND --help' and mtl838ctl(1) say more.");
}
