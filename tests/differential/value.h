/* The types that a parameter can be bound as, and random values of each. */
#ifndef DIFFERENTIAL_VALUE_H
#define DIFFERENTIAL_VALUE_H

#include "dice.h"

#include "base/buffer.h"

#include <sqlext.h>

enum family {
    FAMILY_INTEGER = 1 << 0,
    FAMILY_REAL = 1 << 1,
    FAMILY_DECIMAL = 1 << 2,
    FAMILY_TEXT = 1 << 3,
    FAMILY_BYTES = 1 << 4,
    FAMILY_DATE = 1 << 5,
    FAMILY_TIME = 1 << 6,
    FAMILY_TIMESTAMP = 1 << 7,
    FAMILY_NULL = 1 << 8, /* of a value, whatever its type */

    FAMILY_NUMBERS = FAMILY_INTEGER | FAMILY_REAL | FAMILY_DECIMAL,
    FAMILY_STRINGS = FAMILY_TEXT | FAMILY_BYTES,
    FAMILY_TEMPORALS = FAMILY_DATE | FAMILY_TIME | FAMILY_TIMESTAMP,
    FAMILY_ANY = FAMILY_NUMBERS | FAMILY_STRINGS | FAMILY_TEMPORALS,
};

/* What a marker's place would usually be given. The grammar writes the letter after the marker. */
enum wish {
    WISH_ANY = 'a',
    WISH_KEY = 'k',
    WISH_COUNT = 'l', /* always a small integer */
    WISH_NUMBER = 'n',
    WISH_TEXT = 's',
    WISH_BYTES = 'b',
    WISH_DATE = 'd',
    WISH_TIME = 't',
};

struct value_type {
    const char *name;
    enum family family;
    SQLSMALLINT c_type, sql_type;
    const char *samples; /* "a|b|c", with bytes in hexadecimal */
    bool is_long;
};

enum {
    VALUE_MAX_SIZE = 20000
};

struct value {
    const struct value_type *type;
    enum wish wish; /* of its place */
    bool is_null;
    char sample[56];
    unsigned repeats; /* of the sample, in a long value */
};

const struct value_type *value_type_draw(struct dice *dice, enum wish wish);
struct value value_draw(struct dice *dice, const struct value_type *type, enum wish wish);

enum family value_family(const struct value *value);

/* Of FAMILY_REAL. A float is widened. */
double value_real(const struct value *value);

/* Appends the bytes of a binary value, or else its text. */
void value_spell(const struct value *value, struct buffer *out);

#endif
