/* Integers as decimal digits and back, as the protocol's bytes, and scaled by powers of ten. */
#ifndef TURNOUT_CONVERT_DIGITS_H
#define TURNOUT_CONVERT_DIGITS_H

#include "base/span.h"
#include "platform/byte_order.h"

#include <float.h>

enum {
    MAX_INTEGER_DIGITS = 20,
    NANOSECOND_DIGITS = 9,
};

extern const uint64_t powers_of_ten[MAX_INTEGER_DIGITS];
extern const char digit_pairs[201];

static inline size_t digits_count(uint64_t value)
{
    /* 1233 / 4096 is just under log10(2). */
    size_t guess = (size_t)(64 - __builtin_clzll(value | 1)) * 1233 >> 12;
    return guess + ((value | 1) >= powers_of_ten[guess]);
}

/* The last `count` digits of `value`. These three return the end of what they wrote. */
static inline char *digits_write_fixed(char *out, uint64_t value, size_t count)
{
    size_t left = count;
    for (; left >= 2; left -= 2, value /= 100)
        memcpy(out + left - 2, digit_pairs + 2 * (value % 100), 2);
    if (left > 0)
        out[0] = (char)('0' + value % 10);
    return out + count;
}

static inline char *digits_write(char *out, uint64_t value)
{
    return digits_write_fixed(out, value, digits_count(value));
}

/* A point and at least `count` digits, or as many more as are not zero; perhaps nothing. */
char *digits_write_fraction(char *out, uint32_t nanoseconds, size_t count);

/* These take something off the start of `text`, and are false when it is not there. */
static inline bool text_take(struct span *text, char wanted)
{
    if (text->size == 0 || text->data[0] != wanted)
        return false;
    *text = (struct span){text->data + 1, text->size - 1};
    return true;
}

/* From one digit to `most`, which is below MAX_INTEGER_DIGITS. */
static inline bool digits_take(struct span *text, size_t most, uint64_t *value)
{
    size_t count = 0;
    *value = 0;
    for (; count < most && count < text->size && ascii_is_digit(text->data[count]); count++)
        *value = *value * 10 + (uint64_t)(text->data[count] - '0');
    *text = (struct span){text->data + count, text->size - count};
    return count > 0;
}

/* An optional sign; true for a minus. */
static inline bool text_take_sign(struct span *text)
{
    return !text_take(text, '+') && text_take(text, '-');
}

/* An optional point and digits. Those past the ninth are left on `text` unless they are zero. */
uint32_t digits_take_fraction(struct span *text);

/* `width` is 1, 2, 4 or 8. */
static inline uint64_t little_endian_load(const char *bytes, size_t width)
{
    uint64_t value = 0;
    if (width == 8)
        memcpy(&value, bytes, 8);
    else if (width == 4)
        memcpy(&value, bytes, 4);
    else if (width == 2)
        memcpy(&value, bytes, 2);
    else
        memcpy(&value, bytes, 1);
    return little_endian_64(value);
}

/* Two hexadecimal digits a byte, in upper case; `first` and `count` count digits. */
void hex_write(char *out, const char *bytes, size_t first, size_t count);

/* Half as many bytes as `text` has digits; false for an odd number, or anything else. */
bool hex_read(struct span text, char *out);

enum {
    REAL_EXACT_POWERS = 23 /* the powers of ten that a double holds exactly */
};

extern const double real_powers_of_ten[REAL_EXACT_POWERS];

/* `digits` times ten to the `exponent`, where one operation on exact doubles gives it. */
static inline bool real_scale_exactly(uint64_t digits, int exponent, double *value)
{
    if (digits >> DBL_MANT_DIG || exponent <= -REAL_EXACT_POWERS || exponent >= REAL_EXACT_POWERS)
        return false;
    double exact = (double)(int64_t)digits;
    *value =
        exponent < 0 ? exact / real_powers_of_ten[-exponent] : exact * real_powers_of_ten[exponent];
    return true;
}

#endif
