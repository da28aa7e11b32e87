/* Which INSERTs may take several rows at once, which part is repeated, and who gives the key. */
#include "sql/insert_key.h"
#include "sql/inserts.h"
#include "sql/read_facts.h"
#include "support/test.h"

static void assert_row(const char *sql, const char *expected)
{
    struct sql_mode mode = {0};
    struct sql_facts facts;
    struct error error;
    assert_true(sql_facts_read(&facts, span_of(sql), mode, &error));
    struct span row = sql_insert_row(span_of(sql), mode, &facts);
    sql_facts_free(&facts);
    if (expected ? !row.data || !span_equals(row, span_of(expected)) : row.data != NULL)
        fail_msg("%s gave '%.*s'", sql, SPAN_ARGS(row));
}

static void the_row_is_found_among_lookalikes(void **state)
{
    (void)state;
    assert_row("INSERT INTO t VALUES (?, ?)", "(?, ?)");
    assert_row("replace t(value, b) value(LOWER(?), ')') -- (", "(LOWER(?), ')')");
    assert_row("INSERT INTO value (a) VALUES (?);", "(?)");
    assert_row("INSERT INTO d.value (a) VALUES (?)", "(?)");
    assert_row("INSERT INTO set.table (set.table.select) VALUES (?)", "(?)");
    assert_row("INSERT t VALUES (?) ON DUPLICATE KEY UPDATE a = VALUES(a)", "(?)");
}

static void rows_that_could_tell_the_difference_go_singly(void **state)
{
    (void)state;
    static const char *const statements[] = {
        "INSERT INTO t VALUES (1)",
        "INSERT INTO t VALUES (?), (2)",
        "INSERT INTO t VALUES (?",
        "INSERT INTO t SET a = ? ON DUPLICATE KEY UPDATE a = VALUES(a)",
        "INSERT INTO t VALUES (?) ON DUPLICATE KEY UPDATE a = ?",
        "INSERT INTO t VALUES (?, (SELECT COUNT(*) FROM t x))",
        "INSERT INTO t VALUES (?, LAST_INSERT_ID())",
        "INSERT INTO t VALUES (?, ROW_COUNT())",
        "INSERT INTO t VALUES (?, @n := @n + 1)",
        "INSERT INTO t VALUES (?, NEXT VALUE FOR s)",
        "INSERT INTO t VALUES (?, s.nextval)",
        "INSERT INTO t VALUES (my_function(?))",
        "INSERT INTO t VALUES (?) RETURNING a",
        "INSERT INTO t VALUES (?); DO 1",
        "INSERT DELAYED INTO t VALUES (?)",
        "INSERT INTO t /*!50000 VALUES (?) */",
        "UPDATE t SET a = ?",
    };
    for (size_t i = 0; i < COUNT_OF(statements); i++)
        assert_row(statements[i], NULL);
}

static void a_marker_in_an_expression_is_not_bare(void **state)
{
    (void)state;
    static const char *const mixed[] = {"(? + 1)", "(?, -?)", "((?))", "(IF(a, ?, 1))", "(NOT ?)"};
    struct sql_mode mode = {0};
    assert_true(sql_row_has_bare_markers(span_of("(?, NOW(), '? + 1', /* a */ ? )"), mode));
    for (size_t i = 0; i < COUNT_OF(mixed); i++)
        assert_false(sql_row_has_bare_markers(span_of(mixed[i]), mode));
}

/* The key is `id`, the second column. */
static enum key_source key_source_of(const char *sql)
{
    struct sql_insert insert;
    const char *marker;
    assert_true(sql_insert_read(&insert, span_of(sql), (struct sql_mode){0}));
    return sql_insert_key_source(&insert, span_of("id"), 1, &marker);
}

static void a_column_named_like_a_keyword_does_not_hide_the_key(void **state)
{
    (void)state;
    assert_int_equal(key_source_of("INSERT t SET a = t.on, id = 7"), KEY_GIVEN);
    assert_int_equal(key_source_of("INSERT on.t SET a = on.t.b + `on`, id = 7"), KEY_GIVEN);
    assert_int_equal(key_source_of("INSERT t VALUES (t.on, NULL)"), KEY_LEFT_TO_SERVER);
    assert_int_equal(key_source_of("INSERT ignore.t (ignore.t.id) VALUES (?)"), KEY_FROM_MARKER);
    assert_int_equal(key_source_of("INSERT t SET a = 1 ON DUPLICATE KEY UPDATE a = 2, id = 7"),
                     KEY_LEFT_TO_SERVER);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_row_is_found_among_lookalikes),
        cmocka_unit_test(rows_that_could_tell_the_difference_go_singly),
        cmocka_unit_test(a_marker_in_an_expression_is_not_bare),
        cmocka_unit_test(a_column_named_like_a_keyword_does_not_hide_the_key),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
