#include "wire/sort.h"

enum {
    SORT_SIGNED = WIRE_SORT_UNSURE + 1,
    SORT_UNSIGNED,
    SORT_REAL,
    SORT_DECIMAL,
    SORT_DATE,
    SORT_TIME,
    SORT_DATETIME,
    /* A string is typed anew where an integer is expected and it is out of that one's range. */
    SORT_STRING,
    SORT_STRING_BELOW_UNSIGNED,
    SORT_STRING_ABOVE_SIGNED,
    SORT_STRING_PAST_INTEGERS,
    SORT_OF_BYTES = 0x80,
};

static struct span take_digits(struct span *text)
{
    struct span digits = {text->data, 0};
    while (digits.size < text->size && ascii_is_digit(text->data[digits.size]))
        digits.size++;
    *text = (struct span){text->data + digits.size, text->size - digits.size};
    return digits;
}

static bool take_letter(struct span *text, char letter)
{
    if (text->size == 0 || ascii_lower(text->data[0]) != letter)
        return false;
    *text = (struct span){text->data + 1, text->size - 1};
    return true;
}

static bool take_minus_or_plus(struct span *text)
{
    return !take_letter(text, '+') && take_letter(text, '-');
}

static uint8_t sort_of_string(struct span text)
{
    text = span_trim(text);
    bool is_negative = take_minus_or_plus(&text);
    struct span whole = take_digits(&text);
    struct span fraction = take_letter(&text, '.') ? take_digits(&text) : (struct span){0};
    if (whole.size == 0 && fraction.size == 0)
        return SORT_STRING;
    if (take_letter(&text, 'e')) {
        take_minus_or_plus(&text);
        if (take_digits(&text).size == 0)
            return SORT_STRING;
        return text.size > 0 ? SORT_STRING_PAST_INTEGERS : WIRE_SORT_UNSURE;
    }
    uint64_t number = 0;
    if (whole.size > 0 && !span_to_unsigned(whole, &number))
        return SORT_STRING_PAST_INTEGERS;
    if (text.size > 0)
        return SORT_STRING;
    /* At the end of a range, rounding decides. */
    if ((fraction.size > 0 && number >= INT64_MAX) || (is_negative && number == 0))
        return WIRE_SORT_UNSURE;
    if (is_negative)
        return number - 1 <= INT64_MAX ? SORT_STRING_BELOW_UNSIGNED : SORT_STRING_PAST_INTEGERS;
    return number <= INT64_MAX ? SORT_STRING : SORT_STRING_ABOVE_SIGNED;
}

uint8_t wire_sort_of(const struct wire_param *param)
{
    if (wire_param_is_null(param))
        return WIRE_SORT_NULL;
    switch (param->type) {
    case WIRE_TYPE_VAR_STRING:
        return sort_of_string(param->value);
    case WIRE_TYPE_BLOB: {
        uint8_t sort = sort_of_string(param->value);
        return sort == WIRE_SORT_UNSURE ? sort : sort | SORT_OF_BYTES;
    }
    case WIRE_TYPE_FLOAT:
    case WIRE_TYPE_DOUBLE:
        return SORT_REAL;
    case WIRE_TYPE_NEWDECIMAL:
        return SORT_DECIMAL;
    case WIRE_TYPE_DATE:
        return SORT_DATE;
    case WIRE_TYPE_TIME:
        return SORT_TIME;
    case WIRE_TYPE_DATETIME:
        return SORT_DATETIME;
    default:
        return param->is_unsigned ? SORT_UNSIGNED : SORT_SIGNED;
    }
}

bool wire_sort_is_expected(const struct wire_param *param, const struct wire_column *marker)
{
    if (wire_param_is_null(param))
        return true;
    switch (marker->type) {
    case WIRE_TYPE_LONGLONG:
        return wire_sort_of(param) ==
               (marker->flags & WIRE_COLUMN_UNSIGNED ? SORT_UNSIGNED : SORT_SIGNED);
    case WIRE_TYPE_DOUBLE:
        return wire_sort_of(param) == SORT_REAL;
    case WIRE_TYPE_JSON:
        return param->type == WIRE_TYPE_VAR_STRING;
    case WIRE_TYPE_VAR_STRING:
    case WIRE_TYPE_LONG_BLOB:
    case WIRE_TYPE_GEOMETRY:
    case WIRE_TYPE_VECTOR:
        return param->type ==
               (marker->collation == WIRE_COLLATION_BINARY ? WIRE_TYPE_BLOB : WIRE_TYPE_VAR_STRING);
    default:
        return param->type == marker->type;
    }
}
