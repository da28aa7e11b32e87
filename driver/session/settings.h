/* The part of a session that can be applied to any link: all that a move does not lose. */
#ifndef TURNOUT_SESSION_SETTINGS_H
#define TURNOUT_SESSION_SETTINGS_H

#include "session/variables.h"

enum {
    DATABASE_NAME_SIZE = 64 * 4 + 1
};

enum isolation {
    ISOLATION_DEFAULT, /* whatever the server has */
    ISOLATION_READ_UNCOMMITTED,
    ISOLATION_READ_COMMITTED,
    ISOLATION_REPEATABLE_READ,
    ISOLATION_SERIALIZABLE,
};

struct session_settings {
    char database[DATABASE_NAME_SIZE];
    bool autocommit;
    bool read_only;
    enum isolation isolation;
    uint64_t last_insert_id;
    struct variables variables;
};

/* False, with nothing changed, for a name that no server could have. */
bool session_settings_set_database(struct session_settings *settings, struct span name);

/* The copy's variables are its own, to be freed. False, with none, when memory runs out. */
bool session_settings_copy(struct session_settings *copy, const struct session_settings *settings);

/* From a variable's value, such as REPEATABLE-READ; ISOLATION_DEFAULT for anything else. */
enum isolation isolation_from_text(struct span text);
const char *isolation_sql(enum isolation isolation);

#endif
