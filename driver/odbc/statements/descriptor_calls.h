/*
 * Descriptors as the application reads and writes them: by field, by record, or whole. An IRD's
 * answers come from its statement, which may have to ask the server.
 */
#ifndef TURNOUT_ODBC_STATEMENTS_DESCRIPTOR_CALLS_H
#define TURNOUT_ODBC_STATEMENTS_DESCRIPTOR_CALLS_H

#include "odbc/descriptors/fields.h"

/* These return SQL_NO_DATA past the count. Text is valid until the call ends. */
SQLRETURN descriptor_get_field(struct descriptor *descriptor, SQLSMALLINT number, SQLSMALLINT id,
                               struct datum *value, struct report *report);
SQLRETURN descriptor_get_record(struct descriptor *descriptor, SQLSMALLINT number,
                                struct descriptor_record *record, struct report *report);

bool descriptor_set_field(struct descriptor *descriptor, SQLSMALLINT number, SQLSMALLINT id,
                          const struct datum *value, struct report *report);

/* Takes from `given` those that SQLSetDescRec sets. */
bool descriptor_set_record(struct descriptor *descriptor, SQLSMALLINT number,
                           const struct descriptor_record *given);

bool descriptor_copy(struct descriptor *target, struct descriptor *source);

/* In which a descriptor of this kind gives its text. */
static inline enum encoding descriptor_encoding(const struct descriptor *descriptor)
{
    return descriptor->role == ROLE_IRD ? ENCODING_RESULTS : ENCODING_UTF8;
}

#endif
