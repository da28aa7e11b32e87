#include "convert/digits.h"

const uint64_t powers_of_ten[MAX_INTEGER_DIGITS] = {1U,
                                                    10U,
                                                    100U,
                                                    1000U,
                                                    10000U,
                                                    100000U,
                                                    1000000U,
                                                    10000000U,
                                                    100000000U,
                                                    1000000000U,
                                                    10000000000U,
                                                    100000000000U,
                                                    1000000000000U,
                                                    10000000000000U,
                                                    100000000000000U,
                                                    1000000000000000U,
                                                    10000000000000000U,
                                                    100000000000000000U,
                                                    1000000000000000000U,
                                                    10000000000000000000U};

const char digit_pairs[201] = "0001020304050607080910111213141516171819"
                              "2021222324252627282930313233343536373839"
                              "4041424344454647484950515253545556575859"
                              "6061626364656667686970717273747576777879"
                              "8081828384858687888990919293949596979899";

char *digits_write_fraction(char *out, uint32_t nanoseconds, size_t count)
{
    if (nanoseconds == 0 && count == 0)
        return out;
    *out++ = '.';
    char *end = digits_write_fixed(out, nanoseconds, NANOSECOND_DIGITS);
    while (end > out + count && end[-1] == '0')
        end--;
    return end;
}

uint32_t digits_take_fraction(struct span *text)
{
    if (!text_take(text, '.'))
        return 0;
    size_t before = text->size;
    uint64_t value = 0;
    digits_take(text, NANOSECOND_DIGITS, &value);
    value *= powers_of_ten[NANOSECOND_DIGITS - (before - text->size)];
    while (text_take(text, '0'))
        continue;
    return (uint32_t)value;
}

void hex_write(char *out, const char *bytes, size_t first, size_t count)
{
    for (size_t i = first; i < first + count; i++)
        *out++ = "0123456789ABCDEF"[(uint8_t)bytes[i / 2] >> (i % 2 ? 0 : 4) & 0xF];
}

bool hex_read(struct span text, char *out)
{
    for (size_t i = 0; i + 1 < text.size; i += 2) {
        int high = ascii_hex_value(text.data[i]);
        int low = ascii_hex_value(text.data[i + 1]);
        if (high < 0 || low < 0)
            return false;
        *out++ = (char)(high << 4 | low);
    }
    return text.size % 2 == 0;
}

const double real_powers_of_ten[REAL_EXACT_POWERS] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};
