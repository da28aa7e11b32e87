#include "twin.h"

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

bool twin_in_transaction(const MYSQL *session)
{
    return session->server_status & SERVER_STATUS_IN_TRANS;
}

enum cell_kind twin_cell_kind(const MYSQL_FIELD *field)
{
    return field->type == MYSQL_TYPE_DOUBLE || field->type == MYSQL_TYPE_FLOAT ? CELL_REAL
                                                                               : CELL_BYTES;
}

static void rows_read(MYSQL_RES *result, struct outcome *outcome)
{
    for (MYSQL_ROW row; (row = mysql_fetch_row(result)); outcome_end_row(outcome)) {
        const unsigned long *sizes = mysql_fetch_lengths(result);
        for (unsigned i = 0; i < mysql_num_fields(result); i++) {
            enum cell_kind kind = twin_cell_kind(mysql_fetch_field_direct(result, i));
            outcome_add_cell(outcome, i, row[i] ? kind : CELL_NULL,
                             (struct span){row[i], sizes[i]});
        }
    }
}

void twin_conclude(struct outcome *outcome, const char *sql, unsigned error, const char *message)
{
    if (error == ER_PARSE_ERROR || error == CR_SERVER_GONE_ERROR || error == CR_SERVER_LOST ||
        error == CR_COMMANDS_OUT_OF_SYNC)
        support_fail("the twin cannot run %.500s: %s", sql, message);
    outcome->fates[0] = FATE_DONE;
    if (error && outcome->rows.size > 0)
        outcome_fail_late(outcome, (int)error, message);
    else if (error)
        outcome_fail(outcome, 0, (int)error, message);
}

void twin_query(MYSQL *session, const char *sql, struct outcome *outcome)
{
    for (int status = mysql_query(session, sql); status == 0; status = mysql_next_result(session)) {
        MYSQL_RES *result = mysql_use_result(session);
        if (!result) {
            if (outcome->rows.size == 0)
                outcome->changed = (long long)mysql_affected_rows(session);
            continue;
        }
        rows_read(result, outcome);
        mysql_free_result(result);
        if (mysql_errno(session))
            break;
        outcome_end_result(outcome);
    }
    outcome->has_warnings = mysql_errno(session) || mysql_warning_count(session) > 0;
    twin_conclude(outcome, sql, mysql_errno(session), mysql_error(session));
}

void twin_must(MYSQL *session, const char *sql)
{
    struct outcome outcome = {0};
    twin_query(session, sql, &outcome);
    if (outcome.message[0])
        support_fail("%s: %s", sql, outcome.message);
    outcome_free(&outcome);
}
