/* The session variables that the application has set, to be set again on the next link. */
#ifndef TURNOUT_SESSION_VARIABLES_H
#define TURNOUT_SESSION_VARIABLES_H

#include "base/buffer.h"

enum {
    VARIABLES_MAX = 2048 /* servers have under a thousand */
};

struct variable {
    char *name;
    char *value; /* NULL for DEFAULT */
    uint64_t stamp;
};

/* Zeroed, there are none. */
struct variables {
    struct variable *items; /* oldest change first, because one variable can overwrite another */
    size_t count;
    uint64_t stamp; /* of the latest change: a link that has seen it needs no variable set */
};

enum variable_kind {
    VARIABLE_PLAIN,
    VARIABLE_IGNORED,
    VARIABLE_ISOLATION,
    VARIABLE_READ_ONLY,
    VARIABLE_INSERT_ID,
    VARIABLE_CLOCK,    /* reads as the time of day unless it was set to a fixed one */
    VARIABLE_TRACKING, /* the driver's own business on every new link */
    VARIABLE_USED_UP,  /* by some later statement, so setting it again could be wrong */
};

enum variable_kind variable_kind_of(struct span name);

/* How servers spell a true variable: 1, ON, or one of read_only's stricter values. */
bool variable_is_on(struct span value);

/* `value` with NULL data is DEFAULT. False when the change could not be kept. */
bool variables_set(struct variables *variables, struct span name, struct span value);

/* Appends ", name=value" for each that changed after `stamp`. */
void variables_append_sql(struct buffer *sql, const struct variables *variables, uint64_t stamp);

/* False, with `copy` empty, when memory runs out. */
bool variables_copy(struct variables *copy, const struct variables *variables);

void variables_free(struct variables *variables);

#endif
