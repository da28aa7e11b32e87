/*
 * What a config holds: a field for each key of config/keys.h, and what the rules make of them.
 * Durations are in microseconds, and 0 is off. Text that was not given, or was empty, is NULL.
 */
#ifndef TURNOUT_CONFIG_FIELDS_H
#define TURNOUT_CONFIG_FIELDS_H

#include "base/log.h"
#include "config/ha_mode.h"
#include "config/link_options.h"
#include "config/value_keys.h"

#include <stdatomic.h>

enum balance_strategy {
    STRATEGY_RANDOM,
    STRATEGY_BEST_RESPONSE_TIME,
    STRATEGY_SERVER_AFFINITY,
    STRATEGY_ROUND_ROBIN,
    STRATEGY_LEAST_CONNECTIONS,
};

enum read_consistency {
    CONSISTENCY_EVENTUAL,
    CONSISTENCY_SESSION,
    CONSISTENCY_PROCESS,
};

enum {
    URL_SESSION_NAME_SIZE = 65,
    PASSWORD_KEY_COUNT = 3,
};

/* How a URL's properties start the session. The texts are safe in SQL, and empty if not given. */
struct url_session {
    bool manual_commit;
    char isolation[URL_SESSION_NAME_SIZE]; /* as the server's variable spells it */
    char time_zone[URL_SESSION_NAME_SIZE];
    char collation[URL_SESSION_NAME_SIZE];
};

struct config {
    atomic_uint references;
    char *dsn;
    /* For SQLDriverConnect to hand back: the caller's own keys, fit to connect with again. */
    char *connection_string;
    /* How each password may have been misread; see config_explain_refusal. */
    const struct password_doubt *password_doubts[PASSWORD_KEY_COUNT];

    /* Where. Under dns_srv the hosts are SRV names; with a hosts_file there may be none. */
    struct host_list hosts;
    uint16_t port;
    bool dns_srv;
    char *hosts_file;
    char *group_name; /* loadBalanceConnectionGroup or replicationConnectionGroup */
    int64_t host_removal_grace;

    struct link_options link; /* the login, TLS and the capabilities */

    /* How the session starts. */
    char *database;
    char *init_statement;
    char *session_variables; /* "name=value,name=value": checked, and ready to follow SET */
    bool session_tracking;   /* the driver may set the server's session_track_* variables */
    bool starts_read_only;
    struct url_session url_session;

    /* The protocol. */
    bool auto_is_null;
    bool prepare_on_client;
    bool direct_on_server; /* EDSERVER */
    unsigned statement_cache_size;

    /* Choosing a host. */
    enum ha_mode ha_mode;
    bool pick_host_once; /* loadbalance, as MariaDB's URLs mean it */
    bool fail_over_read_only;
    int64_t retry_source_after;
    unsigned queries_before_retry_source;
    enum balance_strategy strategy;
    struct host_list affinity_order;
    unsigned autocommit_statement_threshold;
    char *autocommit_statement_regex; /* POSIX extended; known to compile */
    bool validate_on_swap;
    int64_t ping_timeout;
    bool allow_source_down;
    bool allow_replica_down;
    bool read_from_source_when_no_replicas;
    int64_t wait_reconnect_timeout;
    bool follow_promotion;
    unsigned galera_allowed_states; /* bit n is set for state n; 0 for no check */

    /* Failures. */
    unsigned retries_all_down;
    bool auto_reconnect; /* also set by autoReconnectForPools */
    bool auto_reconnect_for_pools;
    int64_t connect_timeout;
    int64_t socket_timeout;
    int64_t write_timeout; /* for a send that makes no progress; socket_timeout unless given */
    int64_t failure_detection_time;
    int64_t failure_detection_timeout;
    int64_t blocklist_timeout;
    char *failover_sqlstates; /* prefixes in upper case, with commas and no spaces */
    bool transaction_replay;
    unsigned transaction_replay_size;

    /* Fresh reads. */
    enum read_consistency read_consistency;
    int64_t read_consistency_timeout;
    int64_t max_replica_lag;
    bool split_automatically;

    /* The pool and the log. */
    bool pooling;
    unsigned minimum_pool_size;
    unsigned maximum_pool_size;
    int64_t connection_lifetime;
    struct log log;

    /* What ODBC shows. */
    enum compatibility compatibility;
    struct behaviours behaviours;
    bool stores_results;  /* NO_CACHE=0, given outright: each is read whole at execution */
    bool streams_results; /* NO_CACHE=1 */
    char *charset;
    bool dynamic_cursor;
    bool forward_cursor;
    bool full_column_names;
    bool no_catalog;
    bool no_schema;
    bool schema_no_error;
    bool null_is_current;
    bool no_transactions;
    bool wide_columns;
    struct value_keys values;
};

#endif
