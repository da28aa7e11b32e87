/* Doubles as digits and back, held to the C library. */
#include "convert/digits.h"
#include "convert/real.h"
#include "support/test.h"

#include <math.h>
#include <stdlib.h>

enum {
    ROUNDS = 20000
};

/* Any bits; any bits at an everyday size; or a few digits, as people write numbers. */
static double real_random(uint64_t *seed)
{
    uint64_t bits = random_next(seed);
    double value;
    memcpy(&value, &bits, sizeof value);
    int exponent = 0;
    switch (random_next(seed) % 8) {
    case 0:
        return isfinite(value) ? value : 1;
    case 1:
    case 2:
    case 3:
        return isfinite(value) ? ldexp(frexp(value, &exponent), (int)(random_next(seed) % 100) - 42)
                               : 1;
    default:
        return (double)(bits >> (11 + random_next(seed) % 50)) /
               real_powers_of_ten[random_next(seed) % 16];
    }
}

static const char *written(double value, int scale, size_t limit)
{
    static char text[400];
    *real_write(text, value, scale, limit) = '\0';
    return text;
}

static void assert_shortest(double value)
{
    struct decimal number;
    real_to_decimal(value, &number);
    assert_true(strtod(written(value, REAL_ANY_SCALE, REAL_TEXT_SIZE), NULL) == value);
    assert_true(strlen(written(value, REAL_ANY_SCALE, REAL_TEXT_SIZE)) <= REAL_TEXT_SIZE);
    assert_true(decimal_to_real(&number) == value);

    char text[40];
    struct decimal nearest;
    must_print(text, sizeof text, "%.*e", number.count > 0 ? number.count - 1 : 0, value);
    assert_true(decimal_parse(span_of(text), &nearest));
    if (strtod(text, NULL) == value) {
        assert_int_equal(number.count, nearest.count);
        assert_memory_equal(number.digits, nearest.digits, (size_t)number.count);
    }
    if (number.count > 1) {
        must_print(text, sizeof text, "%.*e", number.count - 2, value);
        assert_true(strtod(text, NULL) != value);
    }
}

static void digits_are_the_fewest_and_nearest_that_read_back(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++)
        assert_shortest(real_random(&seed));
    for (int power = -1074; power <= 1023; power++) {
        assert_shortest(ldexp(1, power));
        assert_shortest(nextafter(ldexp(1, power), 0));
    }
    assert_string_equal(written(0x1p-44, REAL_ANY_SCALE, REAL_TEXT_SIZE), "5.684341886080802e-14");
}

static void rounding_agrees_with_printf(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        double value = real_random(&seed);
        int scale = (int)(random_next(&seed) % 31);
        char text[400];
        must_print(text, sizeof text, "%.*f", scale, value);
        assert_true(real_round_scale(value, scale) == strtod(text, NULL));
        must_print(text, sizeof text, "%.5e", value);
        assert_true(real_round_significant(value, 6) == strtod(text, NULL));
    }
}

static void text_is_laid_out_as_the_server_does(void **state)
{
    (void)state;
    static const struct {
        double value;
        int scale;
        const char *text;
    } cases[] = {
        {0, REAL_ANY_SCALE, "0"},
        {-2.75, REAL_ANY_SCALE, "-2.75"},
        {1e14, REAL_ANY_SCALE, "100000000000000"},
        {1e15, REAL_ANY_SCALE, "1e15"},
        {1234567890123456.8, REAL_ANY_SCALE, "1234567890123456.8"},
        {1e-15, REAL_ANY_SCALE, "0.000000000000001"},
        {1e-16, REAL_ANY_SCALE, "1e-16"},
        {5e-324, REAL_ANY_SCALE, "5e-324"},
        {-DBL_MAX, REAL_ANY_SCALE, "-1.7976931348623157e308"},
        {0, 2, "0.00"},
        {1.5, 3, "1.500"},
        {1e15, 2, "1000000000000000.00"},
        {1e300, 2, "1e300"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(written(cases[i].value, cases[i].scale, REAL_TEXT_SIZE), cases[i].text);
}

static void a_float_keeps_the_digits_it_was_written_with(void **state)
{
    (void)state;
    assert_true(real_from_float(1.1F) == 1.1);
    assert_true(real_from_float(16777216.0F) == 16777216);
    assert_true((float)real_from_float(FLT_MAX) == FLT_MAX);
}

static void a_distant_digit_decides_a_tie(void **state)
{
    (void)state;
    char *text = must_format("9007199254740993.%01000d", 1);
    struct decimal number;
    assert_true(decimal_parse(span_of(text), &number));
    assert_true(decimal_to_real(&number) == 9007199254740994.0);
    free(text);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(digits_are_the_fewest_and_nearest_that_read_back),
        cmocka_unit_test(rounding_agrees_with_printf),
        cmocka_unit_test(text_is_laid_out_as_the_server_does),
        cmocka_unit_test(a_float_keeps_the_digits_it_was_written_with),
        cmocka_unit_test(a_distant_digit_decides_a_tie),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
