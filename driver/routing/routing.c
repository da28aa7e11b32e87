#include "routing/routing.h"

#include "backend/insert_id_check.h"

#include <stdio.h>

#define RETRY_MOVE_AFTER (1 * SECOND)

bool routing_open(struct routing *routing, struct config *config, const struct mode *mode,
                  struct session *session, struct call *call)
{
    routing->config = config_retain(config);
    routing->mode = mode;
    routing->session = session;
    routing->is_new_session = true;
    struct error error;
    if (!log_check(&config->log, &error) || !(routing->members.group = group_find(config, &error)))
        return report_add_error(call->report, &error);
    const char *counted = config->autocommit_statement_regex;
    if (counted && !(routing->counted_statements = pattern_compile(counted)))
        return report_add_no_memory(call->report);
    return backends_open(&routing->backends, config, call);
}

static void end_session(struct routing *routing)
{
    struct backends *backends = &routing->backends;
    const struct pinned_state *pinned = &routing->session->pinned;
    fall_back_abandon(&routing->fall_back);
    /* A reset leaves a role in force, and what cannot be named might be one. */
    if (backends->current && (pinned->unseen || pinned_state_has(pinned, PIN_ROLE)))
        backend_close(backends_release(backends));
    else if (backends->current)
        backends_keep_spare(backends, backends_release(backends));
    request_free(&routing->split.last_replica_read);
    memset(&routing->split, 0, sizeof routing->split);
    memset(&routing->fresh_reads, 0, sizeof routing->fresh_reads);
}

void routing_close(struct routing *routing)
{
    if (routing->backends.pool)
        routing_refresh_members(routing);
    end_session(routing);
    backends_close(&routing->backends, &routing->members);
    member_list_free(&routing->members);
    pattern_free(routing->counted_statements);
    config_release(routing->config);
}

void routing_reset(struct routing *routing)
{
    routing->blameless_host = backends_host(&routing->backends);
    end_session(routing);
    backends_reset_spares(&routing->backends, &routing->members);
    routing->is_new_session = routing->is_dead = true;
}

void routing_set_strategy(struct routing *routing, struct turnout_strategy strategy)
{
    routing->strategy = strategy;
}

enum role routing_role_of(const struct routing *routing, const struct member *member)
{
    return routing->mode->role_of ? routing->mode->role_of(routing, member) : ROLE_SOURCE;
}

const char *role_name(enum role role)
{
    static const char *const names[] = {"source", "replica", "primary", "secondary"};
    return names[role];
}

void routing_prepare_to_leave(struct routing *routing)
{
    if (routing->backends.current)
        insert_id_check_link(routing->backends.current, routing->session);
}

void routing_lose_link(struct routing *routing)
{
    session_note_lost_link(routing->session);
    backend_close(backends_release(&routing->backends));
}

static void leave(struct routing *routing, const struct host *next)
{
    const struct backend *old = routing->backends.current;
    if (routing->mode->keeps_spares && !old->failed && old->host != next &&
        !backend_is_worn_out(old) && member_list_has(&routing->members, old->host) &&
        session_is_free_to_move(routing->session))
        backends_keep_spare(&routing->backends, backends_release(&routing->backends));
    else
        routing_lose_link(routing);
}

static void note_move(struct routing *routing, const char *to, const char *why)
{
    const char *from = routing->backends.last_traits.label;
    if (!from) {
        log_line(&routing->config->log, LOG_LEVEL_DEBUG, "connected to %s", to);
        return;
    }
    routing->moves++;
    (void)snprintf(routing->last_move, sizeof routing->last_move, "%s", why);
    log_line(&routing->config->log, LOG_LEVEL_INFO, "moved from %s to %s: %s", from, to, why);
}

void routing_arrive(struct routing *routing, struct backend *backend, const struct member *member,
                    enum role role, const char *why)
{
    if (backend != routing->backends.current) {
        if (routing->backends.current)
            leave(routing, backend->host);
        note_move(routing, backend->host->label, why);
        backends_use(&routing->backends, backend, &routing->members);
    }
    if (role != ROLE_SECONDARY)
        fall_back_abandon(&routing->fall_back);
    else if (routing->role != ROLE_SECONDARY)
        fall_back_restart(&routing->fall_back);
    if (role != ROLE_REPLICA)
        routing->promoted = member->is_replica ? member->host : NULL;
    routing->role = role;
    routing->primary = routing->members.items[0].host;
    routing->is_misplaced = routing->is_dead = routing->is_new_session = false;
    routing->failed_host = routing->blameless_host = NULL;
    routing_settle_balance(routing);
}

