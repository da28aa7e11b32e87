/* The side that is trusted: a libmariadb session that is sent nothing but text. */
#ifndef DIFFERENTIAL_TWIN_H
#define DIFFERENTIAL_TWIN_H

#include "outcome.h"

#include "support/server.h"

#include <mysql.h>

/* As the administrator, so that server_kill_sessions spares it. mysql_close ends it. */
MYSQL *twin_connect(const struct server *server, const char *database);

/* Adds what `sql` gives to the outcome, as the fate of `row`. */
void twin_query(MYSQL *session, const char *sql, unsigned row, struct outcome *outcome);

/* An error fails the test. */
void twin_must(MYSQL *session, const char *sql);

/* Runs a STEP_EXECUTE one row after another, and stops where docs/odbc.md says that an array does.
 */
void twin_execute(MYSQL *session, const struct step *step, struct outcome *outcome);

#endif
