/* A handle's parameter buffers. A marker is bound again only when its type changes. */
#ifndef DIFFERENTIAL_BINDING_H
#define DIFFERENTIAL_BINDING_H

#include "script.h"

struct bound_marker {
    const struct value_type *type;
    char *elements;
    SQLLEN sizes[MAX_ROWS];
    SQLLEN indicators[MAX_ROWS];
};

/* Zeroed, nothing is bound. */
struct binding {
    struct bound_marker markers[MAX_MARKERS];
    SQLUSMALLINT statuses[MAX_ROWS];
    SQLULEN processed;
};

void binding_set(struct binding *binding, SQLHSTMT stmt, const struct step *step);

/* Answers SQL_NEED_DATA, and returns what the execution then does. */
SQLRETURN binding_put_data(struct binding *binding, SQLHSTMT stmt);

void binding_free(struct binding *binding);

#endif
