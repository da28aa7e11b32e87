/* What the session makes of statements, their answers and a lost link. No server takes part. */
#include "session/tracking.h"
#include "session/transaction_tracking.h"
#include "support/test.h"
#include "turnout.h"

enum {
    IDLE = WIRE_STATUS_AUTOCOMMIT,
    OPEN = WIRE_STATUS_AUTOCOMMIT | WIRE_STATUS_IN_TRANSACTION,
    OPEN_READ_ONLY = OPEN | WIRE_STATUS_READ_ONLY_TRANSACTION,
    JOURNAL_LIMIT = 3,
};

static struct session session;
static struct backend_session backend;

static void new_link(void)
{
    backend = (struct backend_session){.traits = {.sql_mode = {.is_mariadb = true}}};
    backend_session_note_status(&backend, IDLE);
}

static int begin(void **state)
{
    (void)state;
    session = (struct session){.settings = {.database = "shop", .autocommit = true}};
    new_link();
    return 0;
}

static int end(void **state)
{
    (void)state;
    session_end(&session);
    return 0;
}

static struct parsed_statement *parse(const char *sql)
{
    return parsed_statement_create(span_of(sql), ORIGIN_DIRECT, &session.settings, &backend.traits);
}

static void answer(const char *sql, struct wire_ok ok)
{
    struct parsed_statement *statement = parse(sql);
    struct run run = {.request = {.statement = statement}, .facts = &statement->facts};
    run.transcript = transcript_create();
    transaction_tracking_note_request(&session, &backend, &run, JOURNAL_LIMIT);
    assert_true(request_keep(&run.request));
    tracking_note_start(&session, &backend, &run, NULL);
    tracking_note_ok(&session, &backend, &run, &ok);
    tracking_note_results(&session, &backend, &run, true);
    tracking_note_end(&session, &backend, &run, true);
    request_free(&run.request);
    transcript_free(run.transcript);
    parsed_statement_release(statement);
}

static void ran(const char *sql, uint16_t status)
{
    answer(sql, (struct wire_ok){.status = status});
}

/* Each change is its type, its size, and texts that each follow their own size. */
#define CHANGES(bytes) ((struct span){bytes, sizeof(bytes) - 1})

static void lose_link(void)
{
    session_note_lost_link(&session);
    new_link();
}

static void prepare_for(const char *sql)
{
    struct parsed_statement *statement = parse(sql);
    session_note_needs(&session, &backend, &statement->facts);
    parsed_statement_release(statement);
}

/* `what` is NULL if nothing should be lost. */
static void assert_told_of(const char *what)
{
    struct report report = {0};
    session_report_lost_state(&session, &report);
    session_report_lost_state(&session, &report);
    assert_int_equal(report.count, what != NULL);
    if (what) {
        assert_string_equal(report.records[0].error.sqlstate, "08S02");
        assert_string_equal(strstr(report.records[0].error.message, "its ") + strlen("its "), what);
    }
    report_free(&report);
}

static void a_link_that_held_nothing_is_no_loss(void **state)
{
    (void)state;
    ran("SELECT * FROM t", IDLE);
    assert_true(session_is_free_to_move(&session));
    lose_link();
    prepare_for("SELECT * FROM t");
    assert_told_of(NULL);
    assert_int_equal(session.transaction.lost_as, 0);
}

static void pinned_state_is_named_once_when_its_link_goes(void **state)
{
    (void)state;
    ran("CREATE TEMPORARY TABLE cart (id INT)", IDLE);
    ran("SET @n = 1", IDLE);
    assert_true(session_is_pinned(&session));
    lose_link();
    assert_false(session_is_pinned(&session));
    assert_told_of("temporary tables (shop.cart), user variables (@n)");
}

static void a_named_lock_pins_until_it_is_released_as_often_as_it_was_taken(void **state)
{
    (void)state;
    ran("DO GET_LOCK('a', 0)", IDLE);
    ran("DO GET_LOCK('a', 0)", IDLE);
    ran("DO RELEASE_LOCK('a')", IDLE);
    assert_true(session_is_pinned(&session));
    ran("DO RELEASE_LOCK('a')", IDLE);
    assert_false(session_is_pinned(&session));
}

static void a_change_that_the_text_does_not_explain_pins(void **state)
{
    (void)state;
    struct wire_ok ok = {.status = IDLE,
                         .changes = CHANGES("\2\2\1"
                                            "1")};
    answer("USE shop", ok);
    assert_false(session_is_pinned(&session));
    answer("INSERT INTO t VALUES (1)", ok);
    assert_true(session_is_pinned(&session));
}

static void only_the_variables_that_a_link_lacks_are_set_on_it(void **state)
{
    (void)state;
    answer("SET time_zone = '+01:00'",
           (struct wire_ok){.status = IDLE, .changes = CHANGES("\0\21\11time_zone\6+01:00")});
    uint64_t after_first = session.settings.variables.stamp;
    answer("SET wait_timeout = 7", (struct wire_ok){.status = IDLE,
                                                    .changes = CHANGES("\0\17\14wait_timeout\1"
                                                                       "7")});
    assert_int_equal(backend.settings.variables.stamp, session.settings.variables.stamp);
    assert_int_equal(backend.idle_limit, 7000000);
    assert_false(session_is_pinned(&session));

    struct buffer sql = {0};
    variables_append_sql(&sql, &session.settings.variables, after_first);
    assert_string_equal(buffer_text(&sql), ", `wait_timeout`=7");
    variables_append_sql(&sql, &session.settings.variables, 0);
    assert_non_null(strstr(buffer_text(&sql), "`time_zone`="));
    buffer_free(&sql);
}

