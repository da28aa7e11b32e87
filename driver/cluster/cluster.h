/*
 * One ODBC connection's view of a group of servers: a single session that outlives the links
 * under it. The caller serialises all use of a cluster, its statements and its replies.
 */
#ifndef TURNOUT_CLUSTER_CLUSTER_H
#define TURNOUT_CLUSTER_CLUSTER_H

#include "base/call.h"
#include "config/config.h"
#include "sql/mode.h"
#include "turnout.h"
#include "wire/server.h"

struct cluster;

enum isolation {
    ISOLATION_DEFAULT, /* whatever the server has */
    ISOLATION_READ_UNCOMMITTED,
    ISOLATION_READ_COMMITTED,
    ISOLATION_REPEATABLE_READ,
    ISOLATION_SERIALIZABLE,
};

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
bool cluster_is_dead(struct cluster *cluster);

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
/* That of a new session, after the DSN's start-up SQL. */
enum isolation cluster_default_isolation(const struct cluster *cluster);

bool cluster_set_database(struct cluster *cluster, struct call *call, struct span name);

/* What follows describes the host in use, or last used. Text is valid until the next command. */

/* UTF-8; "" when there is none. */
const char *cluster_database(const struct cluster *cluster);
const char *cluster_host_label(const struct cluster *cluster);
const struct wire_server *cluster_server(const struct cluster *cluster);
struct sql_mode cluster_sql_mode(const struct cluster *cluster);
/* In which the server reads SQL and text parameters: "utf8mb4" until a SET NAMES changes it. */
const char *cluster_client_charset(const struct cluster *cluster);
/* In which it sends names and text; "" when each column comes in its own. */
const char *cluster_results_charset(const struct cluster *cluster);
size_t cluster_packet_limit(const struct cluster *cluster);
/* The server's lower_case_table_names: 0, 1 or 2. */
unsigned cluster_table_name_case(const struct cluster *cluster);

/* The attributes of turnout.h. */
void cluster_set_strategy(struct cluster *cluster, struct turnout_strategy strategy);
void cluster_clear_pool(struct cluster *cluster);

enum host_edit {
    HOST_EDIT_ADD,
    HOST_EDIT_REMOVE,
    HOST_EDIT_PROMOTE,
};

bool cluster_edit_hosts(struct cluster *cluster, struct call *call, enum host_edit edit,
                        struct span host);

#endif
