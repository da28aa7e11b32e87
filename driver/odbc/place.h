/* Where a bound column or parameter lies in the application's memory, for any row of an array. */
#ifndef TURNOUT_ODBC_PLACE_H
#define TURNOUT_ODBC_PLACE_H

#include "convert/fetch.h"
#include "odbc/descriptor.h"

/* The addresses are the first row's, before the bind offset. Any may be NULL. */
struct place {
    char *data;
    char *length;
    char *indicator;
    size_t data_stride;
    size_t length_stride;
    size_t capacity;
};

/* `c_type` is the record's, with SQL_C_DEFAULT resolved. */
static inline struct place place_of(const struct descriptor *descriptor,
                                    const struct descriptor_record *record, SQLSMALLINT c_type)
{
    size_t row_size = (size_t)descriptor->header.bind_type;
    size_t capacity = record->octet_length > 0 ? (size_t)record->octet_length : 0;
    size_t fixed_size = c_type_size(c_type);
    size_t value_size = fixed_size ? fixed_size : capacity;
    return (struct place){
        .data = record->data,
        .length = (char *)record->octet_length_pointer,
        .indicator = (char *)record->indicator,
        .data_stride = row_size ? row_size : value_size,
        .length_stride = row_size ? row_size : sizeof(SQLLEN),
        .capacity = capacity,
    };
}

static inline ptrdiff_t place_bind_offset(const struct descriptor *descriptor)
{
    return descriptor->header.bind_offset ? *descriptor->header.bind_offset : 0;
}

static inline struct fetch_target place_at(const struct place *place, size_t row, ptrdiff_t offset)
{
    ptrdiff_t to_data = offset + (ptrdiff_t)(row * place->data_stride);
    ptrdiff_t to_length = offset + (ptrdiff_t)(row * place->length_stride);
    return (struct fetch_target){
        .data = place->data ? place->data + to_data : NULL,
        .capacity = place->capacity,
        .length = place->length ? (void *)(place->length + to_length) : NULL,
        .indicator = place->indicator ? (void *)(place->indicator + to_length) : NULL,
    };
}

#endif
