#include "wire/dialect.h"

#include "base/span.h"

void dialect_use_other_names(struct dialect *dialect)
{
    bool were_old = strcmp(dialect->isolation_variable, "@@tx_isolation") == 0;
    dialect->isolation_variable = were_old ? "@@transaction_isolation" : "@@tx_isolation";
    dialect->read_only_variable = were_old ? "@@transaction_read_only" : "@@tx_read_only";
}

struct dialect dialect_of(const struct wire_server *server)
{
    struct dialect dialect = {
        .isolation_variable = "@@tx_isolation",
        .read_only_variable = "@@tx_read_only",
        .lag_column = "Seconds_Behind_Master",
        .takes_pipelines = server->executes_in_bulk,
        .keeps_first_types = !server->executes_in_bulk,
        .keeps_subquery_state = server->is_mariadb || server->version < 80022,
        .runs_blocks = server->executes_in_bulk,
        .feigns_read_only = strstr(server->version_text, "TiDB") != NULL,
    };
    if (server->version >= (server->is_mariadb ? 110101 : 50720))
        dialect_use_other_names(&dialect);
    if (server->is_mariadb) {
        dialect.gtid_wait_function = "MASTER_GTID_WAIT";
        dialect.replica_status = "SHOW ALL SLAVES STATUS";
        dialect.status_query = "DO 0";
        dialect.changes_query = "SET sql_notes=@@sql_notes";
        dialect.reset_harm_query = "SELECT @@wsrep_on AND @@wsrep_sync_wait LIMIT 1";
        return dialect;
    }
    dialect.track_gtids = "session_track_gtids='OWN_GTID'";
    dialect.gtid_wait_function = "WAIT_FOR_EXECUTED_GTID_SET";
    dialect.replica_status = "SHOW SLAVE STATUS";
    if (server->version >= 80022) {
        dialect.replica_status = "SHOW REPLICA STATUS";
        dialect.lag_column = "Seconds_Behind_Source";
    }
    return dialect;
}

enum vendor {
    BOTH,
    MYSQL,
    MARIADB,
};

struct error_pattern {
    int32_t number;
    enum vendor vendor;
    const char *mentions; /* a name or a number, since messages are translated */
};

/* An application's SIGNAL may choose any number, and likes round ones; but seldom these classes. */
static bool may_be_signalled(const struct error *error)
{
    return (error->native == 1020 || error->native / 1000 == 2) && !error_is(error, "HY") &&
           !error_is(error, "08") && !error_is(error, "40");
}

static bool matches(const struct error_pattern *pattern, const struct wire_server *server,
                    const struct error *error)
{
    return error->from_server && pattern->number == error->native && !may_be_signalled(error) &&
           (pattern->vendor == BOTH || pattern->vendor == (server->is_mariadb ? MARIADB : MYSQL)) &&
           strstr(error->message, pattern->mentions);
}

bool dialect_is_passing(const struct error *error)
{
    static const int32_t numbers[] = {
        1037,
        1038,
        1041, /* out of memory */
        1226, /* past the account's quota */
        SERVER_ERROR_PASSWORD_EXPIRED,
    };
    for (size_t i = 0; error->from_server && i < COUNT_OF(numbers); i++) {
        if (numbers[i] == error->native)
            return true;
    }
    return false;
}

static const struct error_pattern conflicts[] = {
    {SERVER_ERROR_DEADLOCK, BOTH, ""},
    {1020, MARIADB, ""},   /* a row has changed since the snapshot */
    {1180, MYSQL, " 149"}, /* a group's applier had aborted it before the commit began */
    {3101, MYSQL, ""},     /* it failed a group's certification */
};

bool dialect_is_conflict(const struct wire_server *server, const struct error *error)
{
    for (size_t i = 0; i < COUNT_OF(conflicts); i++) {
        if (matches(&conflicts[i], server, error))
            return true;
    }
    return false;
}

/* The first that matches counts. */
static const struct {
    struct error_pattern pattern;
    enum error_meaning meaning;
} meanings[] = {
    {{1290, BOTH, "read"}, MEANS_MAYBE_DEMOTED},
    {{1836, BOTH, ""}, MEANS_MAYBE_DEMOTED},
    /* Under innodb_read_only alone, each kind of statement has an error of its own. */
    {{1005, BOTH, " 165"}, MEANS_MAYBE_DEMOTED},
    {{1015, BOTH, " 165"}, MEANS_MAYBE_DEMOTED},
    {{1025, BOTH, " 165"}, MEANS_MAYBE_DEMOTED},
    {{1030, BOTH, " 165"}, MEANS_MAYBE_DEMOTED},
    {{1036, BOTH, ""}, MEANS_MAYBE_DEMOTED},
    {{1874, BOTH, ""}, MEANS_MAYBE_DEMOTED},
    {{3604, MYSQL, ""}, MEANS_MAYBE_DEMOTED},

    {{1047, BOTH, "WSREP"}, MEANS_NODE_NOT_READY},
    {{1153, BOTH, ""}, MEANS_PACKET_TOO_LARGE},
    {{1180, BOTH, ""}, MEANS_COMMIT_IN_DOUBT},
    {{3100, MYSQL, ""}, MEANS_COMMIT_IN_DOUBT},
    {{1317, BOTH, ""}, MEANS_INTERRUPTED},
    {{4031, MYSQL, ""}, MEANS_IDLE_TOO_LONG},

    {{1053, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1152, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1156, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1158, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1159, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1160, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1161, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1184, BOTH, ""}, MEANS_SESSION_ENDED},
    {{1927, MARIADB, ""}, MEANS_SESSION_ENDED},
    {{3032, MYSQL, ""}, MEANS_SESSION_ENDED},
    {{3169, MYSQL, ""}, MEANS_SESSION_ENDED},

    /*
     * A client library's errors come from a proxy that has lost its server. MySQL Router connects
     * before it passes a command on; others may have sent it once already.
     */
    {{2003, MYSQL, "remote MySQL server"}, MEANS_NODE_NOT_READY},
    {{2002, BOTH, ""}, MEANS_SESSION_ENDED},
    {{2003, BOTH, ""}, MEANS_SESSION_ENDED},
    {{2006, BOTH, ""}, MEANS_SESSION_ENDED},
    {{2013, BOTH, ""}, MEANS_SESSION_ENDED},
    {{2055, BOTH, ""}, MEANS_SESSION_ENDED},
};

enum error_meaning dialect_error_meaning(const struct wire_server *server,
                                         const struct error *error)
{
    if (dialect_is_conflict(server, error))
        return MEANS_STATEMENT_FAILED;
    for (size_t i = 0; i < COUNT_OF(meanings); i++) {
        if (matches(&meanings[i].pattern, server, error))
            return meanings[i].meaning;
    }
    return MEANS_STATEMENT_FAILED;
}
