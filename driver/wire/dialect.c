#include "wire/dialect.h"

#include "base/span.h"

struct dialect dialect_of(const struct wire_server *server)
{
    bool has_long_names = server->version >= (server->is_mariadb ? 110101 : 50720);
    struct dialect dialect = {
        .isolation_variable = has_long_names ? "transaction_isolation" : "tx_isolation",
        .read_only_variable = has_long_names ? "transaction_read_only" : "tx_read_only",
        .lag_column = "Seconds_Behind_Master",
    };
    if (server->is_mariadb) {
        dialect.track_gtids = ""; /* last_gtid is tracked like any variable */
        dialect.gtid_wait_function = "MASTER_GTID_WAIT";
        dialect.replica_status = "SHOW ALL SLAVES STATUS";
        dialect.status_query = "DO 0";
        dialect.changes_query = "SET sql_notes=@@sql_notes";
        dialect.reset_harm_query = "SELECT @@wsrep_on AND @@wsrep_sync_wait LIMIT 1";
        dialect.takes_pipelines = true;
        return dialect;
    }
    dialect.track_gtids = ", session_track_gtids='OWN_GTID'";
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

static const struct {
    int32_t number;
    enum vendor vendor;
    const char *mentions;
    enum error_meaning meaning;
} meanings[] = {
    {1047, BOTH, "WSREP", MEANS_NODE_NOT_READY}, {1053, BOTH, "", MEANS_SESSION_ENDED},
    {1152, BOTH, "", MEANS_SESSION_ENDED},       {1153, BOTH, "", MEANS_PACKET_TOO_LARGE},
    {1156, BOTH, "", MEANS_SESSION_ENDED},       {1158, BOTH, "", MEANS_SESSION_ENDED},
    {1159, BOTH, "", MEANS_SESSION_ENDED},       {1160, BOTH, "", MEANS_SESSION_ENDED},
    {1161, BOTH, "", MEANS_SESSION_ENDED},       {1180, BOTH, "", MEANS_COMMIT_IN_DOUBT},
    {1184, BOTH, "", MEANS_SESSION_ENDED},       {1290, BOTH, "read", MEANS_MAYBE_DEMOTED},
    {1317, BOTH, "", MEANS_INTERRUPTED},         {1836, BOTH, "", MEANS_MAYBE_DEMOTED},
    {1927, MARIADB, "", MEANS_SESSION_ENDED},    {3032, MYSQL, "", MEANS_SESSION_ENDED},
    {3100, MYSQL, "", MEANS_COMMIT_IN_DOUBT},    {3169, MYSQL, "", MEANS_SESSION_ENDED},
    {4031, MYSQL, "", MEANS_IDLE_TOO_LONG},
};

enum error_meaning dialect_error_meaning(const struct wire_server *server,
                                         const struct error *error)
{
    enum vendor vendor = server->is_mariadb ? MARIADB : MYSQL;
    for (size_t i = 0; error->from_server && i < COUNT_OF(meanings); i++) {
        if (meanings[i].number == error->native &&
            (meanings[i].vendor == BOTH || meanings[i].vendor == vendor) &&
            strstr(error->message, meanings[i].mentions))
            return meanings[i].meaning;
    }
    return MEANS_STATEMENT_FAILED;
}
