#include "config/configuration.h"

#include "base/file.h"
#include "config/document.h"
#include "config/io_list.h"
#include "config/pair_keys.h"
#include "config/port_keys.h"
#include "config/receiver_keys.h"
#include "modbus/protocol.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#define LINK_GRACE_DEFAULT_MS 3000
#define STALE_AFTER_MIN_MS 10
#define STALE_AFTER_MAX_MS 3600000

struct device_claim {
    char *path;
    unsigned line;
};

/* Takes the name. Returns the claim that had it already, or NULL. */
static const struct device_claim *claim(struct configuration *configuration, char *name,
                                        unsigned line) {
    AUTO_FREE char *own = name;
    for (size_t i = 0; own && i < configuration->claim_count; i++)
        if (strcmp(configuration->claims[i].path, own) == 0)
            return &configuration->claims[i];
    struct device_claim *claims =
        reallocarray(configuration->claims, configuration->claim_count + 1, sizeof *claims);
    if (claims)
        configuration->claims = claims;
    if (claims && own)
        claims[configuration->claim_count++] = (struct device_claim){TAKE(own), line};
    return NULL;
}

void configuration_claim_device(struct configuration *configuration, const char *path,
                                unsigned line, struct diagnostics *diagnostics) {
    char *resolved = realpath(path, NULL); /* NULL while it is unplugged */
    const struct device_claim *earlier =
        claim(configuration, resolved ? resolved : strdup(path), line);
    if (earlier)
        diagnostics_error(diagnostics, line,
                          "device: %s is already in use on line %u; a serial "
                          "device can have one user",
                          path, earlier->line);
}

bool configuration_claim_server(struct configuration *configuration, const char *endpoint) {
    char *name = strdup(endpoint);
    for (char *letter = name; letter && *letter; letter++)
        *letter = (char)tolower((uint8_t)*letter);
    return !claim(configuration, name, 0);
}

const struct source_settings *configuration_source(const struct configuration *configuration,
                                                   const char *name) {
    for (size_t i = 0; i < configuration->source_count; i++)
        if (strcasecmp(configuration->sources[i].name, name) == 0)
            return &configuration->sources[i];
    return NULL;
}

const struct receiver_settings *configuration_receiver(const struct configuration *configuration,
                                                       unsigned address) {
    for (size_t i = 0; i < configuration->receiver_count; i++)
        if (configuration->receivers[i].address == address)
            return &configuration->receivers[i];
    return NULL;
}

static void check_against_earlier_ports(struct configuration *configuration,
                                        struct section *section, const struct port_settings *port) {
    unsigned connections = port->max_connections;
    for (const struct port_settings *other = configuration->ports; other < port; other++) {
        if (port->name[0] && strcasecmp(other->name, port->name) == 0)
            section_error(section, "name", "the port on line %u is \"%s\" too; names must differ",
                          other->line, other->name);
        if (port->tcp && other->tcp && socket_address_clashes(&other->listen, &port->listen))
            section_error(section, "listen", "the port on line %u already listens there",
                          other->line);
        connections += other->max_connections;
    }
    if (port->tcp && connections > CONNECTIONS_MAX)
        section_error(section, "max_connections", "all ports together may have %d",
                      CONNECTIONS_MAX);
    if (port->device[0])
        configuration_claim_device(configuration, port->device, section_line(section, "device"),
                                   section->diagnostics);
}

static void add_port(struct configuration *configuration, config_setting_t *group,
                     struct diagnostics *diagnostics) {
    struct section section;
    if (!section_begin(&section, group, "a port", diagnostics))
        return;
    struct port_settings *port = &configuration->ports[configuration->port_count++];
    section_port(&section, configuration->folder, port);
    check_against_earlier_ports(configuration, &section, port);
    section_check_role(&section, configuration->ports, port, &configuration->standby);
    if (port->default_receiver && !configuration_receiver(configuration, port->default_receiver))
        section_error(&section, "default_receiver", "no receiver has the address %u",
                      port->default_receiver);

    for (size_t i = 0; i < configuration->receiver_count; i++) {
        unsigned address = configuration->receivers[i].address;
        if (address + port->address_offset > ADDRESS_MAX)
            section_error(&section, "address_offset", "puts receiver %u at %u; addresses end at %d",
                          address, address + port->address_offset, ADDRESS_MAX);
    }
}

