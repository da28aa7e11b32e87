/*
 * A statement's parameters: binding and describing them, and reading a row of them for the server.
 * They are numbered from 1, as the application counts them.
 */
#ifndef TURNOUT_ODBC_PARAMETERS_PARAMETERS_H
#define TURNOUT_ODBC_PARAMETERS_PARAMETERS_H

#include "odbc/parameters/inputs.h"
#include "odbc/queries/query.h"

/* It only borrows these from the statement. */
struct parameters {
    struct query *query;
    struct report *report;
    struct descriptor *apd; /* the one in use */
    struct descriptor *ipd;
};

/* The arguments of SQLBindParameter. */
struct parameter_binding {
    SQLSMALLINT direction;
    SQLSMALLINT c_type;
    SQLSMALLINT sql_type;
    SQLULEN column_size;
    SQLSMALLINT digits;
    SQLPOINTER data;
    SQLLEN capacity;
    SQLLEN *length;
};

bool parameter_bind(const struct parameters *parameters, size_t number,
                    const struct parameter_binding *binding);

struct parameter_description {
    SQLSMALLINT sql_type;
    SQLULEN column_size; /* 0 when it is unknown */
    SQLSMALLINT digits;
};

bool parameter_count(const struct parameters *parameters, SQLSMALLINT *count);
bool parameter_describe(const struct parameters *parameters, size_t number,
                        struct parameter_description *description);

/* For an IPD record that has been set: works out `is_as_described`. */
void parameter_note_type(const struct parameters *parameters, size_t number,
                         struct descriptor_record *record);

/* Checks that every marker is bound, and starts `inputs`. */
bool parameters_prepare(const struct parameters *parameters, struct inputs *inputs);

/* The values of one row, valid until the next. */
bool parameters_read(const struct parameters *parameters, struct inputs *inputs, size_t row,
                     struct request_arguments *arguments);

/* Of the IPD; SQL_UNKNOWN_TYPE if it has no record. */
SQLSMALLINT parameter_sql_type(const struct parameters *parameters, size_t number);

/* Whether it is bound for OUT or INOUT, or takes a function's return value. */
bool parameter_is_output(const struct parameters *parameters, size_t number);

/* 0 unless the query is a CALL. */
size_t parameters_count_outputs(const struct parameters *parameters);

#endif
