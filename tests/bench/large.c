/* One very large value, read in pieces or sent whole. */
#include "work.h"

#include <stdlib.h>
#include <string.h>

enum {
    PIECE_SIZE = 1 << 20
};

void read_large_value(struct job *job)
{
    static char piece[PIECE_SIZE];
    SQLHDBC dbc = client_connect(job->connection, false);
    SQLHSTMT stmt = client_statement(dbc);
    SQLINTEGER size = (SQLINTEGER)job->count;
    client_check(stmt, SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0,
                                        &size, 0, NULL));
    meter_start();
    client_execute(stmt, job->sql, false);
    client_check(stmt, SQLFetch(stmt));
    for (SQLLEN left = job->count; left > 0; left -= PIECE_SIZE) {
        SQLLEN length = 0;
        client_check(stmt, SQLGetData(stmt, 1, SQL_C_BINARY, piece, PIECE_SIZE, &length));
        if (length != left)
            work_fail("The driver gave the wrong length");
        if (job->checks)
            digest_add(job, piece, (size_t)(left < PIECE_SIZE ? left : PIECE_SIZE));
    }
    SQLFreeStmt(stmt, SQL_CLOSE);
    meter_stop();
    client_disconnect(dbc);
}

void send_large_value(struct job *job)
{
    SQLHDBC dbc = client_connect(job->connection, false);
    SQLHSTMT stmt = client_statement(dbc);
    SQLLEN size = job->count;
    char *value = malloc((size_t)size);
    if (!value)
        work_fail("Out of memory");
    for (SQLLEN i = 0; i < size; i++)
        value[i] = (char)(i % 251);
    client_check(stmt, SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_BINARY, SQL_LONGVARBINARY,
                                        (SQLULEN)size, 0, value, size, &size));
    meter_start();
    client_execute(stmt, job->sql, false);
    client_check(stmt, SQLFetch(stmt));
    client_check(stmt, SQLGetData(stmt, 1, SQL_C_UBIGINT, &job->digest, 0, NULL));
    meter_stop();
    client_disconnect(dbc);
    free(value);
}
