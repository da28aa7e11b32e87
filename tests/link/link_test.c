/* One link to a real server, for what cannot be aimed at through ODBC: framing and pipelining. */
#include "link/link.h"
#include "link/state.h"
#include "support/certificates.h"
#include "support/fixture.h"
#include "wire/dialect.h"
#include "wire/literal.h"
#include "wire/row.h"

#include <stdlib.h>

enum {
    PACKET_LIMIT = 17 << 20,
    LARGE = 6 << 20, /* more than the kernel buffers on a connection */
};

static struct waiter patient = {.deadline = NO_DEADLINE};

static const struct link_options kinds[] = {
    {.tls.mode = LINK_TLS_DISABLED},
    {.tls.mode = LINK_TLS_REQUIRED},
    {.tls.mode = LINK_TLS_DISABLED, .compress = true},
    {.tls.mode = LINK_TLS_REQUIRED, .compress = true},
};

static struct link *open_at(const char *host, struct link_options options)
{
    struct link_addresses addresses;
    struct error error;
    struct link *link = NULL;
    options.user = APP_USER;
    options.password = APP_PASSWORD;
    options.database = TEST_DATABASE;
    options.multi_statements = true;
    if (!resolve_host(host, server->port, &patient, &addresses, &error) ||
        link_open(&link, host, &addresses.items[0], &options, &patient, &error) != LINK_OPENED)
        support_fail("%s", error.message);
    return link;
}

static struct link *open_link(struct link_options options)
{
    return open_at(server->address, options);
}

static void queue(struct link *link, enum link_command_type type, const char *text)
{
    assert_true(link_queue(link, &(struct link_command){.type = type, .text = span_of(text)}));
}

static void send_now(struct link *link, enum link_command_type type, const char *text)
{
    queue(link, type, text);
    assert_int_equal(link_flush(link), LINK_SENT);
}

static void expect(struct link *link, enum link_status got, enum link_status expected)
{
    if (got != expected)
        support_fail("status %d, not %d: %s", got, expected, link_error(link)->message);
}

static void expect_done(struct link *link)
{
    struct wire_columns *columns = NULL;
    expect(link, link_read_result(link, &columns), LINK_DONE);
}

static void run(struct link *link, const char *sql)
{
    send_now(link, LINK_QUERY, sql);
    expect_done(link);
}

/* Reads a result of one cell, for the caller to free. */
static char *read_value(struct link *link, bool binary)
{
    struct wire_columns *columns = NULL;
    struct span row;
    struct span cell;
    expect(link, link_read_result(link, &columns), LINK_ROWS);
    assert_int_equal(columns->count, 1);
    expect(link, link_read_row(link, &row), LINK_ROWS);
    assert_true(wire_row_split(row, columns, binary, &cell));
    char *value = span_copy(cell.data ? cell : span_of("NULL"));
    expect(link, link_read_row(link, &row), LINK_DONE);
    wire_columns_release(columns);
    return value;
}

static void expect_cell(struct link *link, const char *expected)
{
    char *value = read_value(link, false);
    assert_string_equal(value, expected);
    free(value);
}

/* "SELECT 'abc...'", with `size` letters. */
static char *select_letters(size_t size)
{
    char *sql = must_allocate(size + sizeof "SELECT ''");
    char *end = stpcpy(sql, "SELECT '");
    for (size_t i = 0; i < size; i++)
        end[i] = (char)('a' + i % 23);
    end[size] = '\'';
    return sql;
}

static void expect_letters(struct link *link, const char *sql)
{
    const char *letters = strchr(sql, '\'') + 1;
    char *value = read_value(link, false);
    assert_int_equal(strlen(value), strlen(letters) - 1);
    assert_true(memcmp(value, letters, strlen(value)) == 0);
    free(value);
}

static void packets_cross_the_16_mib_boundary_both_ways(void **state)
{
    (void)state;
    enum {
        FULL_REQUEST = WIRE_MAX_PAYLOAD - 10,
        FULL_ROW = WIRE_MAX_PAYLOAD - 4,
        STARTS_LIKE_AN_EOF = (1 << 24) + 1,
    };
    static const struct {
        size_t kind;
        size_t size;
    } cases[] = {{0, FULL_REQUEST},
                 {0, FULL_ROW},
                 {1, STARTS_LIKE_AN_EOF},
                 {2, FULL_REQUEST},
                 {3, FULL_ROW}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *sql = select_letters(cases[i].size);
        struct link *link = open_link(kinds[cases[i].kind]);
        send_now(link, LINK_QUERY, sql);
        expect_letters(link, sql);
        const struct transport *held = &link->transport;
        assert_in_range(held->inbox.bytes.capacity + held->frames.bytes.capacity +
                            held->outbox.capacity + held->packing.capacity,
                        1, 1 << 20);
        send_now(link, LINK_QUERY, "SELECT 1");
        expect_cell(link, "1");
        link_close(link);
        free(sql);
    }
}

