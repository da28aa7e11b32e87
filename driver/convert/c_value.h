/* Values in and out of the C types of a fixed size. The application's memory may be unaligned. */
#ifndef TURNOUT_CONVERT_C_VALUE_H
#define TURNOUT_CONVERT_C_VALUE_H

#include "convert/options.h"
#include "convert/value.h"

enum convert_status c_value_load(const void *bytes, const struct odbc_type *type,
                                 struct c_format format, struct value *value);

/* Casts it first. May give CONVERT_NULL, for a zero date. */
enum convert_status c_value_store(void *bytes, const struct odbc_type *type, struct c_format format,
                                  const struct value *value, const struct convert_options *options);

/* The low `width` bytes of `bits`, in the machine's order. */
static inline void c_integer_store(void *bytes, uint64_t bits, size_t width)
{
    if (width == sizeof(uint64_t))
        memcpy(bytes, &bits, sizeof bits);
    else if (width == sizeof(uint32_t))
        memcpy(bytes, &(uint32_t){(uint32_t)bits}, sizeof(uint32_t));
    else if (width == sizeof(uint16_t))
        memcpy(bytes, &(uint16_t){(uint16_t)bits}, sizeof(uint16_t));
    else
        memcpy(bytes, &(uint8_t){(uint8_t)bits}, sizeof(uint8_t));
}

#endif
