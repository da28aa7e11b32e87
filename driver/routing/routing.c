#include "routing/routing.h"

#include "backend/apply.h"
#include "backend/connect.h"
#include "backend/pool.h"
#include "base/log.h"
#include "recovery/losses.h"
#include "routing/fall_back.h"

#include <stdio.h>

#define RESET_TIME (1 * SECOND)

static bool is_secondary(const struct cluster *cluster, const struct host *host)
{
    return cluster->config->ha_mode == HA_FAILOVER && host != cluster->roster.members[0].host;
}

static bool is_read_only(const struct cluster *cluster, bool as_replica, bool as_secondary)
{
    return cluster->session.settings.read_only || as_replica ||
           (as_secondary && cluster->config->fail_over_read_only);
}

bool seat_needs_read_only(const struct cluster *cluster, const struct host *host, bool as_replica)
{
    return is_read_only(cluster, as_replica, is_secondary(cluster, host));
}

bool seat_is_read_only(const struct cluster *cluster)
{
    return is_read_only(cluster, cluster->on_replica, cluster->on_secondary);
}

void seat_prepare_to_leave(struct cluster *cluster)
{
    if (cluster->lane && insert_id_is_on_link(&cluster->insert_id))
        insert_id_ask(&cluster->insert_id, cluster->lane,
                      &cluster->session.settings.last_insert_id);
}

static struct lane *stand_up(struct cluster *cluster)
{
    struct lane *lane = cluster->lane;
    cluster->lane = NULL;
    cluster->last_traits = lane->traits;
    lane->host->links_in_use--;
    return lane;
}

void seat_lose(struct cluster *cluster)
{
    struct transaction *transaction = &cluster->transaction;
    /* A prepared XA transaction outlives its link, and may yet be committed. */
    if (holds_have(&cluster->holds, PIN_XA_TRANSACTION))
        transaction_lose(transaction, TURNOUT_ERROR_OUTCOME_UNKNOWN);
    if (holds_any(&cluster->holds)) {
        char held[HOLDS_TEXT_SIZE];
        holds_describe(&cluster->holds, held);
        losses_note_state(cluster, held);
        holds_free(&cluster->holds);
        /* The same commands could answer the same without it, and yet write something else. */
        journal_abandon(&transaction->journal);
    }
    if (transaction->lacks_setting && !transaction->is_open && transaction->lost_as == 0) {
        transaction_end(transaction);
        losses_note_state(cluster, "SET TRANSACTION or savepoints");
    }
    transaction_sever(transaction);
    if (cluster->lost_state[0] != '\0')
        transaction_give_up(transaction);
    insert_id_note_lost_link(&cluster->insert_id, cluster->session.settings.last_insert_id);
    cluster->last_outcome_is_lost = cluster->has_last_outcome;
    lane_close(stand_up(cluster));
}

static void leave(struct cluster *cluster, const struct lane *next)
{
    enum ha_mode mode = cluster->config->ha_mode;
    const struct lane *lane = cluster->lane;
    bool may_serve_again = (mode == HA_LOADBALANCE || mode == HA_REPLICATION) && !lane->failed &&
                           lane->host != next->host && !lane_is_worn_out(lane) &&
                           roster_index(&cluster->roster, lane->host) != PICK_NONE;
    if (may_serve_again && !cluster->transaction.is_open && !cluster_is_pinned(cluster))
        seat_keep_spare(cluster, stand_up(cluster));
    else
        seat_lose(cluster);
}

static void note_move(struct cluster *cluster, const struct lane *lane, const char *why)
{
    const char *from = cluster->last_traits.label;
    if (!from) {
        log_line(&cluster->config->log, LOG_LEVEL_DEBUG, "connected to %s", lane->host->label);
        return;
    }
    cluster->moves++;
    (void)snprintf(cluster->last_move, sizeof cluster->last_move, "%s", why);
    log_line(&cluster->config->log, LOG_LEVEL_INFO, "moved from %s to %s: %s", from,
             lane->host->label, why);
}

