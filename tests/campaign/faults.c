#include "faults.h"

#include "support/galera.h"

#include <stdlib.h>

enum {
    FARTHEST_CUT = 1500,     /* bytes: a login and a replayed transfer fit within it */
    FARTHEST_TLS_CUT = 4000, /* the same, with a handshake and each record's overhead */
    CUT_PATIENCE_MS = 150,
    CUT_AFTERMATH_MS = 25,
    LONGEST_OUTAGE_MS = 900,
};

/* Galera takes seconds to drop a node and to take it back, so it gets fewer such faults. */
static const unsigned cuts_between_host_faults[TOPOLOGY_COUNT] = {30, 70};

static int roll(struct saboteur *saboteur, int sides)
{
    return rand_r(&saboteur->seed) % sides;
}

static void cut_arm(struct saboteur *saboteur, struct relay *relay)
{
    int farthest = saboteur->stage->tls_keys ? FARTHEST_TLS_CUT : FARTHEST_CUT;
    struct relay_fault cut = {.point = RELAY_AT_BYTE, .bytes = roll(saboteur, farthest)};
    /* Replies are most of the bytes, so requests get a share of their own. */
    cut.direction = roll(saboteur, 3) == 0 ? RELAY_TO_SERVER : RELAY_EITHER_WAY;
    relay_arm(relay, cut);
}

static void relays_reset(struct stage *stage)
{
    for (int i = 0; i < STAGE_HOSTS; i++)
        relay_reset(stage->relays[i]);
}

static unsigned most_cuts_struck(const struct stage *stage)
{
    unsigned most = 0;
    for (int i = 0; i < STAGE_HOSTS; i++) {
        unsigned struck = relay_counts(stage->relays[i]).faults;
        most = struck > most ? struck : most;
    }
    return most;
}

/* Every relay is armed, and the first to carry enough bytes makes the fault. */
static bool cut_links(struct saboteur *saboteur, unsigned count)
{
    struct stage *stage = saboteur->stage;
    for (unsigned i = 0; i < count * STAGE_HOSTS; i++)
        cut_arm(saboteur, stage->relays[i % STAGE_HOSTS]);
    for (int ms = 0; ms < CUT_PATIENCE_MS && most_cuts_struck(stage) < count; ms++)
        sleep_ms(1);
    bool struck = most_cuts_struck(stage) > 0;
    relays_reset(stage);
    sleep_ms(CUT_AFTERMATH_MS);
    return struck;
}

/* Half the time, the source. */
static struct server *victim_choose(struct saboteur *saboteur)
{
    const struct fleet *fleet = saboteur->stage->fleet;
    int any = roll(saboteur, STAGE_HOSTS);
    return fleet->servers[roll(saboteur, 4) == 0 ? fleet->source : any];
}

static void outage_pass(struct saboteur *saboteur)
{
    sleep_ms(roll(saboteur, LONGEST_OUTAGE_MS));
}

static void promote_another(struct saboteur *saboteur)
{
    struct fleet *fleet = saboteur->stage->fleet;
    fleet_promote(fleet, (fleet->source + 1 + roll(saboteur, STAGE_HOSTS - 1)) % STAGE_HOSTS);
}

static void kill_one(struct saboteur *saboteur)
{
    server_kill(victim_choose(saboteur));
}

static void freeze_one(struct saboteur *saboteur)
{
    server_freeze(victim_choose(saboteur));
    outage_pass(saboteur);
}

static void kill_and_promote(struct saboteur *saboteur)
{
    server_kill(fleet_source(saboteur->stage->fleet));
    promote_another(saboteur);
}

/* The old source is fenced, as it must be: thawed, it would take writes that no replica gets. */
static void freeze_and_promote(struct saboteur *saboteur)
{
    struct server *source = fleet_source(saboteur->stage->fleet);
    server_freeze(source);
    outage_pass(saboteur);
    server_kill(source);
    promote_another(saboteur);
}

static void demote_one(struct saboteur *saboteur)
{
    struct stage *stage = saboteur->stage;
    struct server *server =
        stage->topology == TOPOLOGY_GALERA ? victim_choose(saboteur) : fleet_source(stage->fleet);
    server_set_read_only(server, true);
    outage_pass(saboteur);
    server_set_read_only(server, false);
}

static void isolate_one(struct saboteur *saboteur)
{
    galera_isolate(victim_choose(saboteur));
    outage_pass(saboteur);
}

