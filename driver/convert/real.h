/* Finite doubles as decimal digits, without the locale. */
#ifndef TURNOUT_CONVERT_REAL_H
#define TURNOUT_CONVERT_REAL_H

#include "convert/decimal.h"

#include <float.h>

enum {
    REAL_ANY_SCALE = -1,
    /* Enough for any double with an exponent. */
    REAL_TEXT_SIZE = 24,
};

/* The fewest digits that read back as `value`; of those, the nearest. */
void real_to_decimal(double value, struct decimal *number);

/* The double nearest to the fewest digits that read back as `value`: 1.1 for 1.1f. */
double real_from_float(float value);

/* To at most 17 significant digits, or to digits after the point; ties go to even. */
double real_round_significant(double value, int digits);
double real_round_scale(double value, int scale);

/*
 * As the server writes it, with `scale` digits after the point or REAL_ANY_SCALE, but with an
 * exponent where it would otherwise be longer than `limit`. Returns the end.
 */
char *real_write(char *out, double value, int scale, size_t limit);

#endif
