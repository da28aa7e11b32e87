/*
 * What a catalog function is given besides its own arguments, and the names that most of them take.
 */
#ifndef TURNOUT_ODBC_CATALOG_CONTEXT_H
#define TURNOUT_ODBC_CATALOG_CONTEXT_H

#include "cluster/cluster.h"
#include "convert/options.h"

struct catalog_context {
    struct cluster *cluster;
    struct call *call;
    const struct config *config;
    const struct convert_options *conversion;
    bool metadata_id; /* SQL_ATTR_METADATA_ID */
};

/* A table or a procedure, or patterns for them. */
struct catalog_object {
    struct span catalog;
    struct span schema;
    struct span name;
};

#endif
