/* Column defaults as MySQL 8 writes them; the catalog's tests cover the servers that they run. */
#include "odbc/catalog/defaults.h"
#include "support/test.h"

static void mysql_8_expressions_and_bytes_are_not_quoted(void **state)
{
    (void)state;
    static const char *const cases[][4] = {
        {"uuid()", "varchar(36)", "DEFAULT_GENERATED", "uuid()"},
        {"uuid()", "varchar(36)", "", "'uuid()'"},
        {"CURRENT_TIMESTAMP", "timestamp", "DEFAULT_GENERATED", "CURRENT_TIMESTAMP"},
        {"CURRENT_TIMESTAMP", "varchar(36)", "", "'CURRENT_TIMESTAMP'"},
        {"0x6162", "varbinary(4)", "", "0x6162"},
        {"0x", "binary(4)", "", "''"},
        {"0x", "char(4)", "", "'0x'"},
        {"_utf8mb4\\'Ã©\\'", "text", "DEFAULT_GENERATED", "_utf8mb4'é'"},
        {"_latin1\\'é\\'", "text", "DEFAULT_GENERATED", "_latin1'é'"},
        {"7", "int unsigned", "", "7"},
    };
    struct wire_server server = {.version = 80400};
    struct buffer room = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct column_default column = {span_of(cases[i][0]), span_of(cases[i][1]),
                                        span_of(cases[i][2]), false};
        struct span text = column_default_text(&server, column, &room);
        assert_int_equal(text.size, strlen(cases[i][3]));
        assert_memory_equal(text.data, cases[i][3], text.size);
    }
    buffer_free(&room);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mysql_8_expressions_and_bytes_are_not_quoted),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
