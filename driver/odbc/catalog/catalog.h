/*
 * ODBC's catalog functions. Each asks the server with ordinary queries and returns a finished
 * result with the columns and types that the reference specifies, or NULL with an error in the
 * call's report. Text in the result is UTF-8 whatever the session's character sets are.
 *
 * Arguments are UTF-8. A span whose data is NULL stands for the application's null pointer, which
 * is not the same as an empty string. Option values are checked here.
 */
#ifndef TURNOUT_ODBC_CATALOG_CATALOG_H
#define TURNOUT_ODBC_CATALOG_CATALOG_H

#include "cluster/reply.h"
#include "odbc/catalog/context.h"

struct cluster_reply *catalog_tables(const struct catalog_context *context,
                                     struct catalog_object table, struct span types);
struct cluster_reply *catalog_columns(const struct catalog_context *context,
                                      struct catalog_object table, struct span column);
struct cluster_reply *catalog_statistics(const struct catalog_context *context,
                                         struct catalog_object table, unsigned unique,
                                         unsigned accuracy);
struct cluster_reply *catalog_primary_keys(const struct catalog_context *context,
                                           struct catalog_object table);
struct cluster_reply *catalog_foreign_keys(const struct catalog_context *context,
                                           struct catalog_object primary,
                                           struct catalog_object foreign);
struct cluster_reply *catalog_special_columns(const struct catalog_context *context,
                                              struct catalog_object table, unsigned identifier,
                                              unsigned scope, unsigned nullable);
struct cluster_reply *catalog_procedures(const struct catalog_context *context,
                                         struct catalog_object procedure);
struct cluster_reply *catalog_procedure_columns(const struct catalog_context *context,
                                                struct catalog_object procedure,
                                                struct span column);
struct cluster_reply *catalog_table_privileges(const struct catalog_context *context,
                                               struct catalog_object table);
struct cluster_reply *catalog_column_privileges(const struct catalog_context *context,
                                                struct catalog_object table, struct span column);

/* SQLGetTypeInfo. Sends nothing. */
struct cluster_reply *catalog_type_info(const struct catalog_context *context, int sql_type);

#endif
