#include "twin.h"

#include "literal.h"

#include <errmsg.h>
#include <mysqld_error.h>

MYSQL *twin_connect(const struct server *server, const char *database)
{
    MYSQL *session = mysql_init(NULL);
    mysql_options(session, MYSQL_SET_CHARSET_NAME, "utf8mb4");
    if (!mysql_real_connect(session, "localhost", ADMIN_USER, ADMIN_PASSWORD, database, 0,
                            server->socket, CLIENT_MULTI_RESULTS))
        support_fail("the twin cannot connect: %s", mysql_error(session));
    /* For the server's default collation, in place of the library's. */
    twin_must(session, "SET NAMES utf8mb4");
    return session;
}

static void rows_read(MYSQL_RES *result, struct outcome *outcome)
{
    for (MYSQL_ROW row; (row = mysql_fetch_row(result)); outcome_end_row(outcome)) {
        const unsigned long *sizes = mysql_fetch_lengths(result);
        for (unsigned i = 0; i < mysql_num_fields(result); i++) {
            enum enum_field_types type = mysql_fetch_field_direct(result, i)->type;
            bool is_real = type == MYSQL_TYPE_DOUBLE || type == MYSQL_TYPE_FLOAT;
            enum cell_kind kind = is_real ? CELL_REAL : CELL_BYTES;
            outcome_add_cell(outcome, i, row[i] ? kind : CELL_NULL,
                             (struct span){row[i], sizes[i]});
        }
    }
}

void twin_query(MYSQL *session, const char *sql, unsigned row, struct outcome *outcome)
{
    size_t size_before = outcome->rows.size;
    bool has_rows = false;
    for (int status = mysql_query(session, sql); status == 0; status = mysql_next_result(session)) {
        MYSQL_RES *result = mysql_use_result(session);
        if (!result) {
            outcome->changed += has_rows ? 0 : (long long)mysql_affected_rows(session);
            continue;
        }
        has_rows = true;
        rows_read(result, outcome);
        mysql_free_result(result);
        if (mysql_errno(session))
            break;
        outcome_end_result(outcome);
    }
    unsigned error = mysql_errno(session);
    if (error == ER_PARSE_ERROR || (error >= CR_MIN_ERROR && error <= CR_MAX_ERROR))
        support_fail("the twin cannot run %.500s: %s", sql, mysql_error(session));
    outcome->fates[row] = FATE_DONE;
    outcome->has_warnings |= error || mysql_warning_count(session) > 0;
    if (error && outcome->rows.size > size_before)
        outcome_fail_late(outcome, (int)error, mysql_error(session));
    else if (error)
        outcome_fail(outcome, row, (int)error, mysql_error(session));
}

void twin_must(MYSQL *session, const char *sql)
{
    struct outcome outcome = {0};
    twin_query(session, sql, 0, &outcome);
    if (outcome.fates[0] != FATE_DONE)
        support_fail("%s: %s", sql, outcome.message);
    outcome_free(&outcome);
}

void twin_execute(MYSQL *session, const struct step *step, struct outcome *outcome)
{
    struct buffer sql = {0};
    for (unsigned row = 0; row < step->row_count; row++) {
        buffer_clear(&sql);
        literal_write(&sql, session, &step->statement, step->values[row]);
        twin_query(session, buffer_text(&sql), row, outcome);
        int fate = outcome->fates[row];
        if (fate == ER_LOCK_WAIT_TIMEOUT || (fate != FATE_DONE && !step->has_statuses)) {
            /* The call is SQL_ERROR, after which ODBC gives no results and no count. */
            buffer_clear(&outcome->rows);
            outcome->rows_compared = 0;
            outcome->changed = 0;
            break;
        }
    }
    buffer_free(&sql);
}
