/* A statement and its parameters: all that is needed to send it, now or again later. */
#ifndef TURNOUT_SESSION_REQUEST_H
#define TURNOUT_SESSION_REQUEST_H

#include "session/backend_session.h"
#include "sql/facts.h"
#include "wire/column.h"
#include "wire/param.h"

enum statement_origin {
    ORIGIN_DIRECT,   /* the application's, to run once */
    ORIGIN_PREPARED, /* the application's, to run many times */
    ORIGIN_DRIVER,   /* the driver's own read, such as a catalog query: always safe to run again */
};

/* A server parses a statement once, in the database and under the variables of that moment. */
struct statement_key {
    struct span sql;
    const char *database;
    uint64_t variables_stamp;
};

/* Shared by counting references, since a journal may need it after the application is done. */
struct parsed_statement {
    unsigned references;
    enum statement_origin origin;
    struct statement_key key; /* its text ends with a NUL */
    struct sql_mode mode;     /* under which the facts were read */
    const char *charset;      /* of its text */
    struct sql_facts facts;

    bool not_preparable; /* a server has said so, or it is not worth it */
    bool is_described;   /* `columns` came from a server for this very statement */
    struct wire_columns *columns;

    enum {
        BULK_UNEXAMINED,
        BULK_UNTRIED,
        BULK_FIT,
        BULK_UNFIT,
    } bulk;
    struct span row; /* within its text: what an INSERT repeats for each row in bulk */
};

/* Copies `sql`, and reads it as the session now would. NULL when memory runs out. */
struct parsed_statement *parsed_statement_create(struct span sql, enum statement_origin origin,
                                                 const struct session_settings *settings,
                                                 const struct server_traits *traits);
struct parsed_statement *parsed_statement_retain(struct parsed_statement *statement);
/* Takes NULL. */
void parsed_statement_release(struct parsed_statement *statement);
void parsed_statement_set_columns(struct parsed_statement *statement, struct wire_columns *columns);

struct request_arguments {
    const struct wire_param *params; /* one for each marker; needed only during the call */
    bool wants_out_params;           /* see cluster_reply_out_params */
    /*
     * 0, unless cluster_statement_bulk_room allows bulk: `params` then holds this many rows. Unless
     * the call fails, all were applied, or none was and the result says `is_undone`.
     */
    size_t row_count;
    bool wants_warnings_by_row; /* so rows that raise one are undone, if they can be */
};

/* What one execution in bulk may hold just now. */
struct bulk_room {
    size_t bytes; /* of values, and `row_overhead` for each row; 0 rules bulk out */
    size_t row_overhead;
    bool needs_trial; /* only one row, until one has shown that its writes can be undone */
};

enum protocol {
    PROTOCOL_UNDECIDED,
    PROTOCOL_TEXT,
    PROTOCOL_BINARY,
};

struct request {
    struct parsed_statement *statement;
    struct request_arguments arguments;
    enum protocol protocol;   /* rows compare only within one, so a second sending keeps it */
    uint64_t variables_stamp; /* of those that it first ran under, as a replay will */
    bool is_kept;             /* it owns its parameters, and a reference to the statement */
};

static inline size_t request_row_count(const struct request *request)
{
    return request->arguments.row_count > 1 ? request->arguments.row_count : 1;
}

/* How much memory keeping it takes. */
size_t request_size(const struct request *request);

/* Makes the request independent of its caller. False, with it unchanged, if memory runs out. */
bool request_keep(struct request *request);

/* Leaves it zeroed. */
void request_free(struct request *request);

#endif
