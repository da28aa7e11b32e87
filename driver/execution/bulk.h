/*
 * Many rows of an INSERT in one command, with the outcome that they would have had one at a time.
 *
 * A server does not say which of the rows failed or warned. So they run behind a savepoint, or
 * under autocommit in a transaction of their own, and unless all is well they are undone, for the
 * caller to send singly. A statement's first row goes alone, to learn whether what it writes can be
 * undone at all. To the dispatcher all this is one statement.
 */
#ifndef TURNOUT_EXECUTION_BULK_H
#define TURNOUT_EXECUTION_BULK_H

#include "execution/execution.h"

/* As cluster_statement_bulk_room. The first call reads the statement's text. */
struct bulk_room bulk_examine(struct parsed_statement *statement, const struct session *session,
                              const struct backends *backends);

/*
 * After LINK_DONE either `execution->is_undone` is set and the execution is over, or `ok` has the
 * rows' counts. A refusal of several rows has applied none, unless its outcome is called unknown.
 */
enum link_status bulk_send(struct execution *execution, struct wire_ok *ok);

#endif
