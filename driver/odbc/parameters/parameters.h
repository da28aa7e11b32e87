/* Parameters: binding them, reading a row of them for the server, and setting outputs. */
#ifndef TURNOUT_ODBC_PARAMETERS_PARAMETERS_H
#define TURNOUT_ODBC_PARAMETERS_PARAMETERS_H

#include "odbc/statements/statement.h"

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

bool parameter_bind(struct statement *statement, size_t number,
                    const struct parameter_binding *binding);
bool parameter_check_direction(SQLSMALLINT direction, struct report *report);

enum {
    PARAMETER_DESCRIBED_SIZE = 65535
};

struct parameter_description {
    SQLSMALLINT sql_type;
    SQLULEN column_size; /* 0 when it is unknown */
    SQLSMALLINT digits;
};

bool parameter_count(struct statement *statement, SQLSMALLINT *count);
bool parameter_describe(struct statement *statement, size_t number,
                        struct parameter_description *description);

/* For an IPD record that has been set: works out `is_as_described`. */
void parameter_note_type(const struct statement *statement, size_t number,
                         struct descriptor_record *record);

/* Checks that every marker is bound, and makes the batch's inputs. */
bool parameters_prepare(struct statement *statement);

/* The values of one row, valid until the next. */
bool parameters_read(struct statement *statement, size_t row, struct request_arguments *arguments);

/* Writes OUT and INOUT values, or a function's return value, into the row's buffers. */
bool parameters_write(struct statement *statement, size_t row, struct cluster_reply *reply);

#endif
