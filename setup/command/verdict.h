/* From what the hosts said: where reads and writes would go, and what is wrong. */
#ifndef TURNOUT_COMMAND_VERDICT_H
#define TURNOUT_COMMAND_VERDICT_H

#include "command/probe.h"

struct verdict {
    const struct config *config; /* NULL when no host could be tried */
    struct host_state *hosts;    /* owned */
    size_t count;
    bool writes[HOST_LIST_MAX];
    bool reads[HOST_LIST_MAX]; /* in read-only mode */
    struct findings findings;
};

/* Fills in the routes and adds findings, from `config` and `hosts`. */
void verdict_judge(struct verdict *verdict);
void verdict_free(struct verdict *verdict);

/* What the settings make the host, and what it is. */
const char *verdict_configured_role(const struct verdict *verdict, size_t index);
const char *verdict_actual_role(const struct host_state *host);

/* The hosts that `marks`, its writes or its reads, names. The result may borrow `text`. */
const char *verdict_route_text(const struct verdict *verdict, const bool *marks,
                               struct buffer *text);

#endif
