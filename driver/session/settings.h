/* The part of a session that is carried from link to link. Plain data; no I/O. */
#ifndef TURNOUT_SESSION_SETTINGS_H
#define TURNOUT_SESSION_SETTINGS_H

#include "base/buffer.h"
#include "cluster/cluster.h"

enum {
    DATABASE_NAME_SIZE = 64 * 4 + 1,
    SESSION_MAX_VARIABLES = 2048, /* servers have under a thousand */
};

struct session_settings {
    char database[DATABASE_NAME_SIZE];
    bool autocommit;
    bool read_only;
    enum isolation isolation;
    uint64_t last_insert_id;
};

struct session_variable {
    char *name;
    char *value; /* NULL for DEFAULT */
    uint64_t stamp;
};

struct session {
    struct session_settings settings;
    /* Oldest change first, because one variable can overwrite another. */
    struct session_variable *variables;
    size_t variable_count;
    uint64_t stamp; /* of the latest change: a link that has seen it needs no variable set */
};

/* False, with nothing changed, for a name that no server could have. */
bool session_set_database(struct session_settings *settings, struct span name);

/* `value` with NULL data is DEFAULT. False when the change could not be kept. */
bool session_set_variable(struct session *session, struct span name, struct span value);

/* Appends ", name=value" for each variable that changed after `stamp`. */
void session_append_variables(struct buffer *sql, const struct session *session, uint64_t stamp);

/* False, with `copy` empty, when memory runs out. */
bool session_copy(struct session *copy, const struct session *session);
void session_free(struct session *session);

/* From a variable's value, such as REPEATABLE-READ; ISOLATION_DEFAULT for anything else. */
enum isolation isolation_from_text(struct span text);
const char *isolation_sql(enum isolation isolation);

/* How servers spell a true variable: 1, ON, or one of read_only's stricter values. */
bool variable_is_on(struct span value);

#endif
