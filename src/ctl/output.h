/* What the commands share in talking to the user. */
#pragma once

#include "cli/arguments.h"
#include "control/protocol.h"
#include "ctl/options.h"

#include <sysexits.h>

#define fail(status, ...) (complain(__VA_ARGS__), exit(status))

/* Members of an object: "", 0, false or NaN where it has none. */
const char *text_at(const json_t *object, const char *key);
long long integer_at(const json_t *object, const char *key);
bool is_at(const json_t *object, const char *key);
double number_at(const json_t *object, const char *key);

/* A list of registers. */
void words_at(const json_t *object, const char *key, size_t count, uint16_t *words);

/* A list's strings with a separator between them. */
void join_texts(const json_t *list, const char *separator, char *text, size_t size);

void print_json(const json_t *value);
/* As {"receivers": list}. */
void print_receivers_json(json_t *list);

/* Columns on a terminal, which for UTF-8 are not bytes. */
int text_columns(const char *text);
/* Pads or cuts to just that many columns. */
void fit_columns(const char *text, int columns, char *fitted, size_t size);

/* "Receiver 1  REACTOR 3", after an empty line unless it is the first. */
void print_receiver_heading(const json_t *receiver, bool first);

/* Rows of text under headings, each column as wide as it needs to be. Takes the reference. */
void print_table(json_t *rows);

/* A list from json_changes() as a table. */
void print_changes(const json_t *changes, const char *before_key, const char *after_key);

/* Exits unless the user agrees, or has done so with --yes. */
void ask_or_exit(const struct options *options, const char *question);
