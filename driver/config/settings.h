/*
 * Names and values as one source gave them, in order and not yet checked, and the connection
 * string syntax that reads and writes them. A zeroed list is empty.
 */
#ifndef TURNOUT_CONFIG_SETTINGS_H
#define TURNOUT_CONFIG_SETTINGS_H

#include "base/error.h"
#include "config/bad_setting.h"
#include "config/keys.h"

enum {
    SETTINGS_MAX = 1000,
    CONNECTION_STRING_MAX = 1024 * 1024,
};

struct setting {
    char *name;
    char *value;
    const struct key *key; /* NULL when the name is unknown */
    unsigned place;        /* a line, or a position in a string; from 1 */
    bool braced;           /* so an empty value is meant, and clears a weaker source's */
    bool hidden;           /* it may be the tail of a badly quoted password: never show it */
};

struct settings {
    struct setting *items;
    size_t count;
};

/* Copies both texts. The result is valid until the next addition; NULL on failure. */
struct setting *settings_add(struct settings *settings, struct span name, struct span value,
                             struct error *error);

bool settings_add_copy(struct settings *settings, const struct setting *setting,
                       struct error *error);

/* Adds "name=value", in which the value is all that follows the first =, with no quoting. */
bool settings_add_pair(struct settings *settings, const char *pair, struct error *error);

/* The first setting of the key called `name`, under any alias; NULL when there is none. */
const struct setting *settings_find(const struct settings *settings, const char *name);

void settings_free(struct settings *settings);

/* Adds the attributes of a connection string. */
bool settings_parse(struct settings *settings, struct span text, struct error *error);

/* Appends "name=value;", with braces where they are needed. */
void setting_write(struct buffer *out, const char *name, const char *value);

/* Appends `value` in braces, with each } doubled. */
void value_write_braced(struct buffer *out, struct span value);

/* Takes a value in braces off the front of `text`; false when the brace is not closed. */
bool value_read_braced(struct span *text, struct buffer *value);

/* As value_is_showable. */
bool setting_name_is_showable(const struct setting *setting);

/* Whether `text` holds "PWD=", "PASSWORD2=" or the like, as when keys were not kept apart. */
bool value_runs_into_password(struct span text);

#endif
