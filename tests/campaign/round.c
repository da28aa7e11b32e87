#include "round.h"

#include "base/span.h"
#include "workload.h"

#include <stdlib.h>
#include <time.h>

#define OPERATIONS_A_CLIENT 1000000000LL

/* Short, so that faults are cheap. On a busy machine they also fail hosts that are only slow. */
static const char timing_keys[] =
    "connectTimeout=500;failureDetectionTime=200;failureDetectionTimeout=300;"
    "loadBalanceBlocklistTimeout=100;waitReconnectTimeout=100;readConsistencyTimeout=200";

static const struct profile profiles[] = {
    {.name = "failover",
     .keys = "haMode=failover;failOverReadOnly=false;queriesBeforeRetrySource=20"},
    {.name = "failover with autoReconnect",
     .keys = "haMode=failover;failOverReadOnly=false;autoReconnect=true",
     .switches_mode = true},
    {.name = "sequential", .keys = "haMode=sequential"},
    {.name = "sequential, compressed", .keys = "haMode=sequential;COMPRESSED_PROTO=1"},
    {.name = "loadbalance", .keys = "haMode=loadbalance"},
    {.name = "loadbalance, pooled",
     .keys = "haMode=loadbalance;loadBalanceStrategy=roundRobin;pooling=true;"
             "loadBalanceAutoCommitStatementThreshold=3"},
    {.name = "replication", .keys = "haMode=replication", .has_roles = true, .switches_mode = true},
    {.name = "replication with readConsistency",
     .keys = "haMode=replication;readConsistency=session;autoReconnect=true",
     .has_roles = true,
     .switches_mode = true,
     .sees_own_write = true},
    {.name = "replication with readWriteSplit",
     .keys = "haMode=replication;readWriteSplit=auto",
     .has_roles = true,
     .sees_own_write = true},
};

enum {
    CLIENTS = COUNT_OF(profiles)
};

static void client_start(struct saboteur *saboteur, size_t index, const struct round_plan *plan,
                         struct violations *violations)
{
    struct client *client = &saboteur->clients[index];
    client->profile = profiles[index];
    /* There the promise rests on wsrep_sync_wait, and so on its being carried to every link. */
    client->profile.sees_own_write |= saboteur->stage->topology == TOPOLOGY_GALERA;
    char *hosts = stage_keys(saboteur->stage, client->profile.has_roles);
    const char *tls_keys = saboteur->stage->tls_keys;
    client->keys = must_format("DRIVER=%s;%s;%s;%s;transactionReplay=%d;%s;%s", plan->driver, hosts,
                               client->profile.keys, timing_keys, plan->replays, plan->keys,
                               tls_keys ? tls_keys : "");
    free(hosts);
    client->seed = rand_r(&saboteur->seed);
    client->violations = violations;
    client->history.first_operation = (int64_t)(index + 1) * OPERATIONS_A_CLIENT;
    if (pthread_create(&client->thread, NULL, workload_run, client) != 0)
        support_fail("cannot start a client");
}

static void clients_stop(struct client clients[CLIENTS])
{
    for (size_t i = 0; i < CLIENTS; i++)
        clients[i].must_stop = true;
    struct timespec limit = {.tv_sec = time(NULL) + WAIT_LIMIT_SECONDS};
    for (size_t i = 0; i < CLIENTS; i++)
        if (pthread_timedjoin_np(clients[i].thread, NULL, &limit) != 0)
            support_fail("the client \"%s\" hangs in a call", clients[i].profile.name);
}

static void client_retire(struct client *client, struct figures *figures)
{
    for (size_t i = 0; i < client->history.count; i++) {
        figures->writes[client->history.records[i].told]++;
        free(client->history.records[i].error);
    }
    figures->reads += client->reads;
    if (client->longest_call_us > figures->longest_call_us)
        figures->longest_call_us = client->longest_call_us;
    free(client->history.records);
    free(client->keys);
}

static unsigned failures_count(const struct client clients[CLIENTS])
{
    unsigned count = 0;
    for (size_t i = 0; i < CLIENTS; i++)
        count += clients[i].failures;
    return count;
}

/* An error is put down to the last fault that struck before it. */
static unsigned faults_strike(struct saboteur *saboteur, const struct round_plan *plan,
                              struct figures *figures)
{
    unsigned struck = 0;
    unsigned failures = failures_count(saboteur->clients);
    struct fault_count *blameless = NULL; /* the last fault's, until it has been noticed */
    while (struck < plan->faults && monotonic_us() < plan->until_us) {
        enum fault_kind kind = saboteur->choose(saboteur);
        if (fault_strike(saboteur, kind)) {
            struck++;
            blameless = &figures->faults[kind][plan->replays];
            blameless->struck++;
        }
        unsigned before = failures;
        failures = failures_count(saboteur->clients);
        if (blameless && failures > before) {
            blameless->noticed++;
            blameless = NULL;
        }
    }
    return struck;
}

unsigned round_run(struct saboteur *saboteur, struct round_plan plan, struct figures *figures)
{
    struct stage *stage = saboteur->stage;
    struct client *clients = must_allocate(CLIENTS * sizeof *clients);
    saboteur->clients = clients;
    saboteur->client_count = CLIENTS;
    stage_reset_data(stage);
    for (size_t i = 0; i < CLIENTS; i++)
        client_start(saboteur, i, &plan, &figures->violations);

    clients_await_writes(saboteur);
    unsigned struck = faults_strike(saboteur, &plan, figures);
    clients_await_writes(saboteur);
    clients_stop(clients);

    stage_quiesce(stage);
    check_accounts(&figures->violations, stage);
    for (size_t i = 0; i < CLIENTS; i++) {
        check_history(&figures->violations, fleet_source(stage->fleet), &clients[i].history,
                      clients[i].profile.name);
        client_retire(&clients[i], figures);
    }
    free(clients);
    return struck;
}