static void add_source(struct configuration *configuration, config_setting_t *group,
                       struct diagnostics *diagnostics) {
    struct section section;
    if (!section_begin(&section, group, "a source", diagnostics))
        return;
    struct source_settings source = {.stale_after_ms = STALE_AFTER_DEFAULT_MS,
                                     .link_grace_ms = LINK_GRACE_DEFAULT_MS,
                                     .keys = group};
    const char *text;
    if (section_require(&section, "name", "what transmitters call it") &&
        section_text(&section, "name", NAME_LENGTH_MAX, &text)) {
        if (configuration_source(configuration, text))
            section_error(&section, "name", "another source is \"%s\" too; names must differ",
                          text);
        snprintf(source.name, sizeof source.name, "%s", text);
    }
    if (section_require(&section, "plugin", "such as \"file\", \"modbus\" or \"mtl838b\"") &&
        section_text(&section, "plugin", NAME_LENGTH_MAX, &text))
        snprintf(source.plugin, sizeof source.plugin, "%s", text);
    source.plugin_line = section_line(&section, "plugin");
    section_unsigned(&section, "stale_after_ms", STALE_AFTER_MIN_MS, STALE_AFTER_MAX_MS,
                     &source.stale_after_ms);
    section_unsigned(&section, "link_grace_ms", 0, STALE_AFTER_MAX_MS, &source.link_grace_ms);
    for (size_t i = 0; i < section.known_count; i++)
        config_setting_remove(group, section.known[i]);
    configuration->sources[configuration->source_count++] = source;
}

static void add_receiver(struct configuration *configuration, config_setting_t *group,
                         enum configuration_scope scope, struct io_list *io_list,
                         struct diagnostics *diagnostics) {
    struct section section;
    if (!section_begin(&section, group, "a receiver", diagnostics))
        return;
    struct receiver_settings *receiver = &configuration->receivers[configuration->receiver_count];
    struct source_list sources = {configuration->sources, configuration->source_count,
                                  .complete = scope == CONFIGURATION_WHOLE};
    section_receiver(&section, &sources, io_list, receiver);
    const struct receiver_settings *twin = configuration_receiver(configuration, receiver->address);
    if (twin && receiver->address > 0)
        section_error(&section, "address",
                      "%u is also the address of the receiver on line %u; "
                      "each needs its own",
                      receiver->address, twin->line);
    configuration->receiver_count++;
}

static bool is_listed(const struct configuration *configuration, const struct binding *binding) {
    for (size_t i = 0; i < configuration->receiver_count; i++) {
        const struct receiver_settings *receiver = &configuration->receivers[i];
        for (unsigned position = database_layout(&receiver->database).count; position-- > 0;)
            if (receiver->bindings[position].number == binding->number &&
                strcmp(receiver->bindings[position].source, binding->source) == 0)
                return true;
    }
    return false;
}

/* A transmitter that a master adds is the source's next one, unless the file gives that away. */
static void bind_unlisted(const struct configuration *configuration,
                          struct receiver_settings *receiver) {
    unsigned listed = database_layout(&receiver->database).count;
    for (unsigned position = listed; position < TRANSMITTER_COUNT; position++) {
        struct binding next = receiver->bindings[position - 1];
        next.number++;
        if (next.number > MTL838D_TRANSMITTER_MAX || is_listed(configuration, &next))
            return;
        receiver->bindings[position] = next;
    }
}