void routing_keep_replica(struct routing *routing, struct backend *backend)
{
    backends_keep_spare(&routing->backends, backend);
    routing->balances[true].last_host = backend->host;
}

void routing_note_failure(struct routing *routing, bool blames_host)
{
    struct host *host = routing->backends.current->host;
    log_line(&routing->config->log, LOG_LEVEL_WARNING, "%s",
             routing->session->last_failure.message);
    routing_lose_link(routing);
    routing->failed_host = blames_host ? host : NULL;
    routing->blameless_host = blames_host ? NULL : host;
    if (blames_host)
        backends_blame(&routing->backends, host);
}

void routing_note_demotion(struct routing *routing)
{
    struct host *host = routing->backends.current->host;
    session_note_failure(routing->session, "%s has become read-only", host->label);
    log_line(&routing->config->log, LOG_LEVEL_WARNING, "%s",
             routing->session->last_failure.message);
    host_note_read_only(host, true);
    pool_drop_host(host);
    routing->seeks_writable = true;
}

void routing_note_dead(struct routing *routing)
{
    routing->is_dead = true;
}

void routing_put_off_moves(struct routing *routing)
{
    routing->next_move_at = clock_deadline(RETRY_MOVE_AFTER);
}

void routing_rest_replicas(struct routing *routing)
{
    routing->replicas_rest_until = clock_now() + routing->config->wait_reconnect_timeout;
}

void routing_count_transaction(struct routing *routing)
{
    routing->balances[routing_is_on_replica(routing)].is_due = true;
}

void routing_count_statement(struct routing *routing, const struct parsed_statement *statement)
{
    struct balance *balance = &routing->balances[routing_is_on_replica(routing)];
    unsigned threshold = routing->config->autocommit_statement_threshold;
    struct span sql = statement->key.sql;
    if (sql_ends_transaction(&statement->facts)) {
        balance->is_due = true;
        return;
    }
    fall_back_count_execution(&routing->fall_back);
    /* As in Java, the expression has to match the whole statement. */
    if (threshold > 0 && routing->session->settings.autocommit &&
        (!routing->counted_statements ||
         pattern_matches_whole(routing->counted_statements, sql.data, sql.size)))
        balance->is_due |= ++balance->statements >= threshold;
}

void routing_settle_balance(struct routing *routing)
{
    struct balance *balance = &routing->balances[routing_is_on_replica(routing)];
    struct host *host = backends_host(&routing->backends);
    if (balance->is_due || balance->last_host != host)
        *balance = (struct balance){.last_host = host};
}

static bool is_misplaced(const struct routing *routing)
{
    const struct member_list *members = &routing->members;
    size_t index = member_list_index(members, routing->backends.current->host);
    return index == PICK_NONE ||
           routing_role_of(routing, &members->items[index]) != routing->role ||
           (routing->role == ROLE_SECONDARY && members->items[0].host != routing->primary);
}

bool routing_load_members(struct routing *routing, struct waiter *waiter, struct error *error)
{
    if (!member_list_load(&routing->members, routing->config, waiter, error))
        return false;
    size_t promoted = member_list_index(&routing->members, routing->promoted);
    if (promoted == PICK_NONE || !routing->members.items[promoted].is_replica)
        routing->promoted = NULL;
    routing->is_misplaced = routing->backends.current && is_misplaced(routing);
    routing->replicas_rest_until = routing->next_move_at = 0;
    backends_keep_to(&routing->backends, &routing->members);
    return true;
}

void routing_follow_group(struct routing *routing)
{
    struct error unheard;
    if (!routing->config->dns_srv && !member_list_is_current(&routing->members))
        routing_load_members(routing, NULL, &unheard);
}

void routing_refresh_members(struct routing *routing)
{
    group_refresh(routing->members.group, routing->config);
    routing_follow_group(routing);
}
