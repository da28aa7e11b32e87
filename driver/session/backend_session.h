/*
 * What is known of the session on one link, from what its server has said. It differs from the
 * application's session until that has been applied to the link.
 */
#ifndef TURNOUT_SESSION_BACKEND_SESSION_H
#define TURNOUT_SESSION_BACKEND_SESSION_H

#include "session/settings.h"
#include "sql/mode.h"
#include "wire/ok.h"
#include "wire/protocol.h"
#include "wire/server.h"

enum {
    BACKEND_LARGEST_PACKET = 1024 * 1024 * 1024,
    CHARSET_NAME_SIZE = 32,
};

/* What the ODBC layer asks about, and may still ask after the link has gone. */
struct server_traits {
    struct wire_server server;
    const char *label; /* the host's */
    /* In which it reads SQL and text parameters: "utf8mb4" until a SET NAMES changes it. */
    char client_charset[CHARSET_NAME_SIZE];
    /* In which it sends names and text; "" when each column comes in its own. */
    char results_charset[CHARSET_NAME_SIZE];
    struct sql_mode sql_mode;
    enum isolation default_isolation; /* of a new session, after the DSN's start-up SQL */
    size_t packet_limit;
    unsigned table_name_case; /* lower_case_table_names: 0, 1 or 2 */
};

struct backend_session {
    struct server_traits traits;
    struct session_settings settings; /* of the variables, only the stamp that it has reached */
    uint16_t status;
    uint64_t last_draw; /* the application's session's `draws`, as of the last on this link */
    int64_t idle_limit; /* wait_timeout; 0 when unknown */
    bool hides_status;  /* its OKs say nothing of autocommit or transactions */
    bool tracks_transactions;
    bool reports_gtids; /* it has been seen to */
};

static inline bool is_in_transaction(const struct backend_session *session)
{
    return session->status & WIRE_STATUS_IN_TRANSACTION;
}

/* After a login or a reset, which leaves the database as it was. */
void backend_session_begin(struct backend_session *session, uint16_t status, uint32_t id);

void backend_session_note_charset(struct backend_session *session, struct span name);
void backend_session_note_status(struct backend_session *session, uint16_t status);
void backend_session_note_variable(struct backend_session *session, struct span name,
                                   struct span value);

/* For the driver's own commands. A statement's OK goes to tracking.h. */
void backend_session_note_ok(struct backend_session *session, const struct wire_ok *ok);

/* Does nothing unless the server `hides_status`: stands in for its two flags from now on. */
void backend_session_assume_status(struct backend_session *session, uint16_t flags);

#endif
