/*
 * The SQL_DESC_ fields: where each is kept, which kinds of descriptor have it, and what else
 * changes when it is set. The caller checks `read_in` and `set_in` first.
 */
#ifndef TURNOUT_ODBC_DESCRIPTORS_FIELDS_H
#define TURNOUT_ODBC_DESCRIPTORS_FIELDS_H

#include "odbc/descriptors/descriptor.h"
#include "odbc/handles/datum.h"

struct descriptor_field {
    SQLSMALLINT id;
    enum datum_kind kind;
    bool in_header;
    size_t offset;    /* in the header, or in a record */
    unsigned read_in; /* sets of roles */
    unsigned set_in;
};

/* NULL for an unknown `id`. */
const struct descriptor_field *descriptor_field_find(SQLSMALLINT id);

/* Whether setting it takes a string. */
bool descriptor_field_is_text(SQLSMALLINT id);

/* One field of a record that an IRD gave; false for any other `id`. */
bool record_get_column_field(const struct descriptor_record *record, SQLSMALLINT id,
                             struct datum *value);

bool header_set_field(struct descriptor *descriptor, const struct descriptor_field *field,
                      const struct datum *value, struct report *report);
bool record_set_field(const struct descriptor *descriptor, struct descriptor_record *record,
                      const struct descriptor_field *field, const struct datum *value,
                      struct report *report);

/* Reports HY021. */
bool record_check_consistency(const struct descriptor *descriptor,
                              const struct descriptor_record *record, struct report *report);

/* Into a record that `target` has. Takes only the fields that both kinds of descriptor have. */
bool record_copy(struct descriptor *target, SQLSMALLINT number,
                 const struct descriptor_record *from, enum descriptor_role from_role);

#endif
