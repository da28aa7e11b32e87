/* What a cluster is made of. For this layer alone. */
#ifndef TURNOUT_CLUSTER_STATE_H
#define TURNOUT_CLUSTER_STATE_H

#include "backend/wait_limits.h"
#include "hosts/member_list.h"
#include "platform/pattern.h"
#include "session/insert_id.h"
#include "session/pinned_state.h"
#include "session/transaction.h"

/* Balancing goes on apart among sources and among replicas. */
struct balance {
    struct host *last_host;
    unsigned statements;
    bool is_due;
};

struct cluster {
    struct config *config;
    struct group *group;
    struct roster roster;
    struct pool *pool;
    struct turnout_strategy strategy;
    struct pattern *counted_statements;

    /* Links. */
    struct lane *lane; /* in use; NULL between a failure and the next host */
    struct lane *spares;
    struct lane_traits last_traits;
    struct cluster_reply *streaming; /* the reply that is still coming in on `lane` */
    struct watch watch;
    bool is_dead;

    /* Where it stands. These describe `lane`, or the last one. */
    bool on_replica;
    bool on_secondary;
    bool is_misplaced;    /* the host list has changed under it */
    bool follows_commit;  /* nothing has run since a commit or a rollback */
    struct host *primary; /* the list's first host, when the lane was chosen */
    struct host *failed_host;
    struct host *blameless_host; /* its link ended through no fault of its own */
    struct host *promoted;       /* a replica of the list that serves as the source */
    bool seeks_writable;         /* it has met a demoted source */
    struct balance balances[2];  /* by on_replica */
    int64_t replicas_rest_until;
    int64_t next_move_at; /* after a move that it wanted has failed */
    int64_t secondary_since;
    unsigned secondary_executions;
    struct fallback *fallback;

    /* The session. */
    struct session session;
    bool is_new_session; /* it has had no link yet */
    struct insert_id insert_id;
    uint64_t draws;        /* statements that drew from a sequence */
    bool has_last_outcome; /* a statement has run, and left its row count and warnings */
    bool last_outcome_is_lost;
    struct holds holds;
    struct transaction transaction;
    /* SET TRANSACTION READ WRITE has run, and no transaction has been seen to end since. */
    bool next_may_write;
    struct gtid_position written;
    struct host *written_on;          /* the host of the last of those writes */
    struct request last_replica_read; /* under readWriteSplit=auto */
    bool source_has_warnings;

    /* What the application has yet to be told. */
    char lost_state[HOLDS_TEXT_SIZE];
    struct report notices;

    /* For messages, the log and SHOW TURNOUT STATUS. */
    struct error last_failure;
    char last_move[ERROR_MESSAGE_SIZE];
    uint64_t moves;
};

/* As of the last group_refresh. */
static inline bool cluster_roster_is_current(const struct cluster *cluster)
{
    return group_version(cluster->group) == cluster->roster.version;
}

/* A replica that has been promoted serves as the source. */
static inline bool cluster_takes_as_replica(const struct cluster *cluster,
                                            const struct member *member)
{
    return member->is_replica && member->host != cluster->promoted;
}

/* Whether failOverReadOnly overrides the access mode that the application asked for. */
static inline bool cluster_is_held_read_only(const struct cluster *cluster)
{
    return cluster->on_secondary && cluster->config->fail_over_read_only;
}

/* Whether moving would lose something. */
static inline bool cluster_is_pinned(const struct cluster *cluster)
{
    return holds_any(&cluster->holds) || transaction_has_settings(&cluster->transaction);
}

#endif
