/* SQL text through the lexer, the facts, inserts and escapes. The first byte picks the mode. */
#include "fuzz.h"
#include "sql/cursors.h"
#include "sql/escapes.h"
#include "sql/facts.h"
#include "sql/insert_key.h"
#include "sql/lexer.h"
#include "sql/read_facts.h"

/* Returns the number of markers. */
static size_t check_tokens(struct span sql, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    struct buffer value = {0};
    size_t markers = 0;
    const char *reached = lexer.next;
    for (struct sql_token token; (token = sql_lexer_next(&lexer)).kind != TOKEN_END;) {
        fuzz_require(token.text.size > 0 && token.text.data >= reached);
        reached = token.text.data + token.text.size;
        fuzz_require(reached <= lexer.end);
        markers += token.symbol == '?';
        buffer_clear(&value);
        sql_token_append_value(&value, &token, mode);
        fuzz_require(value.size <= token.text.size);
    }
    buffer_free(&value);
    return markers;
}

static void check_facts(struct span sql, struct sql_mode mode, size_t markers)
{
    struct sql_facts facts;
    struct error error;
    fuzz_require(sql_facts_read(&facts, sql, mode, &error));
    fuzz_require(facts.marker_count == markers);
    for (size_t i = 0; i < facts.marker_count; i++)
        fuzz_require(sql.data[facts.markers[i]] == '?');
    for (size_t i = 0; i < facts.pin_count; i++) {
        const struct pin_effect *pin = &facts.pins[i];
        fuzz_require(pin->marker <= markers);
        fuzz_require(!pin->releases || pin->name || pin->marker || pin->all);
    }
    if (facts.kind == STATEMENT_PLAIN_READ)
        fuzz_require(!facts.changes_rows && !facts.runs_unseen_code && facts.pin_count == 0 &&
                     facts.variable_count == 0 && !facts.local_file);
    if (facts.is_select || facts.is_insert || facts.is_call)
        fuzz_require(facts.statement_count == 1);
    fuzz_require(facts.sets_next_transaction || !facts.leaves_next_transaction_set);
    fuzz_require(!facts.reads_own_insert_id || facts.statement_count > 1);
    sql_facts_free(&facts);
}

static void check_insert_key(struct span sql, struct sql_mode mode)
{
    static const size_t positions[] = {0, 1, 3, SIZE_MAX};
    struct sql_insert insert;
    if (!sql_insert_read(&insert, sql, mode))
        return;
    fuzz_require(lies_within(insert.database, sql) && lies_within(insert.table, sql));
    for (size_t i = 0; i < COUNT_OF(positions); i++) {
        const char *marker = NULL;
        if (sql_insert_key_source(&insert, span_of("a"), positions[i], &marker) == KEY_FROM_MARKER)
            fuzz_require(lies_within((struct span){marker, 1}, sql) && *marker == '?');
    }
}

static void check_escapes(struct span sql, struct sql_mode mode, size_t markers)
{
    struct buffer native = {0};
    struct error error;
    /* {escape '\'} is read as one string, which the lexer by itself does not know. */
    if (sql_escapes_translate(&native, sql, mode, &error) && !memmem(sql.data, sql.size, "'\\'", 3))
        fuzz_require(check_tokens(buffer_span(&native), mode) ==
                     markers - sql_escapes_return_value(sql, mode));
    buffer_free(&native);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    struct sql_mode mode = {
        .no_backslash_escapes = data[0] & 1,
        .ansi_quotes = data[0] & 2,
        .multibyte = (enum sql_multibyte)(data[0] >> 2 & 3),
        .is_mariadb = data[0] & 16,
        .version = data[0] & 32 ? 101106 : 0,
    };
    struct span sql = {(const char *)data + 1, size - 1};
    size_t markers = check_tokens(sql, mode);
    check_facts(sql, mode, markers);
    check_insert_key(sql, mode);
    check_escapes(sql, mode, markers);

    struct sql_positioned positioned;
    struct error error;
    if (sql_positioned_read(&positioned, sql, mode, &error) && positioned.cursor)
        fuzz_require(ascii_lower(sql.data[positioned.offset]) == 'c');
    sql_positioned_free(&positioned);
    (void)sql_selects_table_rows(sql, mode);
    return 0;
}
