#include "convert/decimal.h"

#include "convert/digits.h"
#include "platform/byte_order.h"

#include <stdlib.h>

enum {
    /* Far past any type's range, and far short of overflowing an int. */
    POINT_LIMIT = 100000,
    LIMBS = SQL_MAX_NUMERIC_LEN / sizeof(uint32_t),
    /* The largest power of ten that a limb holds. */
    LIMB_FACTOR = 1000000000,
    LIMB_DIGITS = 9,
    NUMERIC_MAX_DIGITS = 39,
};

static void decimal_trim(struct decimal *number)
{
    while (number->count > 0 && number->digits[number->count - 1] == '0')
        number->count--;
    if (number->count == 0) {
        number->point = 0;
        number->negative = false;
    }
}

/* Returns how many digits it took; `*skipped` counts those that were leading zeros. */
static int64_t decimal_take_digits(struct decimal *number, struct span *text, int64_t *skipped)
{
    size_t taken = 0;
    for (; taken < text->size && ascii_is_digit(text->data[taken]); taken++) {
        char digit = text->data[taken];
        if (number->count == 0 && digit == '0')
            ++*skipped;
        else if (number->count < DECIMAL_MAX_DIGITS)
            number->digits[number->count++] = digit;
        else if (digit != '0')
            number->digits[DECIMAL_MAX_DIGITS - 1] = '1';
    }
    *text = (struct span){text->data + taken, text->size - taken};
    return (int64_t)taken;
}

static int point_clamp(int64_t point)
{
    return (int)(point > POINT_LIMIT ? POINT_LIMIT : point < -POINT_LIMIT ? -POINT_LIMIT : point);
}

bool decimal_parse(struct span text, struct decimal *number)
{
    text = span_trim(text);
    number->negative = text_take_sign(&text);
    number->count = 0;
    int64_t skipped = 0;
    int64_t whole = decimal_take_digits(number, &text, &skipped);
    int64_t fraction = text_take(&text, '.') ? decimal_take_digits(number, &text, &skipped) : 0;

    int64_t exponent = 0;
    if (text_take(&text, 'e') || text_take(&text, 'E')) {
        bool negative = text_take_sign(&text);
        uint64_t magnitude = 0;
        if (!digits_take(&text, MAX_INTEGER_DIGITS - 2, &magnitude))
            return false;
        exponent = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    }
    number->point = point_clamp(whole - skipped + exponent);
    number->scale = point_clamp(fraction > exponent ? fraction - exponent : 0);
    decimal_trim(number);
    return whole + fraction > 0 && text.size == 0;
}

void decimal_make(struct decimal *number, bool negative, uint64_t digits, int exponent)
{
    number->negative = negative;
    number->count = (int)(digits_write(number->digits, digits) - number->digits);
    number->point = number->count + exponent;
    number->scale = exponent < 0 ? -exponent : 0;
    decimal_trim(number);
}

void decimal_from_numeric(struct decimal *number, const SQL_NUMERIC_STRUCT *numeric, int scale)
{
    uint32_t limbs[LIMBS];
    for (size_t i = 0; i < LIMBS; i++)
        limbs[i] = (uint32_t)little_endian_load((const char *)numeric->val + 4 * i, 4);

    char text[5 * LIMB_DIGITS];
    char *start = text + sizeof text;
    while (limbs[0] | limbs[1] | limbs[2] | limbs[3]) {
        uint64_t rest = 0;
        for (size_t i = LIMBS; i-- > 0;) {
            rest = rest << 32 | limbs[i];
            limbs[i] = (uint32_t)(rest / LIMB_FACTOR);
            rest %= LIMB_FACTOR;
        }
        start -= LIMB_DIGITS;
        digits_write_fixed(start, rest, LIMB_DIGITS);
    }
    struct span digits = {start, (size_t)(text + sizeof text - start)};
    int64_t skipped = 0;
    number->negative = numeric->sign == 0;
    number->count = 0;
    decimal_take_digits(number, &digits, &skipped);
    number->point = number->count - scale;
    number->scale = scale > 0 ? scale : 0;
    decimal_trim(number);
}

enum convert_status decimal_to_magnitude(const struct decimal *number, uint64_t *magnitude)
{
    *magnitude = 0;
    for (int power = number->point - 1; power >= 0; power--) {
        if (__builtin_mul_overflow(*magnitude, 10, magnitude) ||
            __builtin_add_overflow(*magnitude, decimal_digit(number, power), magnitude))
            return CONVERT_OUT_OF_RANGE;
    }
    return number->count > number->point ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}

enum convert_status decimal_to_numeric(const struct decimal *number, int precision, int scale,
                                       SQL_NUMERIC_STRUCT *numeric)
{
    if (precision < 1 || precision > UINT8_MAX || scale < INT8_MIN || scale > INT8_MAX)
        return CONVERT_BAD_PRECISION;
    int length = number->count > 0 ? number->point + scale : 0;
    if (length > precision || length > NUMERIC_MAX_DIGITS)
        return CONVERT_OUT_OF_RANGE;

    uint32_t limbs[LIMBS] = {0};
    for (int index = 0; index < length;) {
        uint64_t carry = 0;
        uint64_t factor = 1;
        for (; index < length && factor < LIMB_FACTOR; index++, factor *= 10)
            carry = carry * 10 + decimal_digit(number, number->point - 1 - index);
        for (size_t i = 0; i < LIMBS; i++) {
            carry += limbs[i] * factor;
            limbs[i] = (uint32_t)carry;
            carry >>= 32;
        }
        if (carry > 0)
            return CONVERT_OUT_OF_RANGE;
    }
    numeric->precision = (SQLCHAR)precision;
    numeric->scale = (SQLSCHAR)scale;
    numeric->sign = !number->negative || length <= 0;
    for (size_t i = 0; i < LIMBS; i++)
        limbs[i] = little_endian_32(limbs[i]);
    memcpy(numeric->val, limbs, sizeof limbs);
    return number->count > length ? CONVERT_FRACTION_DROPPED : CONVERT_OK;
}

double decimal_to_real(const struct decimal *number)
{
    int exponent = number->point - number->count;
    struct span digits = {number->digits, (size_t)number->count};
    uint64_t leading = 0;
    double value = 0;
    digits_take(&digits, MAX_INTEGER_DIGITS - 1, &leading);
    if (digits.size > 0 || !real_scale_exactly(leading, exponent, &value)) {
        /* Without a decimal point, strtod reads the same in every locale. */
        char text[DECIMAL_MAX_DIGITS + MAX_INTEGER_DIGITS];
        char *end = mempcpy(text, number->digits, (size_t)number->count);
        end = mempcpy(end, exponent < 0 ? "e-" : "e+", 2);
        *digits_write(end, (uint64_t)abs(exponent)) = '\0';
        value = strtod(text, NULL);
    }
    return number->negative ? -value : value;
}

size_t decimal_text_size(const struct decimal *number, int scale)
{
    int size =
        number->negative + (number->point > 0 ? number->point : 1) + (scale > 0 ? scale + 1 : 0);
    return (size_t)size;
}

char *decimal_write(char *out, const struct decimal *number, int scale)
{
    if (number->negative)
        *out++ = '-';
    for (int power = number->point > 0 ? number->point - 1 : 0; power >= -scale; power--) {
        if (power == -1)
            *out++ = '.';
        *out++ = (char)('0' + decimal_digit(number, power));
    }
    return out;
}
