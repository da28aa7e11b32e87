/*
 * Where one connection stands among its hosts. Others read this, and change it only through these
 * functions. Nothing here searches: route.h does that.
 */
#ifndef TURNOUT_ROUTING_ROUTING_H
#define TURNOUT_ROUTING_ROUTING_H

#include "backend/backends.h"
#include "platform/pattern.h"
#include "routing/fall_back.h"
#include "routing/mode.h"
#include "session/session.h"
#include "turnout.h"

struct balance {
    struct host *last_host;
    unsigned statements;
    bool is_due;
};

struct routing {
    struct config *config;
    const struct mode *mode;
    struct session *session;
    struct member_list members;
    struct backends backends;
    struct fall_back fall_back;

    /* These describe the backend in use, or the last one. */
    enum role role;
    bool is_misplaced;    /* the host list has changed under it */
    struct host *primary; /* the list's first host, when it was chosen */
    bool is_new_session;  /* there has been none yet */
    bool is_dead;         /* a search for the next found nothing */

    struct host *failed_host;
    struct host *blameless_host; /* its link ended through no fault of its own */
    struct host *promoted;       /* a replica of the list that serves as the source */
    bool seeks_writable;         /* it has met a demoted source */
    int64_t replicas_rest_until;
    int64_t next_move_at; /* after a move that it wanted has failed */

    struct turnout_strategy strategy;
    struct pattern *counted_statements;
    struct balance balances[2]; /* balancing goes on apart among sources and among replicas */

    uint64_t moves;
    char last_move[ERROR_MESSAGE_SIZE];

    /* These two last as long as the session, and belong to the modules of their names. */
    struct {
        struct gtid_position written;
        struct host *written_on; /* the host of the last of those writes */
    } fresh_reads;
    struct {
        struct request last_replica_read;
        bool source_has_warnings;
    } split;
};

/* On a zeroed one. Joins the host list's group and the pool. It must be closed, even if it fails.
 */
bool routing_open(struct routing *routing, struct config *config, const struct mode *mode,
                  struct session *session, struct call *call);

/* Both come before the session ends. A reset keeps the links that can serve a new one. */
void routing_close(struct routing *routing);
void routing_reset(struct routing *routing);

void routing_set_strategy(struct routing *routing, struct turnout_strategy strategy);

enum role routing_role_of(const struct routing *routing, const struct member *member);
const char *role_name(enum role role);

static inline bool routing_is_on_replica(const struct routing *routing)
{
    return routing->role == ROLE_REPLICA;
}

/* Whether a session there is read-only whatever the application asks. */
static inline bool routing_forces_read_only(const struct routing *routing, enum role role)
{
    return role == ROLE_REPLICA || (role == ROLE_SECONDARY && routing->config->fail_over_read_only);
}

/* Whether the session on the backend in use has to be. */
static inline bool routing_is_read_only(const struct routing *routing)
{
    return routing->session->settings.read_only || routing_forces_read_only(routing, routing->role);
}

/* Before leaving a backend that still works: asks it for what only the server knows. */
void routing_prepare_to_leave(struct routing *routing);

/* Puts `backend` in use, if it is not yet. The old one is kept if it may serve again. */
void routing_arrive(struct routing *routing, struct backend *backend, const struct member *member,
                    enum role role, const char *why);

/* For a replica's link that is not needed yet. */
void routing_keep_replica(struct routing *routing, struct backend *backend);

/* Closes the backend in use, and tells the session. */
void routing_lose_link(struct routing *routing);

/* The same for one that has failed, which decides where the next search begins. */
void routing_note_failure(struct routing *routing, bool blames_host);

/* The host in use has become read-only. */
void routing_note_demotion(struct routing *routing);

void routing_note_dead(struct routing *routing);
void routing_put_off_moves(struct routing *routing);
void routing_rest_replicas(struct routing *routing);

/* Towards fall-back and rebalancing. */
void routing_count_statement(struct routing *routing, const struct parsed_statement *statement);
void routing_count_transaction(struct routing *routing);

/* Starts the count towards the next rebalancing again, on the host in use. */
void routing_settle_balance(struct routing *routing);

/* As member_list_load. Closes the links whose hosts have left, but for the one in use. */
bool routing_load_members(struct routing *routing, struct waiter *waiter, struct error *error);

/* The same, if the group has changed; a list that cannot be loaded waits for the next time. */
void routing_follow_group(struct routing *routing);

/* The same, after a look at the hosts file. */
void routing_refresh_members(struct routing *routing);

#endif