static void a_transaction_that_may_write_is_lost_with_its_link(void **state)
{
    (void)state;
    ran("BEGIN", OPEN);
    assert_false(session_is_free_to_move(&session));
    lose_link();
    assert_int_equal(session.transaction.lost_as, TURNOUT_ERROR_ROLLED_BACK);
}

static void the_outcome_of_an_xa_transaction_is_unknown(void **state)
{
    (void)state;
    ran("XA START 'x'", OPEN);
    lose_link();
    assert_int_equal(session.transaction.lost_as, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    assert_told_of("XA transaction");
}

static void a_read_only_transaction_begins_anew_unless_it_asked_for_a_snapshot(void **state)
{
    (void)state;
    ran("START TRANSACTION READ ONLY", OPEN_READ_ONLY);
    lose_link();
    transaction_give_up(&session.transaction);
    assert_true(session.transaction.is_severed);
    transaction_end(&session.transaction);

    ran("START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT", OPEN_READ_ONLY);
    lose_link();
    transaction_give_up(&session.transaction);
    assert_int_equal(session.transaction.lost_as, TURNOUT_ERROR_ROLLED_BACK);
}

static void begin_journaled(void)
{
    transaction_end(&session.transaction);
    backend.tracks_transactions = true;
    ran("BEGIN", OPEN);
    ran("INSERT INTO t VALUES (1)", OPEN);
    assert_int_equal(session.transaction.journal.count, 2);
}

static void a_journal_saves_its_transaction_only_while_it_is_whole(void **state)
{
    (void)state;
    begin_journaled();
    lose_link();
    assert_true(session.transaction.is_severed);
    assert_ptr_equal(session_first_settings(&session), &session.transaction.journal.start);

    begin_journaled();
    ran("DELETE FROM t", OPEN);
    assert_true(session.transaction.journal.is_whole);
    ran("DELETE FROM t", OPEN);
    assert_false(session.transaction.journal.is_whole);

    begin_journaled();
    answer("DELETE FROM no_rollback",
           (struct wire_ok){.status = OPEN, .changes = CHANGES("\5\11\10T__w____")});
    assert_false(session.transaction.journal.is_whole);

    begin_journaled();
    session_choose(&session, &(struct session_settings){.database = "other", .autocommit = true});
    lose_link();
    assert_int_equal(session.transaction.lost_as, TURNOUT_ERROR_ROLLED_BACK);
}

static void set_transaction_pins_until_a_table_is_used(void **state)
{
    (void)state;
    ran("SET TRANSACTION ISOLATION LEVEL READ COMMITTED", IDLE);
    ran("SELECT 1", IDLE);
    assert_true(session_is_pinned(&session));
    ran("SELECT * FROM t", IDLE);
    assert_false(session_is_pinned(&session));
}

static void only_a_statement_that_looks_back_misses_the_last_outcome(void **state)
{
    (void)state;
    lose_link();
    prepare_for("SHOW WARNINGS");
    assert_told_of(NULL);
    ran("DELETE FROM t", IDLE);
    lose_link();
    prepare_for("SELECT 1");
    assert_told_of(NULL);
    prepare_for("SELECT ROW_COUNT()");
    assert_told_of("last statement's row counts and warnings");
    prepare_for("SELECT ROW_COUNT()");
    assert_told_of(NULL);
}

static void a_reported_key_is_in_doubt_and_an_unreported_one_is_lost(void **state)
{
    (void)state;
    answer("INSERT INTO t VALUES (NULL)", (struct wire_ok){.status = IDLE, .insert_id = 41});
    lose_link();
    prepare_for("SELECT LAST_INSERT_ID()");
    assert_told_of(NULL);
    assert_int_equal(session.warnings.count, 1);
    assert_int_equal(session.settings.last_insert_id, 41);

    ran("CALL p()", IDLE);
    lose_link();
    prepare_for("SELECT LAST_INSERT_ID()");
    assert_told_of("LAST_INSERT_ID()");
}

int main(int argc, char **argv)
{
#define CASE(name) cmocka_unit_test_setup_teardown(name, begin, end)
    const struct CMUnitTest tests[] = {
        CASE(a_link_that_held_nothing_is_no_loss),
        CASE(pinned_state_is_named_once_when_its_link_goes),
        CASE(a_named_lock_pins_until_it_is_released_as_often_as_it_was_taken),
        CASE(a_change_that_the_text_does_not_explain_pins),
        CASE(only_the_variables_that_a_link_lacks_are_set_on_it),
        CASE(a_transaction_that_may_write_is_lost_with_its_link),
        CASE(the_outcome_of_an_xa_transaction_is_unknown),
        CASE(a_read_only_transaction_begins_anew_unless_it_asked_for_a_snapshot),
        CASE(a_journal_saves_its_transaction_only_while_it_is_whole),
        CASE(set_transaction_pins_until_a_table_is_used),
        CASE(only_a_statement_that_looks_back_misses_the_last_outcome),
        CASE(a_reported_key_is_in_doubt_and_an_unreported_one_is_lost),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
