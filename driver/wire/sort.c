#include "wire/sort.h"

enum {
    SORT_SIGNED = WIRE_SORT_UNSURE + 1,
    SORT_UNSIGNED,
    SORT_REAL,
    SORT_DECIMAL,
    SORT_DATE,
    SORT_TIME,
    SORT_DATETIME,
    SORT_TEXT,
    SORT_BYTES,
    /* Where a number or a time is expected, the server reads one from a string, and types that. */
    SORT_TEXT_OF_INTEGER,
    SORT_TEXT_OF_NEGATIVE,
    SORT_TEXT_OF_DECIMAL,
    SORT_TEXT_OF_DATE,
    SORT_TEXT_OF_DATETIME,
};

enum {
    DOUBLE_DIGITS = 15,
    DATETIME_SIZE = 7, /* packed, with no fraction */
    TIME_SIZE = 8,
    SURE_DIGITS = 18, /* so many fit every integer type that a marker can have */
};

/* Takes one to `most` digits off the start of `text`. */
static bool take_digits(struct span *text, size_t most)
{
    size_t count = 0;
    while (count < most && count < text->size && ascii_is_digit(text->data[count]))
        count++;
    *text = (struct span){text->data + count, text->size - count};
    return count > 0;
}

/* Takes what `shape` describes, in which 9 is any digit. */
static bool take_shape(struct span *text, const char *shape)
{
    size_t size = strlen(shape);
    for (size_t i = 0; i < size; i++) {
        if (i == text->size ||
            (shape[i] == '9' ? !ascii_is_digit(text->data[i]) : text->data[i] != shape[i]))
            return false;
    }
    *text = (struct span){text->data + size, text->size - size};
    return true;
}

static uint8_t sort_of_numeral(struct span text)
{
    uint64_t number = 0;
    if (span_to_unsigned(text, &number) && number <= INT64_MAX)
        return SORT_TEXT_OF_INTEGER;
    bool is_negative = !span_starts_with(text, "-0") && take_shape(&text, "-");
    if (!take_digits(&text, SURE_DIGITS))
        return WIRE_SORT_UNSURE;
    if (is_negative)
        return text.size == 0 ? SORT_TEXT_OF_NEGATIVE : WIRE_SORT_UNSURE;
    return take_shape(&text, ".") && take_digits(&text, SURE_DIGITS) && text.size == 0
               ? SORT_TEXT_OF_DECIMAL
               : WIRE_SORT_UNSURE;
}

static uint8_t sort_of_written_time(struct span text)
{
    if (!take_shape(&text, "9999-99-99"))
        return WIRE_SORT_UNSURE;
    if (text.size == 0)
        return SORT_TEXT_OF_DATE;
    if (!take_shape(&text, " 99:99:99") || (take_shape(&text, ".") && !take_digits(&text, 6)))
        return WIRE_SORT_UNSURE;
    return text.size == 0 ? SORT_TEXT_OF_DATETIME : WIRE_SORT_UNSURE;
}

/*
 * Another session may have changed the column since the prepare. Against a number, a string marker
 * is then compared as a double.
 */
static bool is_numeral_past_double(struct span text)
{
    (void)take_shape(&text, "-");
    if (text.size <= DOUBLE_DIGITS || !take_digits(&text, text.size))
        return false;
    (void)(take_shape(&text, ".") && take_digits(&text, text.size));
    return text.size == 0;
}

static bool expects_time(const struct wire_column *marker)
{
    return marker->type == WIRE_TYPE_DATE || marker->type == WIRE_TYPE_DATETIME ||
           marker->type == WIRE_TYPE_TIME;
}

uint8_t wire_sort_of(const struct wire_param *param, const struct wire_column *marker)
{
    if (wire_param_is_null(param))
        return WIRE_SORT_NULL;
    switch (param->type) {
    case WIRE_TYPE_DATE:
        return SORT_DATE;
    case WIRE_TYPE_TIME:
        return SORT_TIME;
    case WIRE_TYPE_DATETIME:
        return SORT_DATETIME;
    case WIRE_TYPE_BLOB:
        return wire_type_is_string(marker->type) ? SORT_BYTES : WIRE_SORT_UNSURE;
    case WIRE_TYPE_VAR_STRING:
        if (wire_type_is_string(marker->type))
            return is_numeral_past_double(param->value) ? WIRE_SORT_UNSURE : SORT_TEXT;
        return expects_time(marker) ? sort_of_written_time(param->value)
                                    : sort_of_numeral(param->value);
    default:
        break;
    }
    /* Whether a number is read as a date, a timestamp or neither depends on its value. */
    if (expects_time(marker))
        return WIRE_SORT_UNSURE;
    if (param->type == WIRE_TYPE_NEWDECIMAL)
        return SORT_DECIMAL;
    if (param->type == WIRE_TYPE_FLOAT || param->type == WIRE_TYPE_DOUBLE)
        return SORT_REAL;
    return param->is_unsigned ? SORT_UNSIGNED : SORT_SIGNED;
}

bool wire_sort_is_expected(const struct wire_param *param, const struct wire_column *marker)
{
    /* MySQL 5.7 types no marker, and an IN list there remembers having held a NULL. */
    if (wire_param_is_null(param))
        return marker->length > 0;
    if (wire_sort_of(param, marker) == WIRE_SORT_UNSURE)
        return false;
    switch (marker->type) {
    /* Were it a text column by now, the server would drop a fraction. */
    case WIRE_TYPE_DATETIME:
        return param->type == marker->type && param->value.size <= DATETIME_SIZE;
    case WIRE_TYPE_TIME:
        return param->type == marker->type && param->value.size <= TIME_SIZE;
    case WIRE_TYPE_LONGLONG:
        return wire_sort_of(param, marker) ==
               (marker->flags & WIRE_COLUMN_UNSIGNED ? SORT_UNSIGNED : SORT_SIGNED);
    case WIRE_TYPE_DOUBLE:
        return wire_sort_of(param, marker) == SORT_REAL;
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
