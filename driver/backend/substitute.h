/* A request as plain SQL text, for when a server will not or should not prepare it. */
#ifndef TURNOUT_BACKEND_SUBSTITUTE_H
#define TURNOUT_BACKEND_SUBSTITUTE_H

#include "session/request.h"

/* Appends the statement with literals for its markers, and in bulk its row repeated. */
bool substitute_params(struct buffer *sql, const char *charset, const struct request *request,
                       struct error *error);

/*
 * MySQL drops a time's fraction as it stores it in a string. Returns `params`, or a copy in the
 * empty `room` in which such values are text; the caller checks `room` for failure.
 */
const struct wire_param *substitute_times(struct buffer *room, const struct wire_param *params,
                                          const struct wire_columns *markers);

#endif
