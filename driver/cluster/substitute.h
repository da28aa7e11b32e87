/* A request as plain SQL text, for when a server will not or should not prepare it. */
#ifndef TURNOUT_CLUSTER_SUBSTITUTE_H
#define TURNOUT_CLUSTER_SUBSTITUTE_H

#include "cluster/request.h"

/* Appends the statement with literals for its markers, and in bulk its row repeated. */
bool substitute_params(struct buffer *sql, const char *charset, const struct request *request,
                       struct error *error);

#endif
