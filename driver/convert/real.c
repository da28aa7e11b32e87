#include "convert/real.h"

#include "convert/digits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    /* The server writes an exponent for numbers with more places than this before their digits. */
    PLAIN_PLACES = 15,
    TIE_DIGITS = 120,
};

/* The magnitude of `value`, rounded by printf to `count` digits, whatever its decimal point. */
static void decimal_printed(double value, int count, struct decimal *number)
{
    char text[TIE_DIGITS + 32];
    (void)snprintf(text, sizeof text, "%.*e", count - 1, fabs(value));
    char *fraction = strrchr(text, 'e') - (count - 1);
    if (count > 1) {
        fraction[-2] = text[0];
        fraction[-1] = '.';
    }
    decimal_parse(span_of(count > 1 ? fraction - 2 : text), number);
}

static uint64_t decimal_leading(const struct decimal *number, int count)
{
    uint64_t digits = 0;
    for (int i = 1; i <= count; i++)
        digits = digits * 10 + decimal_digit(number, number->point - i);
    return digits;
}

/* For any positive value, by trying ever more digits. */
static void shortest_by_trial(double value, struct decimal *number)
{
    for (int count = value < DBL_MIN ? 1 : DBL_DIG;; count++) {
        decimal_printed(value, count, number);
        double back = decimal_to_real(number);
        if (back == value || count == DBL_DECIMAL_DIG)
            return;
        /* A power of two has more room above it than below. */
        if (back < value) {
            decimal_make(number, false, decimal_leading(number, count) + 1, number->point - count);
            if (decimal_to_real(number) == value)
                return;
        }
    }
}

#ifdef __SIZEOF_INT128__
__extension__ typedef unsigned __int128 uint128;

/* The integers in (low, high], times `unit`, read back as the value. */
struct candidates {
    uint64_t low;
    uint64_t high;
    int dropped;
};

static inline bool candidates_shorten(struct candidates *range, uint64_t unit, int digits)
{
    if (range->high / unit == range->low / unit)
        return false;
    *range = (struct candidates){range->low / unit, range->high / unit, range->dropped + digits};
    return true;
}

/*
 * From about 1e-10 to 1e15, the value and the midpoints to its neighbours can be scaled to 18
 * digits exactly in 128 bits. The answer is the roundest integer between the midpoints.
 */
static bool shortest_by_scaling(double value, struct decimal *number)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t hidden = UINT64_C(1) << (DBL_MANT_DIG - 1);
    uint64_t mantissa = (bits & (hidden - 1)) | hidden;
    int biased = (int)(bits >> (DBL_MANT_DIG - 1));
    if (biased < 1023 - 33 || biased > 1023 + 49)
        return false;

    /* 1233 / 4096 stands for log10(2); the offset keeps the division from rounding up. */
    int scale = 17 - (((biased - 1023) * 1233 + 20 * 4096) / 4096 - 20);
    int shift = 1023 + DBL_MANT_DIG + 1 - biased - scale;
    uint64_t five = (powers_of_ten[scale / 2] >> scale / 2) *
                    (powers_of_ten[scale - scale / 2] >> (scale - scale / 2));
    uint128 middle = (uint128)(4 * mantissa) * five;
    /* A midpoint itself reads back as whichever neighbour is even. */
    unsigned odd = mantissa & 1;
    struct candidates range = {
        .low = (uint64_t)((middle - (mantissa == hidden ? five : 2 * five) - 1 + odd) >> shift),
        .high = (uint64_t)((middle + (uint128)(2 * five) - odd) >> shift),
    };
    while (candidates_shorten(&range, 100000000, 8))
        continue;
    candidates_shorten(&range, 10000, 4);
    candidates_shorten(&range, 100, 2);
    candidates_shorten(&range, 10, 1);

    uint64_t digits = range.high;
    if (range.high - range.low > 1) {
        uint64_t unit = powers_of_ten[range.dropped];
        uint64_t scaled = (uint64_t)(middle >> shift);
        bool inexact = (uint128)scaled << shift != middle;
        digits = scaled / unit;
        digits += 2 * (scaled % unit) + (inexact | (digits & 1)) > unit;
        digits = digits <= range.low ? range.low + 1 : digits > range.high ? range.high : digits;
    }
    decimal_make(number, false, digits, range.dropped - scale);
    return true;
}
#else
static bool shortest_by_scaling(double value, struct decimal *number)
{
    (void)value;
    (void)number;
    return false;
}
#endif

