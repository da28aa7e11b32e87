/*
 * One real, throwaway MariaDB or MySQL server on a loopback address. It has the empty database
 * `test`, and is stopped when the program ends, however it ends. SQL sent through this header runs
 * as root over the Unix socket, through MariaDB's client library, so it does not rest on the
 * driver. SQL may be sent from any thread; one thread at a time starts and stops a server.
 */
#ifndef SUPPORT_SERVER_H
#define SUPPORT_SERVER_H

#include "support/fail.h"
#include "support/installation.h"

#include <stdbool.h>
#include <sys/types.h>

/* May read, write and define anything, but has no SUPER, so read_only holds it back. */
#define APP_USER "app"
#define APP_PASSWORD "app-secret"
#define ADMIN_USER "admin"
#define ADMIN_PASSWORD "admin-secret"
#define TEST_DATABASE "test"

struct server_options {
    const char *address;        /* 127.0.0.1 if NULL; any numeric loopback address, such as ::1 */
    int port;                   /* a free one if 0; else another's, on a different address */
    const char *const *options; /* more for mysqld, ending in NULL; they override the defaults */
    bool binlog;                /* with GTIDs */
    bool semi_sync;             /* needs binlog, and installation()->has_semi_sync */
    bool read_only;
    /* TLS is off, unless an option begins with --ssl or --tls, or this leaves it as shipped. */
    bool stock_tls;
};

struct server {
    int id; /* @@server_id: different for each server of the program */
    int port;
    char address[48];
    char host[64];    /* as in SERVER: 127.0.0.1:PORT or [::1]:PORT */
    char socket[108]; /* the Unix socket */
    char folder[96];  /* holds data/ and log; the one place for LOAD DATA INFILE and OUTFILE */
    pid_t pid;        /* 0 while it is down */
    bool frozen;
    bool read_only; /* lasts through a restart */
    bool semi_sync;
    struct command_line command;
    struct admin *admin;
};

/* Returns when the server accepts logins. NULL gives the default options. */
struct server *server_start(const struct server_options *options);
/* Kills it, removes its data and frees it. */
void server_destroy(struct server *server);

/* server_start in steps, for starting several at once. */
struct server *server_create(const struct server_options *options);
void server_launch(struct server *server);
void server_wait_ready(struct server *server);

/* SIGKILL. Returns when its port refuses connections. Nothing happens if it is down. */
void server_kill(struct server *server);
/* Kills it if it is up, then starts it on the same port and data. */
void server_restart(struct server *server);
/* SIGSTOP and SIGCONT. A frozen server's kernel still accepts connections. */
void server_freeze(struct server *server);
void server_thaw(struct server *server);
/* Thaws or restarts it, if it needs that. */
void server_revive(struct server *server);
/* Demotes it, or makes it writable. Connections stay open. */
void server_set_read_only(struct server *server, bool read_only);
/* Whether its commits wait for a replica. Nothing happens unless it is semi-synchronous. */
void server_await_replicas(struct server *server, bool awaits);
/* Ends every session of APP_USER, and waits until they are gone. */
void server_kill_sessions(struct server *server);

/* Runs one statement, or several with semicolons between. An error fails the test. */
void server_sql(struct server *server, const char *format, ...) PRINTF_LIKE(2);
/* The same, but returns the error number, or 0. */
unsigned server_try_sql(struct server *server, const char *format, ...) PRINTF_LIKE(2);
/*
 * The last result as text: "1,a;2,NULL" is two rows of two columns. It lasts until the calling
 * thread has asked for four more, and holds at most 16 KiB.
 */
const char *server_text(struct server *server, const char *format, ...) PRINTF_LIKE(2);
/* The first value, which must be an integer. */
long long server_integer(struct server *server, const char *format, ...) PRINTF_LIKE(2);
/* One column of the result, by name, as server_text gives it. */
const char *server_column(struct server *server, const char *column, const char *sql);
/* A counter of SHOW GLOBAL STATUS. */
long long server_status(struct server *server, const char *name);
/* How many sessions APP_USER has that meet a condition on information_schema.processlist. */
long long server_sessions(struct server *server, const char *condition);

#endif
