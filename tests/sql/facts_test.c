/* Holds the driver's conclusions about SQL text to what a real server does with that text. */
#include "base/buffer.h"
#include "sql/facts.h"
#include "sql/read_facts.h"
#include "sql/words.h"
#include "support/fixture.h"

enum {
    ERROR_NO_SUCH_FUNCTION = 1305,
    ERROR_FUNCTION_NAME_COLLISION = 1630, /* the same, for a name that is also the server's */
};

static struct sql_facts facts_of(const char *sql)
{
    struct sql_mode mode = {.is_mariadb = installation()->is_mariadb,
                            .version = (uint32_t)installation()->version};
    struct sql_facts facts;
    struct error error;
    assert_true(sql_facts_read(&facts, span_of(sql), mode, &error));
    struct sql_facts summary = {.kind = facts.kind, .runs_unseen_code = facts.runs_unseen_code};
    sql_facts_free(&facts);
    return summary;
}

static bool looks_for_stored_function(const char *sql)
{
    unsigned error = server_try_sql(server, "%s", sql);
    return error == ERROR_NO_SUCH_FUNCTION || error == ERROR_FUNCTION_NAME_COLLISION;
}

static size_t check_word(struct span word, struct buffer *wrong)
{
    static const char *const calls[] = {"()",    " ()",    "(0)",     " (0)",     "/**/(0)",
                                        "(0,0)", " (0,0)", "(0,0,0)", " (0,0,0)", "(0,0,0,0)"};
    size_t trusted = 0;
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        char sql[128];
        must_print(sql, sizeof sql, "SELECT %.*s%s LIMIT 0", SPAN_ARGS(word), calls[i]);
        if (facts_of(sql).runs_unseen_code)
            continue;
        trusted++;
        if (looks_for_stored_function(sql))
            buffer_append_format(wrong, "%.*s%s ", SPAN_ARGS(word), calls[i]);
    }
    return trusted;
}

static void check_words(const char *sql_mode)
{
    server_sql(server, "SET sql_mode = %s", sql_mode);
    assert_true(looks_for_stored_function("SELECT unknown_function(0) LIMIT 0"));
    struct buffer wrong = {0};
    size_t trusted = 0;
    for (size_t group = 0; group < sql_word_group_count; group++) {
        for (const char *name = sql_word_groups[group].names; *name; name += *name == ' ') {
            struct span word = {name, strcspn(name, " ")};
            assert_ptr_equal(sql_word_find(word), &sql_word_groups[group]);
            trusted += check_word(word, &wrong);
            name += word.size;
        }
    }
    assert_string_equal(buffer_text(&wrong), "");
    assert_true(trusted > 1000);
    buffer_free(&wrong);
}

static void no_trusted_name_can_reach_a_stored_function(void **state)
{
    (void)state;
    check_words(installation()->is_mariadb ? "ORACLE" : "'PIPES_AS_CONCAT,ANSI_QUOTES'");
    check_words("IGNORE_SPACE");
    check_words("DEFAULT");
    assert_true(looks_for_stored_function("SELECT sum (0) LIMIT 0"));
}

/* Through the driver: a function that writes, under the name of one that some servers have. */
static void a_stored_function_with_a_familiar_name_runs_once(void **state)
{
    (void)state;
    static const char *const calls[] = {"md5(", "sha(", "sha1(", "st_collect (", "count (", "nvl("};
    server_sql(server, "CREATE TABLE runs (n INT)");
    size_t reached = 0;
    for (size_t i = 0; i < COUNT_OF(calls); i++) {
        server_sql(server,
                   "DELETE FROM runs; CREATE FUNCTION `%.*s`(a INT) RETURNS INT"
                   " BEGIN INSERT runs VALUES (a); RETURN a; END",
                   (int)strcspn(calls[i], " ("), calls[i]);
        server_try_sql(server, "SELECT %s1)", calls[i]);
        if (server_integer(server, "SELECT COUNT(*) FROM runs") == 0)
            continue;
        reached++;
        fixture_connect("SERVER=%s;autoReconnect=1", relay_host(fixture_relay()));
        relay_arm(fixture_relay(), (struct relay_fault){RELAY_AFTER_REQUEST, .runs = "SELECT"});
        assert_fails(STMT, stmt, odbc_try(stmt, "SELECT %s2)", calls[i]), "25S03");
        wait_until(server_sessions(server, "command <> 'Sleep'") == 0);
        assert_int_equal(server_integer(server, "SELECT COUNT(*) FROM runs WHERE n = 2"), 1);
    }
    assert_true(reached >= 2);
}

static void what_is_said_not_to_commit_does_not(void **state)
{
    (void)state;
    static const char *const statements[] = {
        "CREATE TEMPORARY TABLE scratch (a INT)",
        "DROP TEMPORARY TABLE scratch",
        "SAVEPOINT s",
        "PREPARE s FROM 'DROP TABLE kept'",
        "DROP PREPARE s",
        "HANDLER kept OPEN",
        "HANDLER kept CLOSE",
        "SET NAMES utf8mb4",
        "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
        "SET foreign_key_checks = 0, @a = 1",
        ("USE " TEST_DATABASE),
        "DO GET_LOCK('a', 0)",
        "GET DIAGNOSTICS @a = NUMBER",
        "EXPLAIN DELETE FROM kept",
        "SHOW TABLE STATUS",
    };
    server_sql(server, "CREATE TABLE kept (a INT) ENGINE=InnoDB");
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        enum statement_kind kind = facts_of(statements[i]).kind;
        assert_true(kind == STATEMENT_OTHER || kind == STATEMENT_PLAIN_READ);
        server_sql(server, "BEGIN; INSERT kept VALUES (1); %s; ROLLBACK", statements[i]);
        if (server_integer(server, "SELECT COUNT(*) FROM kept") != 0)
            fail_msg("%s committed", statements[i]);
    }
}

static int start(void **state)
{
    fixture_start(state);
    server_sql(server, "USE " TEST_DATABASE);
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_trusted_name_can_reach_a_stored_function),
        cmocka_unit_test(a_stored_function_with_a_familiar_name_runs_once),
        cmocka_unit_test(what_is_said_not_to_commit_does_not),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