/* It lasts until each client has been given an error, which nothing but a deadline can bring. */
static void black_out(struct saboteur *saboteur)
{
    for (int i = 0; i < STAGE_HOSTS; i++)
        relay_strike(saboteur->stage->relays[i], RELAY_SILENCE_HOST);
    unsigned *failures = must_allocate(saboteur->client_count * sizeof *failures);
    for (size_t i = 0; i < saboteur->client_count; i++)
        failures[i] = saboteur->clients[i].failures;
    int64_t limit = monotonic_us() + (CALL_LIMIT_SECONDS + 1) * 1000000LL;
    for (size_t i = 0; i < saboteur->client_count; i++)
        wait_until(saboteur->clients[i].failures > failures[i] || monotonic_us() > limit);
    free(failures);
}

static const struct {
    const char *name;
    void (*strike)(struct saboteur *saboteur);
    int weights[TOPOLOGY_COUNT];
} kinds[FAULT_KIND_COUNT] = {
    [FAULT_CUT] = {.name = "link cut at a random byte"},
    [FAULT_CUT_TWICE] = {.name = "two such cuts in a row"},
    [FAULT_KILL_AND_PROMOTE] = {"source killed, replica promoted", kill_and_promote, {8, 0}},
    [FAULT_FREEZE] = {"host frozen, then thawed", freeze_one, {10, 10}},
    [FAULT_SWITCHOVER] = {"source demoted, replica promoted", promote_another, {12, 0}},
    [FAULT_KILL] = {"host killed, then restarted", kill_one, {8, 4}},
    [FAULT_FREEZE_AND_PROMOTE] = {"source frozen, replica promoted", freeze_and_promote, {4, 0}},
    [FAULT_DEMOTE] = {"host read-only for a while", demote_one, {6, 8}},
    [FAULT_ISOLATE] = {"node cut off from its cluster", isolate_one, {0, 3}},
    [FAULT_BLACKOUT] = {"every host silent", black_out, {1, 1}},
};

const char *fault_name(enum fault_kind kind)
{
    return kinds[kind].name;
}

static enum fault_kind host_fault_choose(struct saboteur *saboteur)
{
    enum topology topology = saboteur->stage->topology;
    while (saboteur->last_toured + 1 < FAULT_KIND_COUNT)
        if (kinds[++saboteur->last_toured].weights[topology] > 0)
            return saboteur->last_toured;

    int total = 0;
    for (int kind = 0; kind < FAULT_KIND_COUNT; kind++)
        total += kinds[kind].weights[topology];
    enum fault_kind kind = 0;
    for (int left = roll(saboteur, total); left >= kinds[kind].weights[topology]; kind++)
        left -= kinds[kind].weights[topology];
    return kind;
}

enum fault_kind fault_choose_cut(struct saboteur *saboteur)
{
    return roll(saboteur, 5) == 0 ? FAULT_CUT_TWICE : FAULT_CUT;
}

enum fault_kind fault_choose_any(struct saboteur *saboteur)
{
    if (saboteur->cuts_in_a_row++ < cuts_between_host_faults[saboteur->stage->topology])
        return fault_choose_cut(saboteur);
    saboteur->cuts_in_a_row = 0;
    return host_fault_choose(saboteur);
}

void clients_await_writes(const struct saboteur *saboteur)
{
    unsigned *writes = must_allocate(saboteur->client_count * sizeof *writes);
    for (size_t i = 0; i < saboteur->client_count; i++)
        writes[i] = saboteur->clients[i].writes_done;
    for (size_t i = 0; i < saboteur->client_count; i++)
        wait_until(saboteur->clients[i].writes_done > writes[i]);
    free(writes);
}

bool fault_strike(struct saboteur *saboteur, enum fault_kind kind)
{
    if (!kinds[kind].strike)
        return cut_links(saboteur, kind == FAULT_CUT_TWICE ? 2 : 1);

    /* Links are also cut while the clients recover. These cuts count as part of the one fault. */
    for (int cuts = roll(saboteur, 8); cuts > 0; cuts--)
        cut_arm(saboteur, saboteur->stage->relays[roll(saboteur, STAGE_HOSTS)]);
    kinds[kind].strike(saboteur);
    stage_heal(saboteur->stage);
    relays_reset(saboteur->stage);
    clients_await_writes(saboteur);
    return true;
}
