/* An ODBC environment: which version of ODBC the application speaks, and through what. */
#ifndef TURNOUT_ODBC_CONNECTIONS_ENVIRONMENT_H
#define TURNOUT_ODBC_CONNECTIONS_ENVIRONMENT_H

#include "config/driver_manager.h"
#include "odbc/handles/datum.h"
#include "odbc/handles/handle.h"

#include <stdatomic.h>

struct environment {
    struct handle handle;
    struct mutex lock;
    enum driver_manager manager;
    SQLINTEGER odbc_version;
    atomic_size_t connection_count;
};

/* NULL when memory runs out. */
struct environment *environment_create(enum driver_manager manager);
void environment_free(struct environment *environment);

/* iODBC's SQLWCHAR is wchar_t. */
static inline bool environment_has_utf32(const struct environment *environment)
{
    return environment->manager == MANAGER_IODBC;
}

bool environment_get_attribute(struct environment *environment, SQLINTEGER id, struct datum *value);
bool environment_set_attribute(struct environment *environment, SQLINTEGER id, SQLLEN number);

#endif
