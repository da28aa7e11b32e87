/*
 * Descriptors of all four kinds. Bindings live here and nowhere else. An IRD keeps no records: they
 * are worked out from the statement's columns when asked for.
 */
#ifndef TURNOUT_ODBC_DESCRIPTORS_DESCRIPTOR_H
#define TURNOUT_ODBC_DESCRIPTORS_DESCRIPTOR_H

#include "base/list.h"
#include "convert/c_types.h"
#include "odbc/handles/handle.h"

enum {
    DESCRIPTOR_MAX_RECORDS = INT16_MAX,
    DESCRIPTOR_MAX_ARRAY = INT32_MAX,
    PARAMETER_DESCRIBED_SIZE = 65535, /* by SQLDescribeParam */
};

enum descriptor_role {
    ROLE_APPLICATION = 1, /* an ARD or an APD: one descriptor can serve as both */
    ROLE_IRD = 2,
    ROLE_IPD = 4,
};

/* The members are the SQL_DESC_ fields of like names. */
struct descriptor_record {
    SQLPOINTER data;
    SQLLEN *indicator;
    SQLLEN *octet_length_pointer;
    SQLLEN octet_length;
    SQLLEN length;
    SQLLEN display_size;
    SQLINTEGER interval_precision;
    SQLINTEGER radix;
    SQLINTEGER auto_unique;
    SQLINTEGER case_sensitive;
    SQLSMALLINT concise_type;
    SQLSMALLINT type;
    SQLSMALLINT interval_code;
    SQLSMALLINT precision;
    SQLSMALLINT scale;
    SQLSMALLINT parameter_type;
    SQLSMALLINT nullable;
    SQLSMALLINT unnamed;
    SQLSMALLINT is_unsigned;
    SQLSMALLINT fixed_scale;
    SQLSMALLINT row_version;
    SQLSMALLINT searchable;
    SQLSMALLINT updatable;
    struct span name;
    struct span base_name;
    struct span table;
    struct span base_table;
    struct span schema;
    struct span catalog;
    struct span type_name;
    struct span literal_prefix;
    struct span literal_suffix;
    char *own_name; /* in an IPD: what `name` points to */

    bool has_interval_precision; /* the application set it, after the type */
    bool keeps_precision;        /* a new type of SQL_C_NUMERIC does not reset it */
    bool keeps_scale;
    bool is_as_described; /* in an IPD: its type only repeats what SQLDescribeParam gave */
};

struct descriptor_header {
    SQLULEN array_size;
    SQLUSMALLINT *array_status;
    SQLLEN *bind_offset;
    SQLULEN *rows_processed;
    SQLINTEGER bind_type;
    SQLSMALLINT alloc_type;
    SQLSMALLINT count;
};

struct descriptor {
    struct handle handle;
    struct descriptor_header header;
    uint64_t revision; /* from 1, and higher after each change */
    enum descriptor_role role;
    struct descriptor_record *records; /* the bookmark's is the first; NULL until one is used */
    size_t capacity;
    struct statement *statement; /* NULL if the application allocated it */
    struct list_item siblings;   /* among those that the application allocated */
};

/* `parent` is the statement's handle, or else the connection's. */
void descriptor_init(struct descriptor *descriptor, const struct handle *parent,
                     struct statement *statement, enum descriptor_role role);
void descriptor_destroy(struct descriptor *descriptor);

static inline void descriptor_touch(struct descriptor *descriptor)
{
    descriptor->revision++;
}

/* A record as it is before anything is set. */
struct descriptor_record descriptor_blank_record(const struct descriptor *descriptor);

/* NULL past the count. */
static inline const struct descriptor_record *descriptor_record(const struct descriptor *descriptor,
                                                                size_t number)
{
    return descriptor->records && number <= (size_t)descriptor->header.count
               ? &descriptor->records[number]
               : NULL;
}

/* A record to change, which raises the count if need be; NULL on failure. */
struct descriptor_record *descriptor_edit(struct descriptor *descriptor, size_t number,
                                          struct report *report);

/* Records above a lower count are forgotten. */
bool descriptor_set_count(struct descriptor *descriptor, size_t count, struct report *report);

/* The same for a count that is no higher. The bookmark's record stays. */
void descriptor_lower_count(struct descriptor *descriptor, size_t count);

/* Blanks a record, and drops any unbound ones that this leaves at the end. */
void descriptor_unbind(struct descriptor *descriptor, size_t number);

/* Forgets every record, the bookmark's too. */
void descriptor_clear(struct descriptor *descriptor);

/* These keep the three type fields in step, and give other fields the type's defaults. */
void record_set_concise_type(struct descriptor_record *record, SQLSMALLINT concise_type);
void record_set_verbose_type(struct descriptor_record *record, SQLSMALLINT type,
                             SQLSMALLINT interval_code);

/* For SQL_DESC_PARAMETER_TYPE. */
bool record_check_direction(SQLSMALLINT direction, struct report *report);

/* As SQLBindCol and SQLBindParameter do: `length` is the indicator too. */
void record_bind(struct descriptor_record *record, SQLSMALLINT c_type, void *data, SQLLEN capacity,
                 SQLLEN *length);

static inline bool record_is_bound(const struct descriptor_record *record)
{
    return record && (record->data || record->indicator || record->octet_length_pointer);
}

static inline struct c_format record_format(const struct descriptor_record *record)
{
    return (struct c_format){
        .type = record->concise_type,
        .precision = record->precision,
        .scale = record->scale,
        .leading_precision =
            record->has_interval_precision ? record->interval_precision : ANY_LEADING_PRECISION,
    };
}

#endif
