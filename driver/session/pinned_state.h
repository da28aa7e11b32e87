/*
 * Session state that cannot be carried: what ties a connection to its link, and has to be reported
 * if the link goes. Whatever cannot be named or kept track of counts as held for good.
 */
#ifndef TURNOUT_SESSION_PINNED_STATE_H
#define TURNOUT_SESSION_PINNED_STATE_H

#include "sql/facts.h"
#include "wire/param.h"

enum {
    HOLDS_MAX_NAMES = 1024,
    HOLDS_TEXT_SIZE = 512,
};

struct hold {
    enum pin_kind kind;
    char *name;
    uint64_t count; /* a named lock is released as often as it was taken */
};

/* Zeroed, it holds nothing. */
struct holds {
    struct hold *named;
    size_t count;
    unsigned unnamed; /* a bit for each kind */
    bool unseen;      /* the server reported a change that the SQL text does not explain */
};

/* `params` may be NULL. Without `completed`, only what may have been taken counts. */
void holds_apply(struct holds *holds, const struct sql_facts *facts, const char *database,
                 const struct wire_param *params, bool completed);

static inline bool holds_any(const struct holds *holds)
{
    return holds->count > 0 || holds->unnamed != 0 || holds->unseen;
}

bool holds_have(const struct holds *holds, enum pin_kind kind);

/* For people: "temporary tables (shop.cart), user variables (@n, @m)". */
void holds_describe(const struct holds *holds, char text[HOLDS_TEXT_SIZE]);

/* Leaves it holding nothing. */
void holds_free(struct holds *holds);

#endif
