#include "stage.h"

#include "support/certificates.h"
#include "support/galera.h"
#include "support/wait.h"

#include <stdlib.h>

/* An entry's key is new each time that its INSERT runs, so that one which ran twice shows. */
static const char tables_sql[] =
    "CREATE TABLE accounts (id INT PRIMARY KEY, balance BIGINT NOT NULL);"
    "CREATE TABLE entries (id CHAR(36) CHARSET ascii PRIMARY KEY, operation BIGINT NOT NULL,"
    " part INT NOT NULL, account INT NOT NULL, amount BIGINT NOT NULL, KEY (operation))";

const char *topology_name(enum topology topology)
{
    return topology == TOPOLOGY_GALERA ? "galera" : "replication";
}

const char *topology_obstacle(enum topology topology)
{
    if (topology == TOPOLOGY_GALERA)
        return galera_obstacle();
    return installation()->has_semi_sync ? NULL : "this server has no semi-synchronous plugin";
}

/* Returns the clients' keys. */
static char *tls_set_up(struct command_line *options)
{
    struct certificate authority = certificate_make("authority", NULL, NULL);
    struct certificate own = certificate_make("server", &authority, "IP:127.0.0.1");
    command_line_add(options, "--ssl-cert=%s", own.file);
    command_line_add(options, "--ssl-key=%s", own.key_file);
    certificate_free(&own);
    certificate_free(&authority);
    return must_format("SSLMODE=VERIFY_IDENTITY;SSLCA=%s", authority.file);
}

struct stage *stage_start(enum topology topology, bool tls)
{
    struct stage *stage = must_allocate(sizeof *stage);
    stage->topology = topology;
    struct command_line options = {0};
    command_line_add(&options, "--innodb-lock-wait-timeout=1");
    /* Only in strict mode does a former source fetch back its own commits that it dropped. */
    if (topology == TOPOLOGY_REPLICATION && installation()->is_mariadb)
        command_line_add(&options, "--gtid-strict-mode");
    stage->tls_keys = tls ? tls_set_up(&options) : NULL;
    if (topology == TOPOLOGY_GALERA)
        stage->fleet = galera_start(options.words);
    else
        stage->fleet = fleet_start((struct fleet_options){
            .replicas = STAGE_HOSTS - 1, .semi_sync = true, .options = options.words});
    command_line_free(&options);
    for (int i = 0; i < STAGE_HOSTS; i++) {
        const struct server *server = stage->fleet->servers[i];
        stage->relays[i] = relay_start(server->address, server->port);
    }
    if (tls)
        server_sql(fleet_source(stage->fleet), "ALTER USER " APP_USER " REQUIRE SSL");
    server_sql(fleet_source(stage->fleet), "%s", tables_sql);
    for (int id = 0; id < ACCOUNTS; id++)
        server_sql(fleet_source(stage->fleet), "INSERT INTO accounts VALUES (%d, 0)", id);
    return stage;
}

void stage_destroy(struct stage *stage)
{
    for (int i = 0; i < STAGE_HOSTS; i++)
        relay_destroy(stage->relays[i]);
    fleet_destroy(stage->fleet);
    free(stage->tls_keys);
    free(stage);
}

char *stage_keys(const struct stage *stage, bool has_roles)
{
    struct relay *const *relays = stage->relays;
    bool is_galera = stage->topology == TOPOLOGY_GALERA;
    const char *keys = is_galera   ? "galeraAllowedState=4;sessionVariables={wsrep_sync_wait=1}"
                       : has_roles ? "followPromotion=true"
                                   : "";
    if (!has_roles || !is_galera)
        return must_format("SERVER=%s,%s,%s;%s", relay_host(relays[0]), relay_host(relays[1]),
                           relay_host(relays[2]), keys);
    return must_format("SERVER=(host=127.0.0.1,port=%d,type=source),"
                       "(host=127.0.0.1,port=%d,type=source),"
                       "(host=127.0.0.1,port=%d,type=replica);%s",
                       relay_port(relays[0]), relay_port(relays[1]), relay_port(relays[2]), keys);
}

void stage_reset_data(struct stage *stage)
{
    server_sql(fleet_source(stage->fleet), "TRUNCATE entries; UPDATE accounts SET balance = %d",
               OPENING_BALANCE);
    stage_heal(stage);
}

void stage_heal(struct stage *stage)
{
    if (stage->topology == TOPOLOGY_GALERA) {
        galera_restore(stage->fleet);
        return;
    }
    for (int i = 0; i < STAGE_HOSTS; i++)
        fleet_revive(stage->fleet, i);
    fleet_wait_replicated(stage->fleet);
}

void stage_quiesce(struct stage *stage)
{
    for (int i = 0; i < STAGE_HOSTS; i++)
        server_kill_sessions(stage->fleet->servers[i]);
    stage_heal(stage);
}