static int read_lists(struct configuration *configuration, enum configuration_scope scope,
                      struct diagnostics *diagnostics) {
    struct section root;
    section_begin(&root, config_root_setting(configuration->document), "the file", diagnostics);
    const config_setting_t *ports, *sources, *receivers;
    unsigned errors = diagnostics->errors;
    unsigned port_count = section_list(&root, "ports", PORTS_MAX, &ports);
    unsigned source_count = section_list(&root, "sources", SOURCES_MAX, &sources);
    unsigned receiver_count = section_list(&root, "receivers", ADDRESS_MAX, &receivers);
    bool lists_are_sound = diagnostics->errors == errors;
    const char *io_list_name = NULL;
    section_text(&root, "io_list", PATH_LENGTH_MAX, &io_list_name);
    struct io_names io_names;
    section_io_columns(&root, &io_names);
    section_follow(&root, &configuration->standby);
    section_finish(&root);
    if (lists_are_sound && port_count == 0 && scope == CONFIGURATION_WHOLE)
        section_error(&root, "ports",
                      "there must be at least one, such as "
                      "ports = ( { name = \"A\"; device = \"/dev/ttyS1\"; } );");
    if (lists_are_sound && receiver_count == 0)
        section_error(&root, "receivers",
                      "there must be at least one, such as receivers = ( { address = 1; } );");

    configuration->ports = calloc(port_count + 1, sizeof *configuration->ports);
    configuration->sources = calloc(source_count + 1, sizeof *configuration->sources);
    configuration->receivers = calloc(receiver_count + 1, sizeof *configuration->receivers);
    if (!configuration->ports || !configuration->sources || !configuration->receivers)
        return -ENOMEM;
    AUTO(io_list_free) struct io_list *io_list = NULL;
    if (io_list_name) {
        configuration->io_list_path = path_resolve(configuration->folder, io_list_name);
        if (!configuration->io_list_path)
            return -ENOMEM;
        io_list = io_list_load(configuration->io_list_path, &io_names, receiver_count <= 1,
                               &configuration->io_table, diagnostics);
    }
    for (unsigned i = 0; i < source_count; i++)
        add_source(configuration, config_setting_get_elem(sources, i), diagnostics);
    for (unsigned i = 0; i < receiver_count; i++)
        add_receiver(configuration, config_setting_get_elem(receivers, i), scope, io_list,
                     diagnostics);
    if (io_list)
        io_list_finish(io_list);
    for (unsigned i = 0; i < port_count; i++)
        add_port(configuration, config_setting_get_elem(ports, i), diagnostics);
    for (size_t i = 0; i < configuration->receiver_count; i++)
        bind_unlisted(configuration, &configuration->receivers[i]);
    return 0;
}

static int read_document(config_t **document, const char *folder, enum configuration_scope scope,
                         struct diagnostics *diagnostics, struct configuration **result) {
    AUTO(configuration_free) struct configuration *configuration = calloc(1, sizeof *configuration);
    if (configuration && folder) {
        configuration->document = TAKE(*document);
        configuration->folder = strdup(folder);
    }
    if (!configuration || !configuration->folder ||
        read_lists(configuration, scope, diagnostics) < 0) {
        diagnostics_error(diagnostics, 0, "out of memory");
        return -ENOMEM;
    }
    *result = TAKE(configuration);
    return 0;
}

int configuration_load(const char *path, enum configuration_scope scope,
                       struct diagnostics *diagnostics, struct configuration **configuration) {
    AUTO(document_free) config_t *document = NULL;
    AUTO_FREE char *folder = path_folder(path);
    int r = document_load(path, diagnostics, &document);
    return r < 0 ? r : read_document(&document, folder, scope, diagnostics, configuration);
}

int configuration_parse(const char *bytes, size_t size, const char *folder,
                        enum configuration_scope scope, struct diagnostics *diagnostics,
                        struct configuration **configuration) {
    AUTO(document_free) config_t *document = NULL;
    int r = document_parse(bytes, size, diagnostics, &document);
    return r < 0 ? r : read_document(&document, folder, scope, diagnostics, configuration);
}

void configuration_drop_document(struct configuration *configuration) {
    for (size_t i = 0; i < configuration->source_count; i++)
        configuration->sources[i].keys = NULL;
    document_free(&configuration->document);
}

void configuration_free(struct configuration **pointer) {
    struct configuration *configuration = *pointer;
    if (!configuration)
        return;
    configuration_drop_document(configuration);
    for (size_t i = 0; i < configuration->claim_count; i++)
        free(configuration->claims[i].path);
    free(configuration->claims);
    free(configuration->ports);
    free(configuration->sources);
    free(configuration->receivers);
    free(configuration->folder);
    free(configuration->io_list_path);
    free(configuration->io_table);
    free_pointer(pointer);
}
