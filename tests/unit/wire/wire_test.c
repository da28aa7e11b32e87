/* Packets to structs and back, and the login proofs against known answers. */
#include "link/proof.h"
#include "support/scripted_session.h"
#include "support/test.h"
#include "wire/builder.h"
#include "wire/handshake.h"
#include "wire/literal.h"
#include "wire/ok.h"
#include "wire/reader.h"
#include "wire/row.h"

static void expect_built(struct buffer *built, struct span expected)
{
    assert_int_equal(built->size, expected.size);
    assert_memory_equal(buffer_span(built).data, expected.data, expected.size);
    buffer_free(built);
}

static void lengths_round_trip_at_every_boundary(void **state)
{
    (void)state;
    static const uint64_t cases[][2] = {{0, 1},         {250, 1},       {251, 3},
                                        {0xFFFF, 3},    {0x10000, 4},   {0xFFFFFF, 4},
                                        {0x1000000, 9}, {UINT64_MAX, 9}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer packet = {0};
        builder_length(&packet, cases[i][0]);
        assert_int_equal(packet.size, cases[i][1]);
        struct reader whole = reader_of(buffer_span(&packet));
        struct reader cut = reader_of((struct span){packet.data, packet.size - 1});
        assert_int_equal(reader_length(&whole), cases[i][0]);
        reader_length(&cut);
        assert_true(!whole.failed && cut.failed);
        buffer_free(&packet);
    }
}

static void a_binary_row_must_fit_its_columns_exactly(void **state)
{
    (void)state;
    const struct wire_column items[] = {{.type = WIRE_TYPE_INT24},
                                        {.type = WIRE_TYPE_DOUBLE},
                                        {.type = WIRE_TYPE_DATE},
                                        {.type = WIRE_TYPE_VAR_STRING}};
    struct wire_columns *columns = wire_columns_create(items, COUNT_OF(items));
    struct span row = BYTES("\0\x08\1\2\3\4\4\xE8\x07\2\x1D\0");
    struct span cells[COUNT_OF(items)];
    assert_true(wire_row_split(row, columns, true, cells));
    assert_true(span_equals(cells[0], BYTES("\1\2\3\4")));
    assert_null(cells[1].data);
    assert_int_equal(cells[2].size, 4);
    assert_true(cells[3].data && cells[3].size == 0);
    for (size_t size = 0; size <= row.size + 1; size++)
        assert_int_equal(wire_row_split((struct span){row.data, size}, columns, true, cells),
                         size == row.size);
    assert_false(wire_row_split(BYTES("\0\x2C\3\xE8\x07\2"), columns, true, cells));
    wire_columns_release(columns);
}

static void a_text_row_tells_null_from_empty(void **state)
{
    (void)state;
    static const char long_value[300] = "x";
    const struct span values[] = {{NULL, 0}, {"", 0}, {long_value, sizeof long_value}};
    struct wire_columns *columns = wire_columns_create((struct wire_column[3]){0}, 3);
    struct buffer row = {0};
    struct span cells[3];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        wire_row_append_cell(&row, values[i]);
    assert_true(wire_row_split(buffer_span(&row), columns, false, cells));
    assert_true(!cells[0].data && cells[1].data && span_equals(cells[2], values[2]));
    while (row.size-- > 0)
        assert_false(wire_row_split(buffer_span(&row), columns, false, cells));
    buffer_free(&row);
    wire_columns_release(columns);
}

static void session_changes_skip_unknown_types(void **state)
{
    (void)state;
    struct wire_ok ok;
    struct wire_change change;
    assert_true(wire_ok_parse(BYTES("\0\3\4\2\x40\1\0\2hi\x0E\x09\2xy\2\0011\3\5\0\3u:7"),
                              WIRE_CAN_SESSION_TRACK, &ok));
    assert_true(ok.affected_rows == 3 && ok.insert_id == 4 && ok.warning_count == 1);
    assert_true(span_is(ok.info, "hi"));
    assert_true(wire_change_next(&ok.changes, &change));
    assert_true(change.type == WIRE_CHANGE_STATE && span_is(change.value, "1"));
    assert_true(wire_change_next(&ok.changes, &change));
    assert_true(change.type == WIRE_CHANGE_GTIDS && span_is(change.value, "u:7"));
    assert_false(wire_change_next(&ok.changes, &change));
}

static void an_error_without_a_usable_sqlstate_takes_the_callers(void **state)
{
    (void)state;
    struct error error;
    assert_true(wire_error_parse(BYTES("\xFF\x10\x04Too many"), "08004", &error));
    assert_true(error.from_server && error.native == 1040 && error_is(&error, "08004"));
    assert_true(wire_error_parse(BYTES("\xFF\x10\x04#0\0\n..Text"), "HY000", &error));
    assert_string_equal(error.sqlstate, "HY000");
    assert_string_equal(error.message, "Text");
}

