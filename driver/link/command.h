/* A command for the server, as link_queue takes it. It borrows all that it points to. */
#ifndef TURNOUT_LINK_COMMAND_H
#define TURNOUT_LINK_COMMAND_H

#include "wire/param.h"

enum link_command_type {
    LINK_QUERY,
    LINK_PREPARE,
    LINK_EXECUTE,
    LINK_EXECUTE_BULK,    /* where the server executes_in_bulk */
    LINK_CLOSE_STATEMENT, /* has no reply */
    LINK_USE_DATABASE,
    LINK_PING,
    LINK_RESET_CONNECTION,
};

#define LINK_LAST_PREPARED UINT32_MAX

struct link_command {
    enum link_command_type type;
    struct span text; /* SQL, or a database's name */
    uint32_t statement_id;
    const struct wire_param *params;
    size_t param_count;
    /* In bulk, `params` holds this many rows; a column's values, NULLs aside, have one type. */
    size_t row_count;
    /*
     * The file that a LOAD DATA LOCAL in the statement names, if any. Queue nothing behind such a
     * command until its reply is read: the server would take it for the file's contents.
     */
    struct span local_file;
};

#endif