void seat_take(struct cluster *cluster, struct lane *lane, bool as_replica, const char *why)
{
    if (lane != cluster->lane) {
        if (cluster->lane)
            leave(cluster, lane);
        note_move(cluster, lane, why);
        link_set_waiter(lane->link, &cluster->watch.waiter);
        lane->host->links_in_use++;
        cluster->lane = lane;
    }
    bool on_secondary = is_secondary(cluster, lane->host);
    if (on_secondary && !cluster->on_secondary) {
        cluster->secondary_since = clock_now();
        cluster->secondary_executions = 0;
    }
    if (!on_secondary) {
        fallback_abandon(cluster->fallback);
        cluster->fallback = NULL;
    }
    cluster->on_secondary = on_secondary;
    cluster->on_replica = as_replica;
    cluster->primary = cluster->roster.members[0].host;
    cluster->is_misplaced = cluster->is_dead = cluster->is_new_session = false;
    cluster->failed_host = cluster->blameless_host = NULL;

    struct balance *balance = &cluster->balances[as_replica];
    if (balance->is_due || balance->last_host != lane->host)
        *balance = (struct balance){.last_host = lane->host};
}

void seat_blame(struct cluster *cluster, struct host *host)
{
    host_note_failure(host);
    pool_drop_host(host);
    lane_close(seat_take_spare(cluster, host));
}

struct lane *seat_take_spare(struct cluster *cluster, const struct host *host)
{
    for (struct lane **place = &cluster->spares; *place; place = &(*place)->next) {
        struct lane *lane = *place;
        if (lane->host == host) {
            *place = lane->next;
            return lane;
        }
    }
    return NULL;
}

void seat_keep_spare(struct cluster *cluster, struct lane *lane)
{
    lane_close(seat_take_spare(cluster, lane->host));
    lane->next = cluster->spares;
    cluster->spares = lane;
}

static bool is_misplaced(const struct cluster *cluster)
{
    const struct roster *roster = &cluster->roster;
    size_t index = roster_index(roster, cluster->lane->host);
    if (index == PICK_NONE)
        return true;
    if (cluster->config->ha_mode == HA_FAILOVER)
        return roster->members[0].host != cluster->primary;
    return cluster_takes_as_replica(cluster, &roster->members[index]) != cluster->on_replica;
}

bool seat_load_roster(struct cluster *cluster, struct waiter *waiter, struct error *error)
{
    if (!roster_load(&cluster->roster, cluster->group, cluster->config, waiter, error))
        return false;
    size_t promoted = roster_index(&cluster->roster, cluster->promoted);
    if (promoted == PICK_NONE || !cluster->roster.members[promoted].is_replica)
        cluster->promoted = NULL;
    cluster->is_misplaced = cluster->lane && is_misplaced(cluster);
    cluster->replicas_rest_until = 0;
    cluster->next_move_at = 0;
    if (cluster->pool)
        pool_keep_to(cluster->pool, &cluster->roster);
    for (struct lane *lane = cluster->spares, *next = NULL; lane; lane = next) {
        next = lane->next;
        if (roster_index(&cluster->roster, lane->host) == PICK_NONE)
            lane_close(seat_take_spare(cluster, lane->host));
    }
    return true;
}

void seat_follow_group(struct cluster *cluster)
{
    struct error unheard;
    if (!cluster->config->dns_srv && !cluster_roster_is_current(cluster))
        seat_load_roster(cluster, NULL, &unheard);
}

void seat_refresh_roster(struct cluster *cluster)
{
    group_refresh(cluster->group, cluster->config);
    seat_follow_group(cluster);
}

static bool reset_for_reuse(struct lane *lane)
{
    if (lane_is_inherited(lane) || lane_is_worn_out(lane) || lane->host->silent_at > lane->used_at)
        return false;
    struct dial_waiter waiter =
        dial_waiter_until(clock_deadline(RESET_TIME + 2 * lane->opening_took), NULL);
    link_set_waiter(lane->link, &waiter.waiter);
    return carry_reset(lane) == LINK_DONE;
}

struct lane *seat_vacate(struct cluster *cluster, bool for_reuse)
{
    fallback_abandon(cluster->fallback);
    cluster->fallback = NULL;
    /* A reset leaves a role in force, and what cannot be named might be one. */
    if (cluster->lane && (cluster->holds.unseen || holds_have(&cluster->holds, PIN_ROLE)))
        lane_close(stand_up(cluster));
    if (cluster->lane)
        seat_keep_spare(cluster, stand_up(cluster));

    struct lane *reset = NULL;
    while (cluster->spares) {
        struct lane *lane = seat_take_spare(cluster, cluster->spares->host);
        if (for_reuse && roster_index(&cluster->roster, lane->host) != PICK_NONE &&
            reset_for_reuse(lane)) {
            lane->next = reset;
            reset = lane;
        } else {
            lane_close(lane);
        }
    }
    return reset;
}