static void a_greeting_names_the_make_and_version(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        uint32_t version;
        bool is_mariadb;
    } cases[] = {{"5.5.5-10.11.6-MariaDB-0+deb12u1", 101106, true},
                 {"11.4.2-MariaDB", 110402, true},
                 {"8.0.11-TiDB-v7.5.0", 80011, false},
                 {"5.5.5-log", 50505, false},
                 {"8.0.123456789012", 80099, false}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer packet = {0};
        struct wire_greeting greeting;
        buffer_append_byte(&packet, 10);
        builder_terminated(&packet, cases[i].text);
        buffer_append_span(&packet, BYTES("\7\0\0\0ghijklmn\0\xFF\xFF\0\0\0\0\0\x15"
                                          "\0\0\0\0\0\0\0\0\0\0opqrstuvwxyz\0"));
        assert_true(wire_greeting_parse(buffer_span(&packet), &greeting));
        assert_int_equal(greeting.server.version, cases[i].version);
        assert_int_equal(greeting.server.is_mariadb, cases[i].is_mariadb);
        assert_memory_equal(greeting.nonce, "ghijklmnopqrstuvwxyz", WIRE_NONCE_SIZE);
        buffer_free(&packet);
    }
}

static void literals_leave_no_byte_for_a_session_to_reinterpret(void **state)
{
    (void)state;
    struct buffer sql = {0};
    wire_literal_append_text(&sql, BYTES("it's"), "utf8mb4");
    wire_literal_append_text(&sql, BYTES("\xBF'"), "gbk");
    wire_literal_append_name(&sql, BYTES("a`b"));
    expect_built(&sql, BYTES("'it''s'_gbk X'BF27'`a``b`"));

    struct wire_literal_place place = {.charset = "latin1", .takes_expression = true};
    struct wire_param not_a_number = {WIRE_TYPE_NEWDECIMAL, false, BYTES("1 OR 1")};
    struct wire_param infinity = {WIRE_TYPE_FLOAT, false, BYTES("\0\0\x80\x7F")};
    struct wire_param zero_date = {WIRE_TYPE_DATETIME, false, BYTES("")};
    assert_false(wire_literal_append_param(&sql, &infinity, &place));
    assert_true(wire_literal_append_param(&sql, &not_a_number, &place));
    expect_built(&sql, BYTES("'1 OR 1'"));
    assert_true(wire_literal_append_param(&sql, &zero_date, &place));
    expect_built(&sql, BYTES("'0000-00-00 00:00:00'"));

    /* In GBK the backslash would end a character, and its double would escape the quote. */
    struct wire_param trail = {WIRE_TYPE_VAR_STRING, false, BYTES("\xBF\\")};
    assert_true(wire_literal_append_param(&sql, &trail, &place));
    expect_built(&sql, BYTES("_latin1 X'BF5C'"));

    place.session_may_differ = true;
    struct wire_param accent = {WIRE_TYPE_VAR_STRING, false, BYTES("\xE9")};
    assert_true(wire_literal_append_param(&sql, &accent, &place));
    expect_built(&sql, BYTES("_latin1 X'E9'"));
}

static struct span from_hex(const char *hex, char bytes[64])
{
    size_t size = 0;
    assert_true(OPENSSL_hexstr2buf_ex((unsigned char *)bytes, 64, &size, hex, '\0'));
    return (struct span){bytes, size};
}

/* The answers are those in the tests of go-sql-driver/mysql. */
static void proofs_match_the_known_answers(void **state)
{
    (void)state;
    struct buffer proof = {0};
    struct buffer verifier = {0};
    char bytes[64];
    proof_native(BYTES("secret"), from_hex("46725c5e01260b743f7217657e671a5f51111815", bytes),
                 &proof, &verifier);
    expect_built(&proof, from_hex("35b18c9ffbbd7f356dfcac32d3c0f0a41a30cf2d", bytes));
    proof_sha2(BYTES("secret"), from_hex("0a2f4a6f4b492230584c724a250d035052021715", bytes),
               &proof);
    expect_built(
        &proof,
        from_hex("f490e76f66d9d86665ce54d98c78d0acfe2fb0b08b423da807144873d30b312c", bytes));
#ifdef TURNOUT_HAVE_SODIUM
    assert_true(proof_ed25519(BYTES("foobar"), (struct span){memset(bytes, 'A', 32), 32}, &proof,
                              &verifier, &(struct error){0}));
    expect_built(&proof,
                 from_hex("e83dc93f433f33355649ee23aa7592d61a1123090884f58d3063423a24e43054"
                          "73febba858a2f93923554feea76a44753887ab2f140e854f0fe57ca0b0648a0e",
                          bytes));
#endif
    buffer_free(&verifier);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_round_trip_at_every_boundary),
        cmocka_unit_test(a_binary_row_must_fit_its_columns_exactly),
        cmocka_unit_test(a_text_row_tells_null_from_empty),
        cmocka_unit_test(session_changes_skip_unknown_types),
        cmocka_unit_test(an_error_without_a_usable_sqlstate_takes_the_callers),
        cmocka_unit_test(a_greeting_names_the_make_and_version),
        cmocka_unit_test(literals_leave_no_byte_for_a_session_to_reinterpret),
        cmocka_unit_test(proofs_match_the_known_answers),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
