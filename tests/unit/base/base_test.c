/* Buffers, errors, reports and the row store at their limits. */
#include "base/buffer.h"
#include "base/report.h"
#include "base/store.h"
#include "support/test.h"

#include <stdlib.h>

static void numbers_are_read_whole_or_not_at_all(void **state)
{
    (void)state;
    uint64_t value = 0;
    assert_true(span_to_unsigned(span_of("18446744073709551615"), &value));
    assert_true(value == UINT64_MAX);
    const char *const refused[] = {"", "18446744073709551616", "-1", "1 ", "0x1"};
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_false(span_to_unsigned(span_of(refused[i]), &value));
}

static void a_buffer_that_cannot_grow_keeps_what_it_had(void **state)
{
    (void)state;
    struct buffer buffer = {0};
    buffer_append_format(&buffer, "%s %d", "kept", 1);
    assert_false(buffer_reserve(&buffer, SIZE_MAX));
    buffer_append_text(&buffer, "lost");
    assert_true(buffer.failed);
    assert_true(span_equals(buffer_span(&buffer), span_of("kept 1")));
    buffer_free(&buffer);
}

static void a_long_message_is_cut_between_characters(void **state)
{
    (void)state;
    struct buffer text = {0};
    for (int i = 0; i < ERROR_MESSAGE_SIZE; i++)
        buffer_append_text(&text, "\xF0\x9F\x98\x80");
    struct error error;
    error_set(&error, "HY000", "%s", buffer_text(&text));
    assert_int_equal(strlen(error.message), ERROR_MESSAGE_SIZE - 4);
    buffer_free(&text);
}

static void a_full_report_still_takes_an_error(void **state)
{
    (void)state;
    struct report report = {0};
    for (int i = 0; i < REPORT_MAX_RECORDS; i++)
        report_add(&report, "01004", "cut");
    report_add(&report, "08S01", "lost");
    report_add(&report, "01004", "cut");
    assert_int_equal(report.count, REPORT_MAX_RECORDS);
    assert_string_equal(report.records[report.count - 1].error.sqlstate, "08S01");
    report_free(&report);
}

enum {
    RECORDS = 100000,
    HUGE_RECORD = 3 << 20,
};

static struct span record_number(uint64_t index)
{
    static char bytes[HUGE_RECORD + 256];
    if (bytes[1] == 0) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = (char)(i * 31 + i / 251);
    }
    return (struct span){bytes + index % 256, index == RECORDS / 2 ? HUGE_RECORD : index % 97};
}

static void assert_stored(struct store *store, uint64_t index)
{
    struct span record;
    struct error error;
    assert_true(store_read(store, index, &record, &error));
    assert_true(span_equals(record, record_number(index)));
}

static void a_store_reads_back_in_any_order_after_it_spills(void **state)
{
    (void)state;
    struct store *store = store_create();
    struct error error;
    for (uint64_t i = 0; i < RECORDS; i++) {
        assert_true(store_append(store, record_number(i), &error));
        if (i % 1000 == 0)
            assert_stored(store, i * 7 / 9);
    }
    for (uint64_t i = RECORDS; i-- > 0;)
        assert_stored(store, i);

    store_clear(store);
    struct span record;
    assert_false(store_read(store, 0, &record, &error));
    assert_true(store_append(store, record_number(0), &error));
    assert_stored(store, 0);
    store_free(store);
}

static void a_store_that_cannot_spill_says_why_and_keeps_its_records(void **state)
{
    (void)state;
    setenv("TMPDIR", "/nonexistent", 1);
    struct store *store = store_create();
    struct error error;
    uint64_t count = 0;
    while (count < RECORDS && store_append(store, record_number(count), &error))
        count++;
    unsetenv("TMPDIR");
    assert_in_range(count, 1, RECORDS - 1);
    assert_contains(error.message, "TMPDIR");
    assert_int_equal(store_count(store), count);
    assert_stored(store, count - 1);
    store_free(store);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_whole_or_not_at_all),
        cmocka_unit_test(a_buffer_that_cannot_grow_keeps_what_it_had),
        cmocka_unit_test(a_long_message_is_cut_between_characters),
        cmocka_unit_test(a_full_report_still_takes_an_error),
        cmocka_unit_test(a_store_reads_back_in_any_order_after_it_spills),
        cmocka_unit_test(a_store_that_cannot_spill_says_why_and_keeps_its_records),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
