/*
 * The one table of keys. It drives the parsing of DSNs and connection strings, the setup library
 * and the turnout command.
 */
#ifndef TURNOUT_CONFIG_KEYS_H
#define TURNOUT_CONFIG_KEYS_H

#include "base/buffer.h"
#include "config/fields.h"

enum key_kind {
    KEY_TEXT,
    KEY_PATH,
    KEY_HOSTS,
    KEY_FLAG,
    KEY_NUMBER,
    KEY_MILLISECONDS,
    KEY_SECONDS,
    KEY_WORD,
    KEY_IGNORED,     /* another driver's key that has no meaning here */
    KEY_UNSUPPORTED, /* another driver's key for a protection that cannot be given */
};

enum {
    KEY_TABLE_MAX = 160,
};

struct key {
    const char *name;
    enum key_kind kind;
    const char *meaning;
    const char *fallback;      /* the default, as a user would write it; NULL for none */
    const char *jdbc_fallback; /* replaces it under a jdbc:mysql: URL */
    const char *aliases;       /* with a space between them */
    bool aliases_in_seconds;
    bool forgives; /* a flag whose bad value is only a warning */
    bool secret;
    bool quoted_in_errors; /* by a server or the driver manager; so is any path */
    const char *words;     /* a KEY_WORD's values in order, with spaces; synonyms follow a | */
    uint32_t minimum;
    uint32_t maximum; /* 0 for INT32_MAX */
    uint32_t option_bit;
    /* Its place in struct config. The size is 0 for a key that only feeds a rule. */
    size_t field_offset;
    size_t field_size;
};

extern const struct key key_table[];
extern const size_t key_count;

/* The names of the keys that hold the login's passwords, in the order that they are used. */
extern const char *const password_keys[PASSWORD_KEY_COUNT];

static inline bool key_has_effect(const struct key *key)
{
    return key->kind != KEY_IGNORED && key->kind != KEY_UNSUPPORTED;
}

static inline bool key_is_numeric(const struct key *key)
{
    return key->kind >= KEY_FLAG && key->kind <= KEY_WORD;
}

/* By name or alias, in any letter case; NULL when unknown. */
const struct key *key_find(struct span name);

/* The name or alias that is fewest edits away. `close` tells whether it looks like a slip. */
struct span key_nearest(struct span name, bool *close);

/* Reads the value of a flag, number, duration or word; a duration stays in the key's unit. */
bool key_read_number(const struct key *key, struct span value, uint64_t *number);

/* The name of a flag's or word's value `number`; empty past the last. */
struct span key_word(const struct key *key, size_t number);

/* Appends what the key accepts, such as "true or false". `name` picks an alias's unit. */
void key_describe_values(const struct key *key, struct span name, struct buffer *out);

/* The microseconds in one unit of a duration written under `name`; 1 for other kinds. */
int64_t key_unit(const struct key *key, struct span name);

#endif
