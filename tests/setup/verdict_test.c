/* Where turnout check says that reads and writes would go, for each mode and state of the hosts. */
#include "command/verdict.h"
#include "support/test.h"

#include <stdlib.h>

/* Down, writable, replica, lagging replica, replica of unknown lag; Galera: synced, donor, cut off.
 */
static struct host_state state_of(char letter)
{
    struct host_state state = {.up = letter != 'x', .writable = strchr("WGDC", letter)};
    if (strchr("rl", letter))
        state.replication = REPLICATION_RUNNING;
    if (letter == 'u')
        state.replication = REPLICATION_UNKNOWN;
    state.lag_seconds = letter == 'l' ? 60 : 0;
    if (strchr("GDC", letter)) {
        state.galera[0] = letter;
        state.galera_state = letter == 'G' ? 4 : letter == 'D' ? 2 : 0;
        state.galera_ready = letter != 'C';
    }
    return state;
}

static void routes_and_status_follow_the_mode(void **state)
{
    (void)state;
    static const struct {
        const char *keys, *hosts, *writes, *reads;
        enum status status;
    } cases[] = {
        {"haMode=failover", "Wrr", "100", "100", STATUS_OK},
        {"haMode=failover", "xWr", "000", "010", STATUS_CRITICAL},
        {"haMode=failover;failOverReadOnly=0", "xrW", "001", "010", STATUS_WARNING},
        {"haMode=failover;accessMode=readOnly", "rrr", "000", "100", STATUS_OK},
        {"haMode=failover", "GGG", "100", "100", STATUS_OK},
        {"haMode=sequential", "xGG", "010", "010", STATUS_WARNING},
        {"haMode=sequential;galeraAllowedState=4", "DGG", "010", "010", STATUS_WARNING},
        {"haMode=loadbalance", "WWW", "111", "111", STATUS_OK},
        {"haMode=loadbalance", "GDG", "111", "111", STATUS_WARNING},
        {"haMode=loadbalance", "GCG", "101", "101", STATUS_WARNING},
        {"haMode=replication;allowReplicaDownConnections=0", "Wxr", "100", "001", STATUS_WARNING},
        {"haMode=replication;allowReplicaDownConnections=0", "Wxx", "000", "000", STATUS_CRITICAL},
        {"haMode=replication;allowReplicaDownConnections=0;readFromSourceWhenNoReplicas=0", "W",
         "1", "1", STATUS_OK},
        {"haMode=replication", "Wlu", "100", "011", STATUS_OK},
        {"haMode=replication;maxReplicaLag=5", "Wlr", "100", "001", STATUS_WARNING},
        {"haMode=replication;maxReplicaLag=5", "Wlu", "100", "100", STATUS_WARNING},
        {"haMode=replication;readFromSourceWhenNoReplicas=0", "Wxx", "100", "000", STATUS_CRITICAL},
        {"haMode=replication;followPromotion=1", "xWW", "000", "011", STATUS_CRITICAL},
        {"haMode=replication", "xxx", "000", "000", STATUS_CRITICAL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct report report = {0};
        struct config *config =
            config_from_connection_string(MANAGER_UNIXODBC, span_of(cases[i].keys), &report);
        size_t count = strlen(cases[i].hosts);
        struct verdict verdict = {config, must_allocate(count * sizeof *verdict.hosts),
                                  .count = count};
        char writes[4] = "", reads[4] = "";
        for (size_t k = 0; k < count; k++)
            verdict.hosts[k] = state_of(cases[i].hosts[k]);
        verdict_judge(&verdict);
        for (size_t k = 0; k < count; k++) {
            writes[k] = verdict.writes[k] ? '1' : '0';
            reads[k] = verdict.reads[k] ? '1' : '0';
        }
        enum status status = findings_worst(&verdict.findings);
        if (strcmp(writes, cases[i].writes) != 0 || strcmp(reads, cases[i].reads) != 0 ||
            status != cases[i].status)
            support_fail("%s with %s gave %s, %s and status %d", cases[i].keys, cases[i].hosts,
                         writes, reads, status);
        verdict_free(&verdict);
        config_release(config);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(routes_and_status_follow_the_mode)};
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
