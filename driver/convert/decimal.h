/* Exact decimal numbers of any size, through which text and SQL_NUMERIC_STRUCT are converted. */
#ifndef TURNOUT_CONVERT_DECIMAL_H
#define TURNOUT_CONVERT_DECIMAL_H

#include "base/span.h"
#include "convert/status.h"

#include <sqlext.h>

enum {
    /* No more can decide which double is nearest. A last digit of 1 stands for all the others. */
    DECIMAL_MAX_DIGITS = 780
};

/* 0.DIGITS times ten to the `point`. Neither end of the digits is a zero, so zero has none. */
struct decimal {
    bool negative;
    int count;
    int point;
    int scale; /* how many digits it was written with after the point */
    char digits[DECIMAL_MAX_DIGITS];
};

/* An SQL numeric literal, exact or approximate, with blanks round it. */
bool decimal_parse(struct span text, struct decimal *number);

/* `digits` times ten to the `exponent`. */
void decimal_make(struct decimal *number, bool negative, uint64_t digits, int exponent);

void decimal_from_numeric(struct decimal *number, const SQL_NUMERIC_STRUCT *numeric, int scale);

/* These cut toward zero: CONVERT_FRACTION_DROPPED, or else CONVERT_OUT_OF_RANGE. */
enum convert_status decimal_to_magnitude(const struct decimal *number, uint64_t *magnitude);
enum convert_status decimal_to_numeric(const struct decimal *number, int precision, int scale,
                                       SQL_NUMERIC_STRUCT *numeric);

/* The nearest double; an infinity when there is none. */
double decimal_to_real(const struct decimal *number);

/* The digit that counts ten to the `power`. */
static inline unsigned decimal_digit(const struct decimal *number, int power)
{
    int index = number->point - 1 - power;
    return index >= 0 && index < number->count ? (unsigned)(number->digits[index] - '0') : 0;
}

/* Without an exponent, and cut to `scale` digits after the point. Returns the end. */
char *decimal_write(char *out, const struct decimal *number, int scale);

/* The size of that. */
size_t decimal_text_size(const struct decimal *number, int scale);

#endif
