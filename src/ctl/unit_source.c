#include "ctl/unit_source.h"

#include "base/file.h"
#include "base/text.h"
#include "config/dump.h"
#include "config/serial_keys.h"
#include "modbus/query.h"

#define ROUNDS_UNTIL_STALE 3
#define TURN_AROUND_TIME (20 * USEC_PER_MS) /* the manual's 15 ms, and our pause */

static void write_text(FILE *out, const char *key, const char *text) {
    char escaped[PATH_MAX], quoted[2 * PATH_MAX + 3];
    text_escape(escaped, sizeof escaped, text);
    dump_quoted(escaped, quoted, sizeof quoted);
    fprintf(out, " %s = %s;", key, quoted);
}

static void write_serial_line(FILE *out, const char *device, const struct serial_settings *serial) {
    /* The daemon would look for a relative one beside its configuration. */
    AUTO_FREE char *here = getcwd(NULL, 0);
    AUTO_FREE char *path = here ? path_resolve(here, device) : NULL;
    write_text(out, "device", path ? path : device);
    fprintf(out, "\n    baud = %u; parity = \"%s\";", serial->baud, parity_names[serial->parity]);
    if (serial->ascii)
        fprintf(out, " mode = \"ascii\"; data_bits = %u;", serial->data_bits);
    fprintf(out, "%s%s%s", serial->stop_bits == 2 ? " stop_bits = 2;" : "",
            serial->echo ? " echo = true;" : "", serial->rs485 ? " rs485 = true;" : "");
}

/* At most. Behind a gateway it is a guess, from --baud. */
static usec_t scan_time(const struct cloned_unit *clone, const struct serial_settings *serial) {
    unsigned width = (unsigned)format_width(database_format(&clone->settings.database));
    unsigned registers = IMAGE_VALUES - IMAGE_STATUS + width * (INPUT_COUNT + COLD_JUNCTION_COUNT);
    unsigned reads = registers > REGISTERS_PER_REQUEST ? 3 : 1;
    struct frame read = query_make(1, FUNCTION_READ_INPUTS, 0, howmany(registers, reads));
    return reads * (query_wire_time(&read, serial) + TURN_AROUND_TIME);
}

void unit_source_write(FILE *out, const struct options *options, const struct cloned_unit *clones,
                       size_t count) {
    const struct master_settings *master = &options->master;
    fputs("sources = (\n  { name = \"" CLONE_SOURCE_NAME "\"; plugin = \"mtl838b\";", out);
    if (master->device)
        write_serial_line(out, master->device, &master->serial);
    else
        write_text(out, "connect", options->connect);
    if (master->framing != FRAMING_MBAP)
        write_text(out, "framing", framing_names[master->framing]);
    /* The daemon cannot know how long the frames take behind a gateway. */
    if (!master->device || master->timeout_ms != MASTER_TIMEOUT_DEFAULT_MS)
        fprintf(out, " timeout_ms = %u;", MIN(master->timeout_ms, SOURCE_TIMEOUT_MAX_MS));

    usec_t round = 0;
    for (size_t i = 0; i < count; i++)
        round += scan_time(&clones[i], &master->serial);
    unsigned stale_after_ms = 1000 * (unsigned)howmany(ROUNDS_UNTIL_STALE * round, USEC_PER_S);
    if (stale_after_ms > STALE_AFTER_DEFAULT_MS)
        fprintf(out, "\n    stale_after_ms = %u;  # about %d rounds", stale_after_ms,
                ROUNDS_UNTIL_STALE);

    fputs("\n    modules = (\n", out);
    for (size_t i = 0; i < count; i++)
        fprintf(out, "      { address = %u; transmitter = %u; }%s  # receiver %u\n",
                clones[i].address, clones[i].settings.bindings[0].number, i + 1 < count ? "," : "",
                clones[i].settings.address);
    fputs("    ); }\n);\n", out);
}
