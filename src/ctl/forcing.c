#include "ctl/forcing.h"

#include "base/environment.h"
#include "base/text.h"
#include "daemon_client/filter_text.h"

#include <pwd.h>

const char *user_name(void) {
    const struct passwd *account = getpwuid(getuid());
    const char *name = account ? account->pw_name : "";
    return getuid() == 0 ? environment_or("SUDO_USER", name) : name;
}

void input_name(const struct named_input *input, char name[INPUT_NAME_SIZE]) {
    snprintf(name, INPUT_NAME_SIZE, input->label[0] ? "%s (%u/%u)" : "%s%u/%u", input->label,
             input->address, input->input);
}

json_t *input_request(const char *command, const struct named_input *input) {
    return json_pack("{ss si si ss so}", "command", command, "address", input->address, "input",
                     input->input, "label", input->label, "user", json_text(user_name()));
}

json_t *input_in_report(const json_t *receiver, const struct named_input *input) {
    return json_array_get(json_object_get(receiver, "inputs"), input->input - 1);
}

json_t *receiver_in_reports(const json_t *receivers, const struct named_input *input) {
    size_t index;
    json_t *receiver;
    json_array_foreach (receivers, index, receiver)
        if (integer_at(receiver, "address") == input->address)
            return receiver;
    return NULL;
}

unsigned input_running_on(const json_t *receiver, const struct named_input *input) {
    size_t index;
    json_t *other;
    json_array_foreach (json_object_get(receiver, "inputs"), index, other)
        if (input_is_on_backup(other) && input_backup(other) == input->input)
            return (unsigned)index + 1;
    return 0;
}

bool input_signal_range(const json_t *entry, double range[2]) {
    const json_t *signal = json_object_get(json_object_get(entry, "range"), "signal");
    return json_unpack((json_t *)signal, "[FF]", &range[0], &range[1]) == 0;
}

void served_text(const json_t *entry, char *text, size_t size) {
    uint16_t words[2];
    char alarms[32];
    words_at(entry, "words", 2, words);
    join_texts(json_object_get(entry, "alarms"), " and ", alarms, sizeof alarms);
    snprintf(text, size, "register %lld = %.7g (0x%04X", integer_at(entry, "register"),
             number_at(entry, "register_value"), words[0]);
    if (json_array_size(json_object_get(entry, "words")) == 2)
        text_append(text, size, " 0x%04X", words[1]);
    text_append(text, size, "), %s alarm", alarms[0] ? alarms : "no");
}

void reads_text(const json_t *reads, char *text, size_t size) {
    size_t index;
    json_t *read;
    text[0] = '\0';
    json_array_foreach (reads, index, read)
        text_append(text, size, "%sport %s %.1f s ago", index ? ", " : "", text_at(read, "port"),
                    number_at(read, "age_s"));
}
