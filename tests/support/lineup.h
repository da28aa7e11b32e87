/*
 * A fixture for tests of the connection manager: three hosts, each a relay in front of one of the
 * servers of support/fixture.h, which take turns if there are fewer. The driver keeps a host's
 * health for the life of the process, by address and port, so each case gets new hosts. It also
 * gets the table t empty, and its connections are closed when it ends.
 */
#ifndef SUPPORT_LINEUP_H
#define SUPPORT_LINEUP_H

#include "support/fixture.h"
#include "turnout.h"

#define WRITABLE "failOverReadOnly=false;"
#define ONE_PASS "retriesAllDown=1;" WRITABLE
#define FAILS_OVER "haMode=sequential;MULTI_STATEMENTS=1;"
/* Each statement under autocommit goes to the next host. */
#define BALANCED                                                                                   \
    "haMode=loadbalance;loadBalanceStrategy=roundRobin;loadBalanceAutoCommitStatementThreshold=1;"

enum {
    LINEUP_SIZE = 3
};

struct lineup {
    struct relay *relays[LINEUP_SIZE];
    const char *host[LINEUP_SIZE];
    char hosts[LINEUP_SIZE * 32]; /* all of them in order, as in SERVER */
};

extern struct lineup lineup;

/* Makes t (id, note), whose id is a generated key. A group's set-up may make another t instead. */
void lineup_create_table(void);
/* A group's set-up: one server with that table. The teardown is fixture_stop. */
int lineup_start_server(void **state);

int lineup_begin_case(void **state);
int lineup_end_case(void **state);
#define lineup_test(name) cmocka_unit_test_setup_teardown(name, lineup_begin_case, lineup_end_case)

/* The same, after fleet_restore. */
int lineup_begin_fleet_case(void **state);
#define fleet_test(name)                                                                           \
    cmocka_unit_test_setup_teardown(name, lineup_begin_fleet_case, lineup_end_case)

/* Without TLS and to all three hosts, unless the keys say otherwise. Closed with the case. */
SQLHDBC lineup_connect(const char *format, ...) PRINTF_LIKE(1);
SQLRETURN lineup_try_connect(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);
/* The same, in place of the fixture's `dbc` and `stmt`. */
void lineup_reconnect(const char *format, ...) PRINTF_LIKE(1);

/*
 * The keys that use a pool: the driver's, or with TURNOUT_MANAGERS_POOL set the driver manager's.
 * That one takes every connection of the process, so it needs a run of its own.
 */
const char *lineup_pool(void);

/* A handle that is closed with the case, or earlier by lineup_close. */
SQLHDBC lineup_allocate(void);
void lineup_close(SQLHDBC dbc);

/* TURNOUT_ATTR_CURRENT_HOST: as text, as an index, and as its relay. */
const char *lineup_host_of(SQLHDBC dbc);
int lineup_index_of(SQLHDBC dbc);
struct relay *lineup_relay_of(SQLHDBC dbc);
/* Runs a read, and returns the index of the host that answered it. */
int lineup_read(SQLHDBC dbc);

/* Closes every link to the host that `dbc` is on. The host stays up. */
void lineup_cut(SQLHDBC dbc);

/* The host seems killed, until it is mended. Mending is relay_reset, so it zeroes the counts. */
void lineup_kill(int index);
void lineup_kill_all(void);
void lineup_mend(int index);

unsigned lineup_connections(int index);
unsigned lineup_open_links(int index);
/* Those that have struck, on all three hosts. */
unsigned lineup_faults(void);

/* The ids in t on that server, as "1;2;3". */
const char *lineup_ids(struct server *server);

/* A value of SHOW TURNOUT STATUS. */
const char *lineup_status(SQLHDBC dbc, const char *name);

#endif
