/*
 * A fixture for tests of the connection manager: three hosts, each a relay in front of a real
 * server. Each case gets new hosts and an empty table t (id, note), and its connections are closed
 * when it ends.
 */
#ifndef SUPPORT_LINEUP_H
#define SUPPORT_LINEUP_H

#include "support/hosts.h"
#include "turnout.h"

enum {
    LINEUP_SIZE = 3
};

struct lineup {
    struct fleet *fleet;
    struct server *server; /* the fleet's first */
    struct relay *const *relays;
    const char *host[LINEUP_SIZE];
    const char *hosts; /* all of them in order, as in SERVER */
};

extern struct lineup lineup;

/* A group's set-up calls one of these. A lone server stands behind all three hosts. */
void lineup_use_fleet(struct fleet *fleet);
void lineup_use_server(struct server *server);
int lineup_start_server(void **state);
int lineup_stop(void **state);

int lineup_begin_case(void **state);
int lineup_end_case(void **state);
#define lineup_test(name) cmocka_unit_test_setup_teardown(name, lineup_begin_case, lineup_end_case)

/* Without TLS, and to all three hosts, unless the keys say otherwise. It is closed with the case.
 */
SQLHDBC lineup_connect(const char *format, ...) PRINTF_LIKE(1);
SQLRETURN lineup_try_connect(SQLHDBC dbc, const char *format, ...) PRINTF_LIKE(2);

/*
 * The keys that use a pool: the driver's, or with TURNOUT_MANAGERS_POOL set the driver manager's.
 * That one takes every connection of the process, so it needs a run of its own.
 */
const char *lineup_pool(void);

/* A handle that is closed with the case, or earlier by lineup_close. */
SQLHDBC lineup_allocate(void);
void lineup_close(SQLHDBC dbc);

/* TURNOUT_ATTR_CURRENT_HOST, as text and as an index. */
const char *lineup_host_of(SQLHDBC dbc);
int lineup_index_of(SQLHDBC dbc);
/* Runs a read, and returns the index of the host that answered it. */
int lineup_read(SQLHDBC dbc);

/* The host seems killed, until it is mended. */
void lineup_kill(int index);
void lineup_kill_all(void);
void lineup_mend(int index);

unsigned lineup_connections(int index);
unsigned lineup_open_links(int index);

/* The ids in t on that server, as "1;2;3". */
const char *lineup_ids(struct server *server);

/* A value of SHOW TURNOUT STATUS. */
const char *lineup_status(SQLHDBC dbc, const char *name);

/* Calls `work` with each number below `count`, each on a thread of its own, and waits for all. */
void run_together(int count, void (*work)(int number));

#endif
