/*
 * A read of one information_schema table, narrowed by a catalog function's arguments. Names travel
 * in hexadecimal and cells come back as UTF-8 bytes, so no session setting changes the answer.
 */
#ifndef TURNOUT_ODBC_CATALOG_LOOKUP_H
#define TURNOUT_ODBC_CATALOG_LOOKUP_H

#include "odbc/catalog/context.h"
#include "odbc/catalog/grid.h"

/* How an argument is read, and how the server compares such names. */
enum argument_trait {
    ARGUMENT_ORDINARY = 0,
    ARGUMENT_PATTERN = 1,
    ARGUMENT_ANY_CASE = 2,        /* columns and routines; tables and databases go by the server */
    ARGUMENT_REQUIRED = 4,        /* a null pointer is HY009 */
    ARGUMENT_VERBATIM = 8,        /* not the application's: SQL_ATTR_METADATA_ID does not apply */
    ARGUMENT_SCHEMA_PATTERN = 16, /* for a database: a pattern if it is given as the schema */
    ARGUMENT_EMPTY_IS_ANY = 32,   /* for a pattern: "" is "%" */
    ARGUMENT_COLUMNS = ARGUMENT_PATTERN | ARGUMENT_ANY_CASE | ARGUMENT_EMPTY_IS_ANY,
};

/* Set `context`, and zero the rest. A bad argument is reported at once, and fails lookup_run. */
struct lookup {
    const struct catalog_context *context;
    struct buffer conditions;
    /*
     * For when nothing matches exactly: the same with unquoted identifiers in any letter case, and
     * with a backslash in a pattern escaping whatever follows it.
     */
    struct buffer loose_conditions;
    bool any_case; /* the database takes its tables' names in any case */
    bool failed;
};

/* Narrows `column` to the database that the catalog and schema arguments name. */
void lookup_database(struct lookup *lookup, const char *column, struct catalog_object object,
                     unsigned traits);

void lookup_name(struct lookup *lookup, const char *column, struct span argument, unsigned traits);

/* Both of the above, on TABLE_SCHEMA and TABLE_NAME. The schema is a pattern if the name is. */
void lookup_table(struct lookup *lookup, struct catalog_object table, unsigned traits);

/* SQL of the driver's own, with no literal text in it. */
void lookup_condition(struct lookup *lookup, const char *condition);

/* Reads `rows->width` columns into a finished grid, which the caller frees. Frees the lookup. */
bool lookup_run(struct lookup *lookup, const char *table, const char *const *columns,
                struct grid *rows);

#endif
