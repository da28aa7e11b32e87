/* Asking a server what session/insert_id.h cannot know about LAST_INSERT_ID(). */
#ifndef TURNOUT_BACKEND_INSERT_ID_CHECK_H
#define TURNOUT_BACKEND_INSERT_ID_CHECK_H

#include "backend/backend.h"
#include "session/session.h"

/* Asks the link in use, if only that knows the value: as before leaving it. */
enum link_status insert_id_check_link(struct backend *backend, struct session *session);

/* Before a statement that reads it: settles, if it can, whether the link was given the right one.
 */
enum link_status insert_id_check_guess(struct backend *backend, struct session *session,
                                       const struct sql_facts *facts);

#endif
