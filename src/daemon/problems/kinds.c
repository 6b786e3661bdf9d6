#include "daemon/problems/kinds.h"

#include <stddef.h>

const char *const problem_severity_names[] = {"fault", "warning", "notice"};

const struct problem_kind_row problem_kinds[PROBLEM_KIND_COUNT] = {
    [PROBLEM_RELOAD_FAILED] = {"reload-failed", PROBLEM_WARNING, 0,
                               "Mend the configuration file, then run 'mtl838ctl reload'.", NULL},
    [PROBLEM_PORT_CLOSED] = {"port-closed", PROBLEM_FAULT, 0,
                             "Check that the device is plugged in, and that no other program has "
                             "it. The daemon keeps trying.",
                             NULL},
    [PROBLEM_MASTER_SILENT] = {"master-silent", PROBLEM_FAULT, 0,
                               "Check that the master is polling, and then its cable. 'mtl838ctl "
                               "trace' shows what arrives.",
                               NULL},
    [PROBLEM_WRONG_LINE] = {"wrong-line", PROBLEM_FAULT, 0,
                            "Compare the port's line settings and addresses with the master's. "
                            "'mtl838ctl trace' shows what arrives.",
                            NULL},
    [PROBLEM_POLLING_STOPPED] = {"polling-stopped", PROBLEM_NOTICE, KIND_LOGGED,
                                 "Check that the master is running, and then its cable.", NULL},
    [PROBLEM_OTHER_MASTER] =
        {"other-master", PROBLEM_FAULT, 0,
         "Two masters on one line damage each other's frames. Give each its own line.", NULL},
    [PROBLEM_SOURCE_FAILED] = {"source-failed", PROBLEM_FAULT, KIND_SUMMARY | KIND_LOGGED,
                               "Nothing comes from this source. Check its line or file, its "
                               "adapter or gateway, and what powers them.",
                               NULL},
    [PROBLEM_LINE_FAILED] = {"line-failed", PROBLEM_WARNING, KIND_SUMMARY,
                             "Check that line's adapter and cable. The source has no other line to "
                             "spare while this lasts.",
                             NULL},
    [PROBLEM_MODULE_FAILED] = {"module-failed", PROBLEM_FAULT, KIND_SUMMARY | KIND_LOGGED,
                               "Check the module's power, its cable and its address.", NULL},
    [PROBLEM_UNIT_GATE_CLOSED] =
        {"unit-gate-closed", PROBLEM_FAULT, KIND_SUMMARY | KIND_LOGGED,
         "The hardware unit gives no values until a master confirms its settings. With the daemon "
         "stopped, 'mtl838ctl push' restores and confirms them.",
         NULL},
    [PROBLEM_OF_SOURCE] = {"source-problem", PROBLEM_WARNING, 0,
                           "Check the device that is named, and its settings. 'mtl838ctl inputs' "
                           "says why each input is open.",
                           NULL},
    [PROBLEM_HIGHWAY_CUT] = {"highway-cut", PROBLEM_WARNING, KIND_SUMMARY | KIND_LOGGED,
                             "Check that highway's cable, its isolator and its terminals.", NULL},
    [PROBLEM_HIGHWAY_LOST] = {"highway-lost", PROBLEM_WARNING, KIND_OF_RECEIVER,
                              "Check that highway's cable and adapter.", NULL},
    [PROBLEM_TRANSMITTER_FAILED] =
        {"transmitter-failed", PROBLEM_FAULT, KIND_OF_RECEIVER,
         "Its inputs are driven or held. Check its power, its cable and its number in the source.",
         "transmitters failed"},
    [PROBLEM_TRANSMITTER_AWAITED] =
        {"transmitter-awaited", PROBLEM_WARNING, KIND_OF_RECEIVER,
         "Its receiver is silent until it does. If this lasts, check its source.", NULL},
    [PROBLEM_SENSOR_FAULT] = {"sensor-fault", PROBLEM_NOTICE, KIND_OF_RECEIVER,
                              "Check the sensor and its wires.", NULL},
    [PROBLEM_NO_DATA] =
        {"no-data", PROBLEM_NOTICE, KIND_OF_RECEIVER,
         "'mtl838ctl inputs' shows where it is wired. An input that is not used should be spare.",
         NULL},
    [PROBLEM_UNUSABLE_INPUT] = {"unusable-input", PROBLEM_NOTICE, KIND_OF_RECEIVER,
                                "Compare its type and scaling with what its module gives.", NULL},
    [PROBLEM_MORE_INPUTS] = {"more-inputs", PROBLEM_NOTICE, 0, "'mtl838ctl inputs' lists them all.",
                             NULL},
    [PROBLEM_ON_BACKUP] = {"on-backup", PROBLEM_WARNING, KIND_OF_RECEIVER | KIND_LOGGED,
                           "The master gets the backup's value, and no second one is left. Check "
                           "the input's own sensor.",
                           "inputs on their backup"},
    [PROBLEM_INTERMITTENT] = {"intermittent-sensor", PROBLEM_WARNING,
                              KIND_OF_RECEIVER | KIND_LOGGED,
                              "Check the sensor and its terminals before it fails for good. "
                              "'mtl838ctl events' lists each time.",
                              NULL},
    [PROBLEM_FROZEN] =
        {"frozen-sensor", PROBLEM_WARNING, KIND_OF_RECEIVER | KIND_LOGGED,
         "The master still gets this value as live. Check that the sensor and its module respond.",
         NULL},
    [PROBLEM_DRIFT] =
        {"sensor-drift", PROBLEM_WARNING, KIND_OF_RECEIVER | KIND_LOGGED,
         "One of the two is wrong, and the master gets both as live. Check them against a third.",
         NULL},
    [PROBLEM_MORE_SENSORS] = {"more-sensors", PROBLEM_WARNING, 0,
                              "'mtl838ctl inputs' lists them all.", NULL},
    [PROBLEM_FORCED] =
        {"forced", PROBLEM_WARNING, KIND_OF_RECEIVER,
         "The master does not get the real value. 'mtl838ctl release' ends the force.",
         "inputs forced"},
    [PROBLEM_FORCE_SUSPENDED] =
        {"force-suspended", PROBLEM_WARNING, KIND_OF_RECEIVER,
         "A master is changing the settings. 'mtl838ctl release' ends the force.", NULL},
    [PROBLEM_GATE_CLOSED] = {"gate-closed", PROBLEM_FAULT, KIND_OF_RECEIVER,
                             "Masters get no values. Check the settings with 'mtl838ctl diff', "
                             "then run 'mtl838ctl confirm'.",
                             "gates closed"},
    [PROBLEM_STORE_FAILING] =
        {"store-failing", PROBLEM_WARNING, KIND_SUMMARY,
         "Masters' writes are refused. Check that the disk has room and can be written.", NULL},
    [PROBLEM_NOT_STORED] = {"not-stored", PROBLEM_WARNING, KIND_OF_RECEIVER,
                            "Check that the disk has room and can be written.",
                            "databases not stored"},
    [PROBLEM_FLASH_WEAR] =
        {"flash-wear", PROBLEM_NOTICE, KIND_OF_RECEIVER,
         "Each change is stored, which wears a flash disk. Have the master write less often.",
         NULL},
    [PROBLEM_FORMER_READING] = {"former-reading", PROBLEM_NOTICE, KIND_OF_RECEIVER,
                                "'mtl838ctl status' lists the differences under the receiver, and "
                                "'mtl838ctl apply' takes them.",
                                NULL},
    [PROBLEM_UNIT_DIFFERS] = {"unit-differs", PROBLEM_NOTICE, KIND_OF_RECEIVER | KIND_LOGGED,
                              "If the unit's are the newer, put them in this box's file. Otherwise "
                              "give it this box's with 'mtl838ctl push', before a master goes "
                              "back to it.",
                              NULL},
    [PROBLEM_SHADOW_DIFFERS] = {"shadow-differs", PROBLEM_NOTICE, KIND_OF_RECEIVER,
                                "The master gets the unit's replies, and not ours. 'mtl838ctl "
                                "shadow' lists the differences.",
                                NULL},
    [PROBLEM_STANDBY_ANSWERING] = {"standby-answering", PROBLEM_WARNING, 0,
                                   "Find out from the primary's status why it is not answering.",
                                   NULL},
    [PROBLEM_SHORT_TIMEOUT] =
        {"short-timeout", PROBLEM_WARNING, 0,
         "Raise the master's timeout, or it misses the replies of a takeover.", NULL},
    [PROBLEM_STANDBY_NOT_READY] =
        {"standby-not-ready", PROBLEM_WARNING, 0,
         "It will not take over. Remove the difference, or run 'mtl838ctl confirm' on the standby.",
         NULL},
    [PROBLEM_FOLLOW_FAILED] =
        {"follow-failed", PROBLEM_WARNING, 0,
         "Check that the primary is running, the network, and 'allow' on the primary's TCP port.",
         NULL},
    [PROBLEM_STANDBY_STOPPED] =
        {"standby-stopped", PROBLEM_WARNING, KIND_LOGGED,
         "Check that the standby is running, and the network between the boxes.", NULL},
    [PROBLEM_SAME_ROLE] = {"same-role", PROBLEM_FAULT, KIND_LOGGED,
                           "Give one box each role, and both the same timing.", NULL},
    [PROBLEM_TIMING_DIFFERS] = {"timing-differs", PROBLEM_WARNING, KIND_LOGGED,
                                "Give both boxes the same, and reload.", NULL},
    [PROBLEM_KEY_DIFFERS] = {"key-differs", PROBLEM_WARNING, KIND_LOGGED,
                             "Make that key the same in both files, and reload.", NULL},
    [PROBLEM_FORCE_DIFFERS] =
        {"force-differs", PROBLEM_WARNING, KIND_LOGGED,
         "Set and release forces on the primary, and give both boxes 'allow_force'.", NULL},
    [PROBLEM_DIFFERENCE_CONFIRMED] =
        {"difference-confirmed", PROBLEM_WARNING, KIND_LOGGED,
         "A takeover changes what the master reads. Make the two boxes agree.", NULL},
    [PROBLEM_LOST_DATABASE] = {"primary-lost-database", PROBLEM_FAULT, KIND_LOGGED,
                               "To keep those settings, restore the primary from a backup of the "
                               "standby. To drop them, run 'mtl838ctl confirm' on the primary.",
                               NULL},
    [PROBLEM_STANDBY_HAS_LESS] = {"standby-has-less", PROBLEM_NOTICE, 0,
                                  "'mtl838ctl status' on the standby says what it lacks.", NULL},
    [PROBLEM_RECEIVER_MISSING] =
        {"receiver-missing", PROBLEM_NOTICE, KIND_LOGGED,
         "Nobody answers for it while the primary is away. Add it to this box's file.", NULL},
};
