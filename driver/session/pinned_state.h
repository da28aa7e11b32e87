/*
 * Session state that cannot be applied to another link: it pins a connection to its link, and has
 * to be reported if that goes. Whatever cannot be named or kept track of pins it for good.
 */
#ifndef TURNOUT_SESSION_PINNED_STATE_H
#define TURNOUT_SESSION_PINNED_STATE_H

#include "sql/facts.h"
#include "wire/param.h"

enum {
    PINNED_MAX_NAMES = 1024,
    PINNED_TEXT_SIZE = 512,
};

struct pin {
    enum pin_kind kind;
    char *name;
    uint64_t count; /* a named lock is released as often as it was taken */
};

/* Zeroed, it holds nothing. */
struct pinned_state {
    struct pin *named;
    size_t count;
    unsigned unnamed; /* a bit for each kind */
    bool unseen;      /* the server reported a change that the SQL text does not explain */
};

/* `params` may be NULL. Without `completed`, only what may have been taken counts. */
void pinned_state_apply(struct pinned_state *state, const struct sql_facts *facts,
                        const char *database, const struct wire_param *params, bool completed);

static inline void pinned_state_add_unseen(struct pinned_state *state)
{
    state->unseen = true;
}

static inline bool pinned_state_any(const struct pinned_state *state)
{
    return state->count > 0 || state->unnamed != 0 || state->unseen;
}

bool pinned_state_has(const struct pinned_state *state, enum pin_kind kind);

/* For people: "temporary tables (shop.cart), user variables (@n, @m)". */
void pinned_state_describe(const struct pinned_state *state, char text[PINNED_TEXT_SIZE]);

/* Leaves it holding nothing. */
void pinned_state_free(struct pinned_state *state);

#endif
