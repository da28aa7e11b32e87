/* The side that is trusted: a session of libmariadb. */
#ifndef DIFFERENTIAL_TWIN_H
#define DIFFERENTIAL_TWIN_H

#include "outcome.h"

#include "support/server.h"

#include <mysql.h>

/* As the administrator, so that server_kill_sessions spares it. mysql_close ends it. */
MYSQL *twin_connect(const struct server *server, const char *database);

/* `outcome` is empty. */
void twin_query(MYSQL *session, const char *sql, struct outcome *outcome);

/* An error fails the test. */
void twin_must(MYSQL *session, const char *sql);

/* As of its last success. */
bool twin_in_transaction(const MYSQL *session);

enum cell_kind twin_cell_kind(const MYSQL_FIELD *field);

/* Notes how `sql` ended. Bad syntax, or a session that cannot go on, ends the run. */
void twin_conclude(struct outcome *outcome, const char *sql, unsigned error, const char *message);

#endif
