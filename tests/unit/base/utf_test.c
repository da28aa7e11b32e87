/* UTF-8 and UTF-16, held to iconv. */
#include "base/utf.h"
#include "support/c_text.h"
#include "support/test.h"

#include <stdlib.h>

enum {
    MOST_CHARACTERS = 70,
    ROOM = 4 * MOST_CHARACTERS + 2,
};

struct sample {
    char utf8[ROOM];
    char utf16[ROOM];
    size_t size;
    size_t units;
};

/* Mostly ASCII, or mostly not, so that both the blocks and the gaps between them are tried. */
static struct sample sample_make(uint64_t *seed)
{
    static const uint32_t limits[] = {0x7F, 0x7FF, 0xD7FF, 0xFFFF, 0x10FFFF};
    uint32_t codes[MOST_CHARACTERS];
    size_t count = random_next(seed) % MOST_CHARACTERS;
    uint64_t rarity = 1 + random_next(seed) % 20;
    for (size_t i = 0; i < count; i++) {
        uint32_t limit =
            random_next(seed) % rarity ? limits[0] : limits[random_next(seed) % COUNT_OF(limits)];
        codes[i] = limit - (uint32_t)(random_next(seed) % (limit == 0xFFFF     ? 0x2000
                                                           : limit == 0x10FFFF ? 0x100000
                                                                               : limit));
    }
    struct sample sample;
    sample.size = c_text_recode("UTF-8", "WCHAR_T", codes, 4 * count, sample.utf8, ROOM);
    sample.units = c_text_recode("UTF-16LE", "WCHAR_T", codes, 4 * count, sample.utf16, ROOM) / 2;
    return sample;
}

/* On the heap and without slack, so that a sanitizer sees any step outside. */
static char *exact_copy(const char *bytes, size_t size)
{
    return memcpy(must_allocate(size + !size), bytes, size);
}

static void widening_agrees_with_iconv_in_any_room(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 5000; round++) {
        struct sample sample = sample_make(&seed);
        size_t room = random_next(&seed) % (ROOM / 2);
        char *source = exact_copy(sample.utf8, sample.size);
        char *out = exact_copy(sample.utf16, 2 * room);
        memset(out, 0xFF, 2 * room);
        struct span text = {source, sample.size};
        bool replaced = false;
        assert_int_equal(utf8_utf16_length(text, &replaced), sample.units);
        size_t made = utf8_to_utf16(&text, out, room, &replaced);
        assert_int_equal(made, utf16_prefix(sample.utf16, sample.units, room));
        assert_memory_equal(out, sample.utf16, 2 * made);
        assert_int_equal(made + utf8_utf16_length(text, &replaced), sample.units);
        assert_false(replaced);
        free(source);
        free(out);
    }
}

static void narrowing_agrees_with_iconv(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int round = 0; round < 5000; round++) {
        struct sample sample = sample_make(&seed);
        char *source = exact_copy(sample.utf16, 2 * sample.units);
        char *out = must_allocate(UTF8_PER_UNIT * sample.units + 1);
        size_t size = 0;
        assert_true(utf16_to_utf8(source, sample.units, out, &size));
        assert_int_equal(size, sample.size);
        assert_memory_equal(out, sample.utf8, size);
        assert_int_equal(utf16_length(sample.utf16), sample.units);
        free(source);
        free(out);
    }
}

static void each_malformed_byte_is_replaced(void **state)
{
    (void)state;
    static const char *const malformed[] = {
        "\x80",
        "\xC3",
        "\xC0\x80",
        "\xC1\xBF",
        "\xE0\x9F\xBF",
        "\xE2\x82",
        "\xED\xA0\x80",
        "\xF0\x8F\xBF\xBF",
        "\xF4\x90\x80\x80",
        "\xF0\x9F\x98",
        "\xF8\x88\x80\x80\x80",
        "\xFF",
    };
    for (size_t i = 0; i < COUNT_OF(malformed); i++) {
        struct span text = span_of(malformed[i]);
        uint16_t out[16];
        bool replaced = false;
        size_t made = utf8_to_utf16(&text, out, COUNT_OF(out), &replaced);
        assert_int_equal(made, strlen(malformed[i]));
        assert_true(replaced);
        while (made-- > 0)
            assert_int_equal(out[made], UTF_REPLACEMENT);
    }
}

static void a_lone_surrogate_is_refused(void **state)
{
    (void)state;
    static const uint16_t lone[][2] = {
        {0xD83D, 'a'}, {'a', 0xD83D}, {0xDE00, 0xDE00}, {0xD83D, 0xD83D}};
    for (size_t i = 0; i < COUNT_OF(lone); i++) {
        char out[2 * UTF8_PER_UNIT];
        size_t size = 0;
        assert_false(utf16_to_utf8(lone[i], 2, out, &size));
    }
}

static void a_prefix_splits_no_character(void **state)
{
    (void)state;
    static const size_t sizes[] = {0, 1, 1, 1, 1, 5, 5, 7, 7};
    for (size_t limit = 0; limit < COUNT_OF(sizes); limit++)
        assert_int_equal(utf8_prefix(span_of("a😀é"), limit), sizes[limit]);
    assert_int_equal(utf8_prefix(span_of("😀\x80\x80"), 4), 4);
    assert_int_equal(utf8_count(span_of("a😀é")), 3);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(widening_agrees_with_iconv_in_any_room),
        cmocka_unit_test(narrowing_agrees_with_iconv),
        cmocka_unit_test(each_malformed_byte_is_replaced),
        cmocka_unit_test(a_lone_surrogate_is_refused),
        cmocka_unit_test(a_prefix_splits_no_character),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
