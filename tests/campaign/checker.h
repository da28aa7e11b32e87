/* Holds what the clients were told against the data, which it reads without the driver. */
#ifndef CAMPAIGN_CHECKER_H
#define CAMPAIGN_CHECKER_H

#include "history.h"
#include "stage.h"

#include <stdatomic.h>

struct violations {
    atomic_uint counts[VIOLATION_COUNT];
};

/* Counts one, and prints the first few of each kind. Any thread may call it. */
void violations_add(struct violations *violations, enum violation kind, const char *format, ...)
    PRINTF_LIKE(3);

unsigned violations_total(const struct violations *violations);

/* `who` names the client in messages. */
void check_history(struct violations *violations, struct server *server,
                   const struct history *history, const char *who);

/* Each balance agrees with its entries, the balances add up, and every server has the same data. */
void check_accounts(struct violations *violations, const struct stage *stage);

#endif