void real_to_decimal(double value, struct decimal *number)
{
    if (value == 0)
        decimal_make(number, false, 0, 0);
    else if (!shortest_by_scaling(fabs(value), number))
        shortest_by_trial(fabs(value), number);
    number->negative = value < 0;
    number->scale = number->count > number->point ? number->count - number->point : 0;
}

/* `number` holds the shortest digits of `value`, of which `count` are kept. */
static double round_to_count(double value, struct decimal *number, int count)
{
    if (count >= number->count)
        return value;
    if (count < 0)
        return 0;
    /* Only when the shortest digits end in a tie can the exact ones lie on its other side. */
    int point = number->point;
    if (number->count == count + 1 && number->digits[count] == '5')
        decimal_printed(value, TIE_DIGITS, number);
    uint64_t kept = decimal_leading(number, count);
    unsigned next = decimal_digit(number, point - count - 1);
    kept += next > 5 || (next == 5 && (number->count > count + 1 || kept % 2 == 1));
    double rounded = 0;
    if (real_scale_exactly(kept, point - count, &rounded))
        return value < 0 ? 0 - rounded : rounded;
    decimal_make(number, value < 0, kept, point - count);
    return decimal_to_real(number);
}

/* With one multiplication, when its error is too small to move the value across a tie. */
static bool round_quickly(double value, int scale, double *rounded)
{
    if (scale < 0 || scale >= REAL_EXACT_POWERS)
        return false;
    double scaled = fabs(value) * real_powers_of_ten[scale];
    if (scaled >= 0x1p40)
        return false;
    int64_t nearest = (int64_t)(scaled + 0.5);
    *rounded = (double)(value < 0 ? -nearest : nearest) / real_powers_of_ten[scale];
    return fabs(scaled - (double)nearest) < 0.499;
}

double real_round_significant(double value, int digits)
{
    int scale = 0;
    while (scale < REAL_EXACT_POWERS &&
           fabs(value) * real_powers_of_ten[scale] < real_powers_of_ten[digits - 1])
        scale++;
    double rounded = 0;
    if (fabs(value) < real_powers_of_ten[digits] && round_quickly(value, scale, &rounded))
        return rounded;
    struct decimal number;
    real_to_decimal(value, &number);
    return round_to_count(value, &number, digits);
}

double real_round_scale(double value, int scale)
{
    double rounded = 0;
    if (round_quickly(value, scale, &rounded))
        return rounded;
    struct decimal number;
    real_to_decimal(value, &number);
    return round_to_count(value, &number, number.point + scale);
}

double real_from_float(float value)
{
    double rounded = value;
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        rounded = real_round_significant(value, digits);
        if (fabs(rounded) <= FLT_MAX && (float)rounded == value)
            break;
    }
    return rounded;
}

char *real_write(char *out, double value, int scale, size_t limit)
{
    struct decimal number;
    real_to_decimal(value, &number);
    bool plain = scale != REAL_ANY_SCALE || (number.point > -PLAIN_PLACES &&
                                             (number.point <= PLAIN_PLACES || number.scale > 0));
    scale = scale > number.scale ? scale : number.scale;
    if (plain && decimal_text_size(&number, scale) <= limit)
        return decimal_write(out, &number, scale);

    int exponent = number.point - 1;
    number.point = 1;
    out = decimal_write(out, &number, number.count > 0 ? number.count - 1 : 0);
    *out++ = 'e';
    if (exponent < 0)
        *out++ = '-';
    return digits_write(out, (uint64_t)abs(exponent));
}
