/* A statement and its parameters: all that is needed to send it, now or again later. */
#ifndef TURNOUT_SESSION_REQUEST_H
#define TURNOUT_SESSION_REQUEST_H

#include "backend/statement_cache.h"
#include "cluster/statement.h"

struct cluster_statement {
    unsigned references;
    struct cluster *cluster;
    enum statement_origin origin;
    struct prepared_key key; /* its text follows the statement, and ends with a NUL */
    struct sql_mode mode;    /* under which the facts were read */
    const char *charset;     /* of its text; this follows the statement too */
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

struct cluster_statement *statement_retain(struct cluster_statement *statement);
/* Takes NULL. */
void statement_release(struct cluster_statement *statement);

void statement_set_columns(struct cluster_statement *statement, struct wire_columns *columns);

enum protocol {
    PROTOCOL_UNDECIDED,
    PROTOCOL_TEXT,
    PROTOCOL_BINARY,
};

struct request {
    struct cluster_statement *statement;
    struct request_arguments arguments;
    enum protocol protocol; /* rows compare only within one, so a second sending keeps it */
    uint64_t session_stamp; /* of the variables that it first ran under, as a replay will */
    bool is_kept;           /* it owns its parameters, and a reference to the statement */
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
