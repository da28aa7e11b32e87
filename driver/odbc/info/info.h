/* The answers of SQLGetInfo. Finding one sends nothing to a server. */
#ifndef TURNOUT_ODBC_INFO_INFO_H
#define TURNOUT_ODBC_INFO_INFO_H

#include "cluster/cluster.h"
#include "odbc/handles/datum.h"

struct info_context {
    /* Both are NULL before the connection is open; items that need them are then 08003. */
    const struct cluster *cluster;
    const struct config *config;
    const char *driver_name; /* the library's file name */
};

struct info_value {
    enum datum_kind kind;
    uint32_t number;
    /* UTF-8, never NULL for DATUM_TEXT. It may point into `room`, the cluster or the config. */
    const char *text;
    char room[128];
};

/* An item that ODBC does not define is HY096. */
bool info_get(const struct info_context *context, unsigned item, struct info_value *value,
              struct report *report);

#endif
