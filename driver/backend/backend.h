/*
 * A backend is a link to one server, together with what is known of the session on it. The driver's
 * own small commands run here; none is retried, and each returns LINK_DONE, LINK_REFUSED or
 * LINK_FAILED. A backend that has failed stays failed.
 */
#ifndef TURNOUT_BACKEND_BACKEND_H
#define TURNOUT_BACKEND_BACKEND_H

#include "backend/statement_cache.h"
#include "hosts/member_list.h"
#include "session/backend_session.h"
#include "wire/dialect.h"

enum {
    SERVER_IDENTITY_SIZE = 128
};

#define MISFIT_ROW_MESSAGE "The server sent a row that does not fit its columns"
/* MySQL Router greets with no id, and may change servers under a session that holds no state. */
#define KEEP_SERVER_SQL "@turnout=NULL"
#define SERVER_IDENTITY_SQL "CAST(CONCAT_WS(0x20, @@server_id, @@port, @@hostname) AS BINARY)"

struct backend {
    struct backend *next; /* among spares, or in a pool */
    struct link *link;
    struct host *host;
    struct host *address;  /* the record of the address that the name led to, once needed */
    struct config *config; /* a reference: the link borrows its text */
    unsigned generation;
    struct dialect dialect;
    char identity[SERVER_IDENTITY_SIZE]; /* tells apart servers behind one address */
    unsigned listed_in; /* the version of the host list in which its host was last seen */

    struct backend_session session;
    bool is_reset; /* and not yet set up again */
    bool start_up_chose_database;
    bool keeps_server; /* by KEEP_SERVER_SQL, so that the server's id for it holds */
    bool may_have_lowered_write_timeout;
    uint64_t server_write_timeout; /* in seconds; asked for only then */
    bool server_read_only;         /* when last asked */
    enum {
        READ_ONLY_UNTRIED,
        READ_ONLY_SHOWN,
        READ_ONLY_LACKING, /* the server refuses a read-only session, or ignores it */
    } read_only_support;
    bool has_no_group; /* Group Replication has been found missing */
    struct statement_cache statements;
    struct gtid_position reached;

    int64_t opened_at;
    int64_t opening_took;
    int64_t used_at;
    int64_t suspect_since; /* when probes began for its present silence */

    bool is_sending;
    bool failed;
    struct error error; /* why the last command was refused, or the backend failed */
};

/* How one step on a request's path has ended. */
enum outcome {
    OUTCOME_OK,
    OUTCOME_REFUSED, /* the link is in step; see the backend's error */
    OUTCOME_BROKEN,  /* see the backend's error */
    OUTCOME_AGAIN,   /* nothing has happened that rules out starting over */
    OUTCOME_STOPPED, /* and the error has been reported */
};

static inline enum outcome outcome_of(enum link_status status)
{
    return status == LINK_FAILED ? OUTCOME_BROKEN
                                 : (status == LINK_REFUSED ? OUTCOME_REFUSED : OUTCOME_OK);
}

/* Takes over `link`, even when it returns NULL for lack of memory. */
struct backend *backend_create(struct link *link, struct host *host, struct config *config);
/* Takes NULL. */
void backend_close(struct backend *backend);

/* Lists by `next`. Taking removes the first to `host`, or with NULL to any, if there is one. */
void backend_list_add(struct backend **list, struct backend *backend);
struct backend *backend_list_take(struct backend **list, const struct host *host);
struct backend *backend_list_take_unlisted(struct backend **list,
                                           const struct member_list *members);
void backend_list_close(struct backend *list);

/* Opened before a fork by what is now the parent, which is still using it. */
bool backend_is_inherited(const struct backend *backend);
/* Past connectionLifetime. */
bool backend_is_worn_out(const struct backend *backend);

/* These return LINK_FAILED. The first failure's error is the one that stays. */
enum link_status backend_fail(struct backend *backend, const struct error *error);
enum link_status backend_fail_with(struct backend *backend, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* For an error of the driver's own that leaves the link in step. These return LINK_REFUSED. */
enum link_status backend_refuse(struct backend *backend, const struct error *error);
enum link_status backend_refuse_with(struct backend *backend, const char *sqlstate, int32_t native,
                                     const char *format, ...) __attribute__((format(printf, 4, 5)));

/* Passes on what a read from the link returned, after noting its error if it had one. */
enum link_status backend_note(struct backend *backend, enum link_status status);

/* The server has begun to answer a statement that was started at `started_at`. */
void backend_note_answer(struct backend *backend, int64_t started_at);

/* Fails the backend, and returns false, if its link has closed or holds what nobody asked for. */
bool backend_check_idle(struct backend *backend);

/* For a request's commands. `*sent` is set if any byte may have reached the server. */
enum link_status backend_queue(struct backend *backend, const struct link_command *command);
enum link_status backend_flush(struct backend *backend, bool *sent);

typedef void backend_row_reader(void *context, const struct wire_columns *columns,
                                const struct span *cells);

struct backend_command {
    struct link_command command;
    backend_row_reader *read_row; /* optional */
    void *context;
    bool optional; /* its refusal is not the batch's */
    bool commits;  /* and its refusal reaches the application */
    bool refused;  /* set by backend_run */
};

static inline struct link_command backend_query(const char *sql)
{
    return (struct link_command){.type = LINK_QUERY, .text = span_of(sql)};
}

bool backend_takes_pipelines(const struct backend *backend);

/*
 * Runs them all, in one round trip where the server allows. So each must be harmless whatever
 * those before it answer.
 */
enum link_status backend_run(struct backend *backend, struct backend_command *commands,
                             size_t count);

/* `sql` is NULL when there was no memory to build it, which fails the backend. */
enum link_status backend_ask(struct backend *backend, const char *sql, backend_row_reader *read_row,
                             void *context);

/* For a short statement with no result, and no text of the application's. */
enum link_status backend_tell(struct backend *backend, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The first value of the result, if it is a whole number; `number` is left alone if not. */
enum link_status backend_ask_number(struct backend *backend, const char *sql, uint64_t *number);

/* Brings `session.settings.last_insert_id` up to date. */
enum link_status backend_ask_insert_id(struct backend *backend);

static inline enum error_meaning backend_error_meaning(const struct backend *backend)
{
    return dialect_error_meaning(&backend->session.traits.server, &backend->error);
}

/* Whether a command was refused for what it says, and not for the server's or account's state. */
bool backend_was_not_understood(const struct backend *backend, enum link_status status);

enum link_status backend_ping(struct backend *backend);

/* Never LINK_REFUSED: a link that cannot roll back fails, since closing it does the same. */
enum link_status backend_roll_back(struct backend *backend);

/* An error carries no status, so after one the transaction's state has to be asked for. */
enum link_status backend_ask_status(struct backend *backend);

#endif
