/* Where a bound column or parameter lies in the application's memory, for any row of an array. */
#ifndef TURNOUT_ODBC_DESCRIPTORS_PLACE_H
#define TURNOUT_ODBC_DESCRIPTORS_PLACE_H

#include "convert/fetch.h"
#include "odbc/descriptors/descriptor.h"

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

/* One of a place's addresses, which is not NULL, moved to `row`. */
static inline void *place_shift(char *address, size_t stride, size_t row, ptrdiff_t offset)
{
    return address + (offset + (ptrdiff_t)(row * stride));
}

static inline struct fetch_target place_at(const struct place *place, size_t row, ptrdiff_t offset)
{
    size_t stride = place->length_stride;
    return (struct fetch_target){
        .data = place->data ? place_shift(place->data, place->data_stride, row, offset) : NULL,
        .capacity = place->capacity,
        .length = place->length ? place_shift(place->length, stride, row, offset) : NULL,
        .indicator = place->indicator ? place_shift(place->indicator, stride, row, offset) : NULL,
    };
}

#endif
