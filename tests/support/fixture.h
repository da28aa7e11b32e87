/*
 * What the cases of a program share: a server or a fleet, and a connection with a statement.
 * A group's set-up is fixture_start, or assigns `server` or `fleet` itself. Its teardown is
 * fixture_stop, which ends whichever of these exist.
 */
#ifndef SUPPORT_FIXTURE_H
#define SUPPORT_FIXTURE_H

#include "support/fleet.h"
#include "support/odbc.h"
#include "support/relay.h"

extern struct server *server;
extern struct fleet *fleet;
extern SQLHDBC dbc;
extern SQLHSTMT stmt;

/* Starts `server` with the default options. */
int fixture_start(void **state);
int fixture_stop(void **state);

/* Sets `fleet`, and makes its first server `server`. */
void fixture_use_fleet(struct fleet *started);

/* One relay in front of `server`, from the first call until fixture_stop. */
struct relay *fixture_relay(void);

/* Replaces `dbc` and `stmt`. The keys are odbc_connect's; unless they name a SERVER, `server`. */
void fixture_connect(const char *format, ...) PRINTF_LIKE(1);

/* A case's set-up and teardown: a connection with no further keys, and its end. */
int fixture_open(void **state);
int fixture_close(void **state);
#define connected_test(name) cmocka_unit_test_setup_teardown(name, fixture_open, fixture_close)

#endif
