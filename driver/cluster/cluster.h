/*
 * One ODBC connection's view of a group of servers: a single session that outlives the links
 * under it. The caller serialises all use of a cluster, its statements and its replies.
 */
#ifndef TURNOUT_CLUSTER_CLUSTER_H
#define TURNOUT_CLUSTER_CLUSTER_H

#include "base/call.h"
#include "config/config.h"
#include "config/host_edit.h"
#include "session/backend_session.h"
#include "turnout.h"

struct cluster;

enum cluster_access {
    ACCESS_FROM_DSN,
    ACCESS_READ_WRITE,
    ACCESS_READ_ONLY,
};

/* Attributes that the application set before connecting. Zeroed, they are ODBC's defaults. */
struct cluster_start {
    bool manual_commit;
    enum cluster_access access;
    enum isolation isolation;
    const char *database; /* NULL for the DSN's */
    struct turnout_strategy strategy;
};

/* Takes its own reference to `config`. NULL on failure. */
struct cluster *cluster_open(struct config *config, const struct cluster_start *start,
                             struct call *call);

/* Close its replies and free its statements first. An open transaction is rolled back. */
void cluster_close(struct cluster *cluster);

/* Makes the session a new one, as the DSN describes it, for a pool's next borrower. */
bool cluster_reset(struct cluster *cluster, struct call *call);

/* Sends nothing, unless a link is found closed or autoReconnectForPools asks for a search. */
bool cluster_check_alive(struct cluster *cluster);

/* Open replies stay readable across the end of a transaction. */
bool cluster_end_transaction(struct cluster *cluster, struct call *call, bool commit);
bool cluster_in_transaction(const struct cluster *cluster);

/* The getters also see what the application changed with SQL text. */
bool cluster_set_autocommit(struct cluster *cluster, struct call *call, bool autocommit);
bool cluster_autocommit(const struct cluster *cluster);

/* HY011 inside a transaction; 01S02 when the host in use stays read-only. */
bool cluster_set_read_only(struct cluster *cluster, struct call *call, bool read_only);
/* The mode in force, which is not always the one asked for. */
bool cluster_read_only(const struct cluster *cluster);

/* HY011 inside a transaction. */
bool cluster_set_isolation(struct cluster *cluster, struct call *call, enum isolation isolation);
/* Never ISOLATION_DEFAULT. */
enum isolation cluster_isolation(const struct cluster *cluster);

bool cluster_set_database(struct cluster *cluster, struct call *call, struct span name);
/* UTF-8; "" when there is none. */
const char *cluster_database(const struct cluster *cluster);

/* Of the host in use, or last used. Valid until the next command. */
const struct server_traits *cluster_traits(const struct cluster *cluster);

/* The attributes of turnout.h. */
void cluster_set_strategy(struct cluster *cluster, struct turnout_strategy strategy);
void cluster_clear_pool(struct cluster *cluster);

bool cluster_edit_hosts(struct cluster *cluster, struct call *call, enum host_edit edit,
                        struct span host);

#endif
