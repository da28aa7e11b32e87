/* One connection through the driver manager, as an application makes it. Start with it zeroed. */
#ifndef TURNOUT_COMMAND_SESSION_H
#define TURNOUT_COMMAND_SESSION_H

#include "base/error.h"

#include <sql.h>

enum {
    SESSION_TEXT_SIZE = 512
};

struct session {
    SQLHENV environment;
    SQLHDBC connection;
    SQLHSTMT statement; /* not NULL while it is open */
    struct error error; /* of the last failure */
};

bool session_open(struct session *session, const char *connection_string);
void session_close(struct session *session);

bool session_query(struct session *session, const char *sql);
bool session_next_row(struct session *session);

/* The row's value under either name of its column; "" for NULL or no such column. */
void session_text(struct session *session, const char *column, const char *other_name,
                  char text[SESSION_TEXT_SIZE]);

#endif
