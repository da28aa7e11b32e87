#include "value.h"

#include "support/c_text.h"
#include "support/fail.h"

#include <stdlib.h>

#define NUMERALS "007|0123|123|7|1.50|-3|1e2|12abc| 5|5 |0|9007199254740993"
#define WORDS "|a|A|abc|ABC|abc |b%|_b_|%|o'b|a\\b|\"q\"|?|é|E|ß|ss|😀|red|NULL|[1, 2]|{\"a\": 1}"
#define DAYS "2024-02-29|2024-03-01|1999-12-31|2024-2-9|20240229|2023-02-30|2024-02-29 12:30:45.5"
#define CLOCKS "12:30:45|00:00:00|23:59:59|01:02:03"
#define DECIMALS "1.5|1.50|1.75|-2.5|0.0|0.00005|123.0|99999999.9999|12345678901234567890.123456789"

static const struct value_type types[] = {
    {"tinyint", FAMILY_INTEGER, SQL_C_STINYINT, SQL_TINYINT, "-128|-1|0|7|123|127", false},
    {"utinyint", FAMILY_INTEGER, SQL_C_UTINYINT, SQL_TINYINT, "0|7|123|128|255", false},
    {"smallint", FAMILY_INTEGER, SQL_C_SSHORT, SQL_SMALLINT, "-32768|-3|999|2024|32767", false},
    {"usmallint", FAMILY_INTEGER, SQL_C_USHORT, SQL_SMALLINT, "0|999|32768|65535", false},
    {"int", FAMILY_INTEGER, SQL_C_SLONG, SQL_INTEGER, "-2147483648|-1|123|20240229|2147483647",
     false},
    {"uint", FAMILY_INTEGER, SQL_C_ULONG, SQL_INTEGER, "7|123045|2147483648|4294967295", false},
    {"bigint", FAMILY_INTEGER, SQL_C_SBIGINT, SQL_BIGINT,
     "-9223372036854775807|-1|7|9007199254740993|9223372036854775807", false},
    {"ubigint", FAMILY_INTEGER, SQL_C_UBIGINT, SQL_BIGINT,
     "0|7|9223372036854775808|18446744073709551615", false},
    {"bit", FAMILY_INTEGER, SQL_C_BIT, SQL_BIT, "0|1", false},
    {"float", FAMILY_REAL, SQL_C_FLOAT, SQL_REAL, "0|1.5|-2.5|0.1|123|16777216|1e20", false},
    {"double", FAMILY_REAL, SQL_C_DOUBLE, SQL_DOUBLE,
     "0|1.5|2.5|-2.5|0.1|123|1e-7|1e15|1e300|0.30000000000000004", false},
    {"decimal", FAMILY_DECIMAL, SQL_C_CHAR, SQL_DECIMAL, DECIMALS, false},
    {"numeric", FAMILY_DECIMAL, SQL_C_NUMERIC, SQL_NUMERIC, DECIMALS, false},
    {"numeral", FAMILY_TEXT, SQL_C_CHAR, SQL_VARCHAR, NUMERALS, false},
    {"varchar", FAMILY_TEXT, SQL_C_CHAR, SQL_VARCHAR, WORDS, false},
    {"char", FAMILY_TEXT, SQL_C_CHAR, SQL_CHAR, DAYS "|" CLOCKS "|-100:00:00.25", false},
    {"wvarchar", FAMILY_TEXT, SQL_C_WCHAR, SQL_WVARCHAR, WORDS "|" NUMERALS, false},
    {"longvarchar", FAMILY_TEXT, SQL_C_CHAR, SQL_LONGVARCHAR, "abc|é'\\|12", true},
    {"varbinary", FAMILY_BYTES, SQL_C_BINARY, SQL_VARBINARY, "|00|616263|414243|37|FF27|C3A9|5C00",
     false},
    {"longvarbinary", FAMILY_BYTES, SQL_C_BINARY, SQL_LONGVARBINARY, "61|00FF5C", true},
    {"date", FAMILY_DATE, SQL_C_TYPE_DATE, SQL_TYPE_DATE,
     "2024-02-29|2024-03-01|1999-12-31|1000-01-01|9999-12-31", false},
    {"time", FAMILY_TIME, SQL_C_TYPE_TIME, SQL_TYPE_TIME, CLOCKS, false},
    {"timetext", FAMILY_TIME, SQL_C_CHAR, SQL_TYPE_TIME, "12:30:45.123456|00:00:00.999999", false},
    {"timestamp", FAMILY_TIMESTAMP, SQL_C_TYPE_TIMESTAMP, SQL_TYPE_TIMESTAMP,
     "2024-02-29 00:00:00|2024-02-29 12:30:45|2024-02-29 12:30:45.500000|"
     "1999-12-31 23:59:59.999999|2040-01-01 01:02:03.000004",
     false},
};

static unsigned families_wished(enum wish wish)
{
    switch (wish) {
    case WISH_KEY:
    case WISH_COUNT:
        return FAMILY_INTEGER;
    case WISH_NUMBER:
        return FAMILY_NUMBERS;
    case WISH_TEXT:
        return FAMILY_TEXT;
    case WISH_BYTES:
        return FAMILY_STRINGS;
    case WISH_DATE:
        return FAMILY_DATE | FAMILY_TIMESTAMP;
    case WISH_TIME:
        return FAMILY_TIME;
    default:
        return FAMILY_ANY;
    }
}

const struct value_type *value_type_draw(struct dice *dice, enum wish wish)
{
    bool is_granted = wish == WISH_COUNT || dice_percent(dice, wish == WISH_KEY ? 85 : 60);
    unsigned families = is_granted ? families_wished(wish) : FAMILY_ANY;
    for (;;) {
        const struct value_type *type = &types[dice_below(dice, COUNT_OF(types))];
        /* Integers have the most types, and would crowd out the rest. */
        bool is_passed_over = type->family == FAMILY_INTEGER && dice_percent(dice, 50);
        if (type->family & families && !is_passed_over)
            return type;
    }
}

struct value value_draw(struct dice *dice, const struct value_type *type, enum wish wish)
{
    struct value value = {.type = type, .wish = wish, .repeats = 1};
    value.is_null = wish != WISH_COUNT && dice_percent(dice, wish == WISH_KEY ? 3 : 10);
    bool is_small = wish == WISH_COUNT || dice_percent(dice, wish == WISH_KEY ? 90 : 30);
    if (is_small && type->family == FAMILY_INTEGER && type->c_type != SQL_C_BIT) {
        must_print(value.sample, sizeof value.sample, "%u",
                   dice_below(dice, wish == WISH_KEY ? 24 : 6));
        return value;
    }
    char *sample = dice_choose(dice, type->samples);
    must_print(value.sample, sizeof value.sample, "%s", sample);
    if (type->is_long)
        value.repeats = dice_percent(dice, 30) ? VALUE_MAX_SIZE / (unsigned)strlen(sample) : 100;
    free(sample);
    return value;
}

enum family value_family(const struct value *value)
{
    return value->is_null ? FAMILY_NULL : value->type->family;
}

double value_real(const struct value *value)
{
    return value->type->c_type == SQL_C_FLOAT ? strtof(value->sample, NULL)
                                              : strtod(value->sample, NULL);
}

void value_spell(const struct value *value, struct buffer *out)
{
    union c_buffer piece;
    bool is_binary = value->type->family == FAMILY_BYTES;
    size_t size = c_text_read(value->sample, is_binary ? SQL_C_BINARY : SQL_C_CHAR, &piece);
    for (unsigned i = 0; i < value->repeats; i++)
        buffer_append(out, piece.bytes, size);
}