static void large_pipelined_commands_do_not_deadlock(void **state)
{
    (void)state;
    char *sql = select_letters(LARGE);
    for (size_t kind = 0; kind < COUNT_OF(kinds) && !kinds[kind].compress; kind++) {
        struct link *link = open_link(kinds[kind]);
        for (int i = 0; i < 3; i++)
            queue(link, LINK_QUERY, sql);
        send_now(link, LINK_PING, NULL);
        for (int i = 0; i < 3; i++)
            expect_letters(link, sql);
        expect_done(link);
        link_close(link);
    }
    free(sql);
}

static void an_error_ends_its_reply_and_no_other(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        struct link *link = open_link(kinds[kind]);
        struct wire_columns *columns = NULL;
        struct span row;
        queue(link, LINK_QUERY, "SELECT 1; SELECT * FROM missing; SELECT 2");
        queue(link, LINK_QUERY, "SELECT (SELECT n FROM numbers WHERE n <= o.n) FROM numbers o");
        send_now(link, LINK_QUERY, "SELECT 3");

        expect_cell(link, "1");
        assert_true(link_ok(link)->status & WIRE_STATUS_MORE_RESULTS);
        expect(link, link_read_result(link, &columns), LINK_REFUSED);
        assert_int_equal(link_error(link)->native, 1146);
        assert_string_equal(link_error(link)->sqlstate, "42S02");
        expect(link, link_read_result(link, &columns), LINK_ROWS);
        expect(link, link_read_row(link, &row), LINK_ROWS);
        expect(link, link_read_row(link, &row), LINK_REFUSED);
        assert_int_equal(link_error(link)->native, 1242);
        expect_cell(link, "3");
        assert_true(link_check_idle(link));
        wire_columns_release(columns);
        link_close(link);
    }
}

static void a_prepare_and_its_executes_share_a_round_trip(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        struct link *link = open_link(kinds[kind]);
        struct wire_param param = {WIRE_TYPE_TINY, false, {"\2", 1}};
        struct link_command execute = {.type = LINK_EXECUTE,
                                       .statement_id = LINK_LAST_PREPARED,
                                       .params = &param,
                                       .param_count = 1};
        bool at_once = dialect_of(link_server(link)).takes_pipelines;
        assert_int_equal(at_once, installation()->is_mariadb);
        queue(link, LINK_PREPARE, "SELECT n FROM numbers WHERE n = ?");
        assert_true(!at_once || link_queue(link, &execute));
        assert_int_equal(link_flush(link), LINK_SENT);
        struct link_prepared prepared;
        expect(link, link_read_prepared(link, &prepared), LINK_DONE);
        assert_int_equal(prepared.param_count, 1);
        const struct wire_columns *described = prepared.columns;

        execute.statement_id = prepared.id;
        assert_true(link_queue(link, &execute));
        assert_int_equal(link_flush(link), LINK_SENT);
        for (int i = 0; i < 1 + at_once; i++) {
            struct span row;
            struct span cell;
            expect(link, link_read_result(link, &prepared.columns), LINK_ROWS);
            assert_ptr_equal(prepared.columns, described);
            expect(link, link_read_row(link, &row), LINK_ROWS);
            assert_true(wire_row_split(row, prepared.columns, true, &cell));
            assert_true(span_equals(cell, (struct span){"\2\0\0\0", 4}));
            expect(link, link_read_row(link, &row), LINK_DONE);
        }
        link_prepared_free(&prepared);
        link_close(link);
    }
}

static uint32_t prepare(struct link *link, const char *sql, struct wire_columns **columns)
{
    struct link_prepared prepared;
    send_now(link, LINK_PREPARE, sql);
    expect(link, link_read_prepared(link, &prepared), LINK_DONE);
    uint32_t id = prepared.id;
    *columns = prepared.columns;
    prepared.columns = NULL;
    link_prepared_free(&prepared);
    return id;
}

static void bulk_rows_keep_their_nulls(void **state)
{
    (void)state;
    if (!installation()->is_mariadb)
        skip();
    struct link *link = open_link(kinds[0]);
    struct wire_columns *columns;
    run(link, "CREATE TEMPORARY TABLE pairs (n INT, t TEXT)");
    const struct wire_param params[] = {{WIRE_TYPE_NULL, false, {0}},
                                        {WIRE_TYPE_VAR_STRING, false, {"a", 1}},
                                        {WIRE_TYPE_TINY, true, {"\xFF", 1}},
                                        {WIRE_TYPE_VAR_STRING, false, {0}}};
    struct link_command command = {.type = LINK_EXECUTE_BULK,
                                   .statement_id =
                                       prepare(link, "INSERT INTO pairs VALUES (?, ?)", &columns),
                                   .params = params,
                                   .param_count = 2,
                                   .row_count = 2};
    assert_true(link_queue(link, &command));
    send_now(link, LINK_QUERY,
             "SELECT GROUP_CONCAT(IFNULL(n, '-'), IFNULL(t, '-') ORDER BY n) FROM pairs");
    expect_done(link);
    assert_int_equal(link_ok(link)->affected_rows, 2);
    expect_cell(link, "-a,255-");
    link_close(link);
}

