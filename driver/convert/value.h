/*
 * One value between the wire and a C buffer, in either direction, and its casts. Every conversion
 * that has no direct function of its own reads a value, casts it and writes it.
 */
#ifndef TURNOUT_CONVERT_VALUE_H
#define TURNOUT_CONVERT_VALUE_H

#include "convert/decimal.h"
#include "convert/digits.h"
#include "convert/interval.h"
#include "convert/moment.h"

enum {
    GUID_SIZE = 16,
    /* A number of SQL_NUMERIC_STRUCT or ZEROFILL is the longest. */
    VALUE_TEXT_SIZE = 320,
};

enum value_form {
    VALUE_TEXT, /* in a character set that extends ASCII */
    VALUE_BYTES,
    VALUE_INTEGER,
    VALUE_REAL, /* finite */
    VALUE_DECIMAL,
    VALUE_MOMENT,
    VALUE_INTERVAL,
    VALUE_GUID,
};

struct integer {
    uint64_t magnitude;
    bool negative; /* never for zero */
};

struct value {
    enum value_form form;
    union {
        struct span text; /* or bytes; borrowed */
        struct integer integer;
        double real;
        struct decimal decimal;
        struct moment moment;
        struct interval interval;
        char guid[GUID_SIZE]; /* in the order of its text */
    };
};

/* The low `width` bytes of `bits`. */
static inline struct integer integer_of(uint64_t bits, size_t width, bool is_unsigned)
{
    uint64_t sign = UINT64_C(1) << (8 * width - 1);
    bool negative = !is_unsigned && (bits & sign);
    return (struct integer){negative ? 2 * sign - bits : bits, negative};
}

static inline bool integer_fits(struct integer integer, size_t width, bool is_unsigned)
{
    uint64_t sign = UINT64_C(1) << (8 * width - 1);
    if (is_unsigned)
        return !integer.negative && integer.magnitude <= 2 * sign - 1;
    return integer.magnitude <= sign - !integer.negative;
}

/* In two's complement. */
static inline uint64_t integer_bits(struct integer integer)
{
    return integer.negative ? 0 - integer.magnitude : integer.magnitude;
}

/* Returns the end. */
static inline char *integer_write(char *out, struct integer integer)
{
    *out = '-';
    return digits_write(out + integer.negative, integer.magnitude);
}

/*
 * The casts. Each may give CONVERT_FRACTION_DROPPED with its result. kind_converts has said that
 * the value's form is one that can be cast.
 */
enum convert_status value_to_integer(const struct value *value, struct integer *integer);
enum convert_status value_to_bit(const struct value *value, struct integer *integer);
/* As value_to_bit, but a number out of its range is 1, with CONVERT_TAKEN_AS_TRUE. */
enum convert_status value_to_truth(const struct value *value, struct integer *integer);
/* `width` is that of a float or a double, in whose range the result is. */
enum convert_status value_to_real(const struct value *value, size_t width, double *real);
enum convert_status value_to_decimal(const struct value *value, struct decimal *number);
/* Valid, and with the parts that `kind` has; the time of a date is left for the caller to see. */
enum convert_status value_to_moment(const struct value *value, enum kind kind,
                                    struct moment *moment);
enum convert_status value_to_interval(const struct value *value, const struct odbc_type *type,
                                      struct interval *interval);
enum convert_status value_to_guid(const struct value *value, char guid[GUID_SIZE]);

/* At most VALUE_TEXT_SIZE bytes of ASCII, for all forms but text and bytes. Returns the end. */
char *value_write(char *out, const struct value *value);

#endif
