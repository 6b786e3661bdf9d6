#include "daemon_client/filter_text.h"

#include "base/json.h"
#include "base/macros.h"
#include "base/text.h"

bool input_is_on_backup(const json_t *input) {
    return is_at(json_object_get(input, "filter"), "on_backup");
}

long long input_backup(const json_t *input) {
    return integer_at(json_object_get(input, "filter"), "backup");
}

void input_doubts_text(const json_t *input, char text[DOUBTS_TEXT_SIZE]) {
    static const char *const doubts[] = {"frozen", "drifting", "intermittent"};
    text[0] = '\0';
    for (size_t i = 0; i < ARRAY_LENGTH(doubts); i++)
        if (is_at(json_object_get(input, "filter"), doubts[i]))
            text_append(text, DOUBTS_TEXT_SIZE, "%s%s", text[0] ? ", " : "", doubts[i]);
}
