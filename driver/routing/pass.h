/*
 * The steps that a mode makes one pass over the host list of. A step returns SEARCH_EXHAUSTED when
 * the next should be tried, and with SEARCH_FOUND has put its host in use.
 */
#ifndef TURNOUT_ROUTING_PASS_H
#define TURNOUT_ROUTING_PASS_H

#include "routing/order.h"

struct search_goal {
    enum search_reason reason;
    const char *why;                     /* for the log */
    const struct route_request *request; /* after a failure, and to relocate */
    bool one_pass;
    bool only_as_spare; /* at connect: a link to a replica, beside the one in use */
};

struct pass {
    struct routing *routing;
    struct call *call;
    struct search_goal goal;
    const char *sought; /* for the error, unless it is any host */
    bool is_down[HOST_LIST_MAX];
    size_t attempts;
    struct report causes; /* one for each host that it tried */
    struct error error;   /* what ended it early */
};

typedef enum search_result pass_step(struct pass *pass);

/* The backend in use would do as well. */
static inline bool pass_is_optional(const struct pass *pass)
{
    return pass->goal.reason == SEARCH_TO_REBALANCE || pass->goal.reason == SEARCH_TO_RENEW;
}

static inline bool pass_is_by_choice(const struct pass *pass)
{
    return pass_is_optional(pass) || pass->goal.reason == SEARCH_TO_RELOCATE;
}

/* Under a timeout each host gets a share of what is left, so that silent ones cannot use it all. */
struct waiter pass_waiter(struct pass *pass);

/* Only opens a backend to the host at `index`, which pass_settle may then put in use. */
enum search_result pass_open(struct pass *pass, size_t index, enum role role, enum wanted wanted,
                             struct backend **backend);
void pass_settle(struct pass *pass, size_t index, enum role role, struct backend *backend);

enum search_result pass_try_host(struct pass *pass, size_t index, enum wanted wanted);
enum search_result pass_try_hosts(struct pass *pass, enum wanted wanted);

/* As it does once the connection has met a demoted source. */
bool pass_prefers_writable(const struct pass *pass);

/* First `try_writable`, unless it is NULL; then any source, if one would do. */
enum search_result pass_try_sources_after(struct pass *pass, pass_step *try_writable);

/* The whole pass, where all hosts are equal. */
enum search_result pass_try_sources(struct pass *pass);

#endif
