/* A statement's columns as ODBC describes them. Before execution, the server is asked for them. */
#ifndef TURNOUT_ODBC_STATEMENTS_DESCRIBE_H
#define TURNOUT_ODBC_STATEMENTS_DESCRIBE_H

#include "odbc/statements/statement.h"

bool describe_count(struct statement *statement, SQLSMALLINT *count, struct report *report);

/* The IRD's record. Its text is in ENCODING_RESULTS, and is valid until the call ends. */
bool describe_column(struct statement *statement, size_t number, struct descriptor_record *record,
                     struct report *report);

/* SQLColAttribute: a field of the IRD, or one of ODBC 2's. */
bool describe_attribute(struct statement *statement, size_t number, SQLUSMALLINT id,
                        struct datum *value);

#endif
