/* Descriptors as the application reads and writes them: by field, by record, or whole. */
#ifndef TURNOUT_ODBC_DESCRIPTORS_FIELDS_H
#define TURNOUT_ODBC_DESCRIPTORS_FIELDS_H

#include "odbc/descriptors/descriptor.h"

/* Whether setting it takes a string. */
bool descriptor_field_is_text(SQLSMALLINT id);

/* These return SQL_NO_DATA past the count. Text is valid until the call ends. */
SQLRETURN descriptor_get_field(struct descriptor *descriptor, SQLSMALLINT number, SQLSMALLINT id,
                               struct datum *value, struct report *report);
SQLRETURN descriptor_get_record(struct descriptor *descriptor, SQLSMALLINT number,
                                struct descriptor_record *record, struct report *report);

/* One field of a record that an IRD gave; false for any other `id`. */
bool record_get_column_field(const struct descriptor_record *record, SQLSMALLINT id,
                             struct datum *value);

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
