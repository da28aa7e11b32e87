/* A handle's report, as SQLGetDiagRec and SQLGetDiagField show it. */
#ifndef TURNOUT_ODBC_HANDLES_DIAGNOSTICS_H
#define TURNOUT_ODBC_HANDLES_DIAGNOSTICS_H

#include "odbc/handles/datum.h"
#include "odbc/handles/handle.h"

struct diagnostic {
    const char *sqlstate;
    SQLINTEGER native;
    SQLLEN row;
    SQLINTEGER column;
    char message[ERROR_MESSAGE_SIZE + 32];
    bool from_server;
};

static inline struct datum diagnostic_message(const struct diagnostic *record)
{
    struct datum value = datum_of_text(span_of(record->message));
    value.encoding = record->from_server ? ENCODING_RESULTS : ENCODING_UTF8;
    return value;
}

/* Gives a row and a column, each from 1, to the records from `first` on that have none. */
void diagnostics_locate(struct report *report, size_t first, size_t row, size_t column);

/* Puts the records in the order in which the application reads them. */
void diagnostics_rank(struct report *report);

/* Records count from 1. SQL_NO_DATA past the last. */
SQLRETURN diagnostics_get_record(const struct handle *handle, SQLSMALLINT number,
                                 struct diagnostic *record);

/* Any field but those that only a statement has. Text in `value` may borrow `record`. */
SQLRETURN diagnostics_get_field(const struct handle *handle, SQLSMALLINT number, SQLSMALLINT id,
                                struct diagnostic *record, struct datum *value);

#endif