static void a_literal_equals_its_parameter_in_every_session(void **state)
{
    (void)state;
    static const char *const sessions[] = {
        "SET sql_mode = ''", "SET sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES,TRADITIONAL'"};
    static const struct wire_param params[] = {
        {WIRE_TYPE_TINY, false, {"\x80", 1}},
        {WIRE_TYPE_LONGLONG, false, {"\0\0\0\0\0\0\0\x80", 8}},
        {WIRE_TYPE_LONGLONG, true, {"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", 8}},
        {WIRE_TYPE_FLOAT, false, {"\xCD\xCC\xCC\x3D", 4}},
        {WIRE_TYPE_DOUBLE, false, {"\x9A\x99\x99\x99\x99\x99\xB9\xBF", 8}},
        {WIRE_TYPE_NEWDECIMAL, false, {"-12345678901234567890.5", 23}},
        {WIRE_TYPE_DATE, false, {"\xE8\x07\x02\x1D", 4}},
        {WIRE_TYPE_DATETIME, false, {"\xE8\x07\x02\x1D\x17\x3B\x3A\x01\0\0\0", 11}},
        {WIRE_TYPE_TIME, false, {"\1\2\0\0\0\3\4\5", 8}},
        {WIRE_TYPE_VAR_STRING, false, {"it's \"so\"", 9}},
        {WIRE_TYPE_VAR_STRING, false, {"\\'\0\xC3\xA9\\", 6}},
        {WIRE_TYPE_BLOB, false, {"\xFF'\\", 3}},
        {WIRE_TYPE_BLOB, false, {0}},
    };
    struct link *link = open_link(kinds[0]);
    for (size_t i = 0; i < COUNT_OF(sessions) * COUNT_OF(params); i++) {
        const struct wire_param *param = &params[i % COUNT_OF(params)];
        struct buffer sql = {0};
        struct wire_columns *columns;
        struct span row;
        run(link, sessions[i / COUNT_OF(params)]);
        buffer_append_text(&sql, "SELECT n FROM numbers WHERE n = 1 AND ? <=> ");
        assert_true(wire_literal_append_param(
            &sql, param,
            &(struct wire_literal_place){.charset = "utf8mb4", .takes_expression = true}));
        assert_true(link_queue(
            link, &(struct link_command){.type = LINK_EXECUTE,
                                         .statement_id = prepare(link, buffer_text(&sql), &columns),
                                         .params = param,
                                         .param_count = 1}));
        assert_int_equal(link_flush(link), LINK_SENT);
        expect(link, link_read_result(link, &columns), LINK_ROWS);
        if (link_read_row(link, &row) != LINK_ROWS)
            support_fail("no row from %s", sql.data);
        expect(link, link_read_row(link, &row), LINK_DONE);
        wire_columns_release(columns);
        buffer_free(&sql);
    }
    link_close(link);
}

/* Two strings of different collations cannot be compared unless one is a column's. */
static void a_text_literal_has_the_sessions_collation(void **state)
{
    (void)state;
    static const struct {
        const char *charset;
        const char *collation;
        const char *text;
        const char *hex;
    } cases[] = {{"utf8mb4", "unicode_ci", "caf\xC3\xA9'", "636166C3A927"},
                 {"utf8mb4", "unicode_ci", "a\xE2'\xF0", "61E227F0"},
                 {"latin1", "german1_ci", "caf\xE9", "636166E9"},
                 {"gbk", "bin", "\xBF'\xBF", "BF27BF"},
                 {"sjis", "bin", "\x95'\x95", "952795"},
                 {"big5", "bin", "\xA4'\xA4", "A427A4"}};
    struct link *link = open_link(kinds[0]);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *charset = cases[i].charset;
        struct wire_param param = {WIRE_TYPE_VAR_STRING, false, span_of(cases[i].text)};
        struct buffer literal = {0};
        assert_true(wire_literal_append_param(&literal, &param,
                                              &(struct wire_literal_place){.charset = charset}));
        const char *text = buffer_text(&literal);
        char *names =
            must_format("SET NAMES %s COLLATE %s_%s", charset, charset, cases[i].collation);
        char *sql = must_format("SELECT IF(%s = '', 'empty', HEX(%s))", text, text);
        run(link, names);
        send_now(link, LINK_QUERY, sql);
        expect_cell(link, cases[i].hex);
        free(sql);
        free(names);
        buffer_free(&literal);
    }
    link_close(link);
}

