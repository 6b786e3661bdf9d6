/* The `iio` plugin: chips on the computer itself, read through Linux's IIO and hwmon files. */
#include "base/file.h"
#include "base/fingerprint.h"
#include "config/document.h"
#include "config/warnings.h"
#include "plugins/common/plugin_support.h"
#include "plugins/iio/board.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <math.h>
#include <string.h>

#define SCAN_INTERVAL_DEFAULT_MS 250u
#define REFERENCE_OHMS_MIN 10
#define REFERENCE_OHMS_MAX 100000

static bool matches(const char *pattern, const char *text) {
    return fnmatch(pattern, text, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

static bool read_number(struct section *section, unsigned *number) {
    static const char allowed[] = "a number from 1 to 16, or \"cj\" for the cold junction";
    if (!section_require(section, "channel", allowed))
        return false;
    const config_setting_t *setting = section_get(section, "channel");
    const char *text = config_setting_get_string(setting);
    *number = CHANNEL_COLD_JUNCTION;
    return (text && strcasecmp(text, "cj") == 0) ||
           setting_unsigned(setting, 1, MTL838D_CHANNELS, number) ||
           section_refuse(section, "channel", allowed);
}

static struct chip *read_device(struct section *section, struct board *board) {
    const char *device;
    if (!section_require(section, "device", "the chip's label, bus address or name") ||
        !section_text(section, "device", SYSFS_TEXT_SIZE - 1, &device))
        return NULL;
    if (matches("@(iio:device+([0-9])|hwmon+([0-9])|/*)", device)) {
        section_refuse(section, "device",
                       "a label, a bus address such as \"spi0.1\", or a name, since device "
                       "numbers change between boots");
        return NULL;
    }
    for (unsigned i = 0; i < board->chip_count; i++)
        if (strcasecmp(board->chips[i].device, device) == 0)
            return &board->chips[i];
    if (board->chip_count == CHIPS_MAX) {
        section_error(section, "device", "a source can have at most %d devices", CHIPS_MAX);
        return NULL;
    }
    struct chip *chip = &board->chips[board->chip_count++];
    snprintf(chip->device, sizeof chip->device, "%s", device);
    return chip;
}

static void read_sensor(struct section *section, struct sensor_settings *settings) {
    static const char *const types[] = {"B", "E", "J", "K", "N", "R", "S", "T", NULL};
    const char *attribute = "";
    if (section_text(section, "attribute", ATTRIBUTE_SIZE - 1, &attribute) &&
        (!matches("@(temp|voltage)*([a-z0-9_-])", attribute) ||
         matches("*_@(raw|input)", attribute)))
        section_refuse(section, "attribute",
                       "a temperature or voltage such as \"temp2\" or \"voltage0-voltage1\", "
                       "without in_, _raw or _input");
    for (size_t i = 0; attribute[i]; i++)
        settings->attribute[i] = (char)tolower((unsigned char)attribute[i]);

    if (section_number(section, "reference_ohms", &settings->reference_ohms) &&
        (settings->reference_ohms < REFERENCE_OHMS_MIN ||
         settings->reference_ohms > REFERENCE_OHMS_MAX))
        section_refuse(section, "reference_ohms", "a resistance from 10 to 100000");
    unsigned type;
    if (section_word(section, "thermocouple", types, &type))
        settings->thermocouple = types[type][0];
    if (section_two_numbers(section, "valid", settings->valid) &&
        settings->valid[0] >= settings->valid[1])
        section_refuse(section, "valid", "the lowest reading and then the highest");
}

/* Most likely a copied line, whose channel would show another's temperature. */
static void check_shared_sensor(struct section *section, const struct board *board,
                                const struct channel *channel, unsigned intended) {
    for (unsigned i = 0; i < board->channel_count; i++) {
        const struct channel *other = &board->channels[i];
        if (other->number != CHANNEL_COLD_JUNCTION && other->chip == channel->chip &&
            strcmp(other->settings.attribute, channel->settings.attribute) == 0) {
            section_doubt(
                section, DOUBT_SHARED_REGISTERS, intended, "device",
                "transmitter %u channel %u reads the same sensor, so that reading appears twice",
                other->transmitter, other->number);
            return;
        }
    }
}

static void read_channel(const config_setting_t *group, struct board *board,
                         struct diagnostics *diagnostics) {
    struct section section;
    if (!section_begin(&section, group, "a channel", diagnostics))
        return;
    struct channel channel = {.transmitter = 1, .settings.valid = {-INFINITY, INFINITY}};
    unsigned errors = diagnostics->errors;
    read_number(&section, &channel.number);
    section_unsigned(&section, "transmitter", 1, MTL838D_TRANSMITTER_MAX, &channel.transmitter);
    channel.chip = read_device(&section, board);
    read_sensor(&section, &channel.settings);
    unsigned intended = section_intended(&section, DOUBT_BIT(DOUBT_SHARED_REGISTERS));
    section_finish(&section);
    if (diagnostics->errors != errors)
        return;

    if (channel.number == CHANNEL_COLD_JUNCTION &&
        (channel_is_voltage(&channel) || channel.settings.reference_ohms != 0))
        section_error(&section, "channel",
                      "the cold junction needs a temperature, not a voltage or a resistance");
    for (unsigned i = 0; i < board->channel_count; i++)
        if (board->channels[i].transmitter == channel.transmitter &&
            board->channels[i].number == channel.number) {
            section_error(&section, "channel", "transmitter %u already has this channel",
                          channel.transmitter);
            return;
        }
    if (channel.number != CHANNEL_COLD_JUNCTION) {
        check_shared_sensor(&section, board, &channel, intended);
        board->host->claim_channel(board->host, channel.transmitter, channel.number - 1,
                                   channel_is_voltage(&channel));
        board->host->claim_terminal(
            board->host, channel.transmitter, channel.number - 1,
            &(struct mtl838d_terminal){.chip = channel.chip->device,
                                       .scan_ms = (unsigned)(board->scan_interval / USEC_PER_MS)});
    }
    AUTO_FREE char *keys = document_fingerprint(group);
    uint64_t wiring = keys ? fingerprint_add(FINGERPRINT_EMPTY, keys, strlen(keys)) : clock_now();
    board->host->claim_feed(
        board->host, channel.transmitter,
        &(struct mtl838d_feed){MTL838D_CHANNEL_BIT(channel_index(&channel)), wiring | 1, 0});
    board->channels[board->channel_count++] = channel;
}

static int create(struct mtl838d_host *host, const config_setting_t *settings, void **instance) {
    struct board *board = calloc(1, sizeof *board);
    if (!board)
        return -ENOMEM;
    board->host = host;
    struct diagnostics diagnostics = {0};
    struct section section;
    plugin_keys_begin(&section, settings, "an iio source", &diagnostics);

    const char *root = "/sys";
    section_text(&section, "sysfs_root", PATH_MAX / 2, &root);
    board->root = path_resolve(host->config_dir, root);
    /* A chip counts as hung after half of stale_after_ms, and its reads need time too. */
    unsigned longest_ms = host->stale_after_ms / 4;
    unsigned interval_ms = MIN(SCAN_INTERVAL_DEFAULT_MS, longest_ms);
    if (section_unsigned(&section, "scan_interval_ms", 10, UINT_MAX, &interval_ms) &&
        interval_ms > longest_ms)
        section_refuse(&section, "scan_interval_ms", "at most a quarter of stale_after_ms");
    board->scan_interval = interval_ms * USEC_PER_MS;

    const config_setting_t *list = NULL;
    unsigned count = 0;
    if (section_require(&section, "channels", "a list of the sensors to read"))
        count = section_list(&section, "channels", CHANNELS_MAX, &list);
    if (list && config_setting_is_list(list) && config_setting_length(list) == 0)
        section_refuse(&section, "channels", "a list of at least one channel");
    for (unsigned i = 0; i < count; i++)
        read_channel(config_setting_get_elem(list, i), board, &diagnostics);

    int r = plugin_keys_finish(&section, host);
    if (r >= 0 && !board->root)
        r = -ENOMEM;
    if (r < 0)
        board_free(board);
    else
        *instance = board;
    return r;
}

static int start(void *instance, sd_event *loop) {
    return board_start(instance, loop);
}

static void destroy(void *instance) {
    board_free(instance);
}

const struct mtl838d_plugin mtl838d_plugin = {MTL838D_PLUGIN_VERSION, create, start, destroy};
