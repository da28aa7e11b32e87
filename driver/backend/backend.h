/*
 * A link, together with what is known of the session on it. The driver's own small commands run
 * here; none is retried, and each returns LINK_DONE, LINK_REFUSED or LINK_FAILED.
 */
#ifndef TURNOUT_BACKEND_BACKEND_H
#define TURNOUT_BACKEND_BACKEND_H

#include "backend/statement_cache.h"
#include "hosts/gtid.h"
#include "hosts/host.h"
#include "session/settings.h"
#include "wire/dialect.h"

enum {
    LANE_LARGEST_PACKET = 1024 * 1024 * 1024,
    CHARSET_NAME_SIZE = 32,
    SERVER_IDENTITY_SIZE = 128,
};

#define MISFIT_ROW_MESSAGE "The server sent a row that does not fit its columns"
/* MySQL Router greets with no id, and may change servers under a session that holds no state. */
#define KEEP_SERVER_SQL "@turnout=NULL"
#define SERVER_IDENTITY_SQL "CAST(CONCAT_WS(0x20, @@server_id, @@port, @@hostname) AS BINARY)"

/* What the layers above ask about, and may still ask after the link has gone. */
struct lane_traits {
    struct wire_server server;
    const char *label;
    char client_charset[CHARSET_NAME_SIZE];
    char results_charset[CHARSET_NAME_SIZE];
    struct sql_mode sql_mode;
    enum isolation default_isolation;
    size_t packet_limit;
    unsigned table_name_case;
};

struct lane {
    struct lane *next; /* among spares, or in a pool */
    struct link *link;
    struct host *host;
    struct host *address;  /* the record of the address that the name led to, once needed */
    struct config *config; /* a reference: the link borrows its text */
    unsigned generation;
    struct dialect dialect;
    struct lane_traits traits;
    char identity[SERVER_IDENTITY_SIZE]; /* tells apart servers behind one address */

    struct session_settings settings; /* as they are on the server */
    uint64_t session_stamp;
    uint64_t last_draw; /* the connection's `draws`, as of the last on this link */
    uint16_t status;
    bool is_reset; /* and not yet set up again */
    bool start_up_chose_database;
    bool keeps_server; /* by KEEP_SERVER_SQL, so that the server's id for it holds */
    bool may_have_lowered_write_timeout;
    uint64_t server_write_timeout; /* in seconds; asked for only then */
    bool hides_status;             /* its OKs say nothing of autocommit or transactions */
    bool tracks_transactions;
    bool reports_gtids;    /* it has been seen to */
    bool server_read_only; /* when last asked */
    enum {
        READ_ONLY_UNTRIED,
        READ_ONLY_SHOWN,
        READ_ONLY_LACKING, /* the server refuses a read-only session, or ignores it */
    } read_only_support;
    bool has_no_group; /* Group Replication has been found missing */
    struct prepared_cache prepared;
    struct gtid_position reached;

    int64_t opened_at;
    int64_t opening_took;
    int64_t used_at;
    int64_t idle_limit; /* wait_timeout; 0 when unknown */

    bool is_sending;
    bool failed;
    struct error error; /* why the last command was refused, or the lane failed */
};

/* Takes over `link`, even when it returns NULL for lack of memory. */
struct lane *lane_create(struct link *link, struct host *host, struct config *config);
/* Takes NULL. */
void lane_close(struct lane *lane);

/* Opened before a fork by what is now the parent, which is still using it. */
bool lane_is_inherited(const struct lane *lane);
/* Past connectionLifetime. */
bool lane_is_worn_out(const struct lane *lane);

/* Both return LINK_FAILED, and the lane stays failed. */
enum link_status lane_fail(struct lane *lane, const struct error *error);
enum link_status lane_fail_no_memory(struct lane *lane);

/* For an error of the driver's own that leaves the link in step. Returns LINK_REFUSED. */
enum link_status lane_refuse(struct lane *lane, const struct error *error);

/* Passes on what a read from the link returned, after noting its error if it had one. */
enum link_status lane_note(struct lane *lane, enum link_status status);

/* As link_check_idle. */
bool lane_is_idle(struct lane *lane);

/* Splits a row that came from the link; one that does not fit its columns fails the lane. */
bool lane_split_row(struct lane *lane, struct span row, const struct wire_columns *columns,
                    bool binary, struct span *cells);

/* Keeps the lane's picture of the session true. */
void lane_note_status(struct lane *lane, uint16_t status);
/* Does nothing unless the server `hides_status`: stands in for its two flags from now on. */
void lane_assume_status(struct lane *lane, uint16_t flags);
void lane_note_variable(struct lane *lane, struct span name, struct span value);

void lane_note_ok(struct lane *lane, const struct wire_ok *ok);

typedef void lane_row_reader(void *context, const struct wire_columns *columns,
                             const struct span *cells);

struct lane_command {
    struct link_command command;
    lane_row_reader *read_row; /* optional */
    void *context;
    bool optional; /* its refusal is not the batch's */
    bool commits;  /* and its refusal reaches the application */
    bool refused;  /* set by lane_run */
};

static inline struct lane_command lane_query(const char *sql)
{
    return (struct lane_command){.command = {.type = LINK_QUERY, .text = span_of(sql)}};
}

bool lane_pipelines(const struct lane *lane);

/*
 * Runs them all, in one round trip where the server allows. So each must be harmless whatever
 * those before it answer.
 */
enum link_status lane_run(struct lane *lane, struct lane_command *commands, size_t count);

/* `sql` is NULL when there was no memory to build it, which fails the lane. */
enum link_status lane_ask(struct lane *lane, const char *sql, lane_row_reader *read_row,
                          void *context);

/* For a short statement with no result, and no text of the application's. */
enum link_status lane_tell(struct lane *lane, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The first value of the result, if it is a whole number; `number` is left alone if not. */
enum link_status lane_ask_number(struct lane *lane, const char *sql, uint64_t *number);

/* Brings `settings.last_insert_id` up to date. */
enum link_status lane_ask_insert_id(struct lane *lane);

/* Whether a command was refused for what it says, and not for the server's or account's state. */
bool lane_was_not_understood(const struct lane *lane, enum link_status status);

enum link_status lane_ping(struct lane *lane);

/* Never LINK_REFUSED: a link that cannot roll back fails, since closing it does the same. */
enum link_status lane_roll_back(struct lane *lane);

/* An error carries no status, so after one the transaction's state has to be asked for. */
enum link_status lane_ask_status(struct lane *lane);

static inline bool lane_in_transaction(const struct lane *lane)
{
    return lane->status & WIRE_STATUS_IN_TRANSACTION;
}

#endif