static void changes_to_the_session_are_reported(void **state)
{
    (void)state;
    struct link *link = open_at(server->socket, kinds[0]);
    struct wire_change change;
    run(link, "SET time_zone = '+02:00'");
    struct span changes = link_ok(link)->changes;
    assert_true(wire_change_next(&changes, &change));
    assert_true(span_is(change.name, "time_zone") && span_is(change.value, "+02:00"));
    assert_false(wire_change_next(&changes, &change));

    send_now(link, LINK_USE_DATABASE, "information_schema");
    expect_done(link);
    changes = link_ok(link)->changes;
    assert_true(wire_change_next(&changes, &change));
    assert_int_equal(change.type, WIRE_CHANGE_DATABASE);
    assert_true(span_is(change.value, "information_schema"));
    link_close(link);
}

static void the_packet_limit_is_the_servers_to_the_byte(void **state)
{
    (void)state;
    char *sql = select_letters(PACKET_LIMIT - 10);
    struct link *link = open_link(kinds[0]);
    link_set_packet_limit(link, PACKET_LIMIT);
    assert_false(link_queue(link, &(struct link_command){.text = span_of(sql)}));
    assert_contains(link_error(link)->message, "max_allowed_packet");
    memcpy(sql + strlen(sql) - 2, "'", 2);
    send_now(link, LINK_QUERY, sql);
    expect_letters(link, sql);
    link_close(link);
    free(sql);
}

static void an_oversized_packet_brings_the_servers_own_error(void **state)
{
    (void)state;
    server_sql(server, "SET GLOBAL max_allowed_packet = 65536");
    struct link *link = open_link(kinds[0]);
    server_sql(server, "SET GLOBAL max_allowed_packet = %d", PACKET_LIMIT);
    char *sql = select_letters(LARGE);
    struct wire_columns *columns = NULL;
    queue(link, LINK_QUERY, sql);
    if (link_flush(link) == LINK_SENT)
        assert_int_not_equal(link_read_result(link, &columns), LINK_ROWS);
    assert_true(link_error(link)->from_server);
    assert_int_equal(link_error(link)->native, 1153);
    link_close(link);
    free(sql);
}

static void a_link_closed_while_idle_is_found_out_before_sending(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        struct link *link = open_link(kinds[kind]);
        assert_true(link_check_idle(link));
        assert_false(link_has_input(link));
        server_sql(server, "KILL %u", link_server(link)->connection_id);
        wait_until(!link_check_idle(link));
        queue(link, LINK_PING, NULL);
        assert_int_equal(link_flush(link), LINK_NOT_SENT);
        link_close(link);
    }
}

static bool refuse_to_wait(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    (void)waiter;
    return clock_now() - silent_since < 2 * WAITER_TICK || error_set(why, "HY008", "Enough");
}

static void a_wait_ends_at_the_deadline_or_the_waiters_word(void **state)
{
    (void)state;
    for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
        struct link *link = open_link(kinds[kind]);
        struct wire_columns *columns = NULL;
        struct waiter waiter = {clock_deadline(kind % 2 ? 0 : WAITER_TICK * 3 / 2),
                                kind % 2 ? refuse_to_wait : NULL, NULL};
        link_set_waiter(link, &waiter);
        send_now(link, LINK_QUERY, "DO SLEEP(600)");
        expect(link, link_read_result(link, &columns), LINK_FAILED);
        assert_string_equal(link_error(link)->sqlstate, kind % 2 ? "HY008" : "HYT00");
        link_close(link);
    }
}

static int start(void **state)
{
    (void)state;
    server = server_start_with_tls((const char *[]){"--max-allowed-packet=17M", NULL});
    server_sql(server, "CREATE TABLE test.numbers (n INT PRIMARY KEY);"
                       "INSERT INTO test.numbers VALUES (1), (2)");
    return 0;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_cross_the_16_mib_boundary_both_ways),
        cmocka_unit_test(large_pipelined_commands_do_not_deadlock),
        cmocka_unit_test(an_error_ends_its_reply_and_no_other),
        cmocka_unit_test(a_prepare_and_its_executes_share_a_round_trip),
        cmocka_unit_test(bulk_rows_keep_their_nulls),
        cmocka_unit_test(a_literal_equals_its_parameter_in_every_session),
        cmocka_unit_test(a_text_literal_has_the_sessions_collation),
        cmocka_unit_test(changes_to_the_session_are_reported),
        cmocka_unit_test(the_packet_limit_is_the_servers_to_the_byte),
        cmocka_unit_test(an_oversized_packet_brings_the_servers_own_error),
        cmocka_unit_test(a_link_closed_while_idle_is_found_out_before_sending),
        cmocka_unit_test(a_wait_ends_at_the_deadline_or_the_waiters_word),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
