/* An ODBC environment: which version of ODBC the application speaks. */
#ifndef TURNOUT_ODBC_ENVIRONMENT_H
#define TURNOUT_ODBC_ENVIRONMENT_H

#include "odbc/datum.h"
#include "odbc/handle.h"

#include <stdatomic.h>

struct environment {
    struct handle handle;
    pthread_mutex_t lock;
    SQLINTEGER odbc_version;
    atomic_size_t connection_count;
};

/* NULL when memory runs out. */
struct environment *environment_create(void);
void environment_free(struct environment *environment);

bool environment_get_attribute(struct environment *environment, SQLINTEGER id, struct datum *value);
bool environment_set_attribute(struct environment *environment, SQLINTEGER id, SQLLEN number);

#endif
