/*
 * One logged-in connection to one server. Commands are queued, flushed together, and their
 * replies read in the same order. A link that has failed stays failed, and it never retries.
 */
#ifndef TURNOUT_LINK_LINK_H
#define TURNOUT_LINK_LINK_H

#include "config/link_options.h"
#include "link/attempt.h"
#include "link/command.h"
#include "link/resolve.h"
#include "link/waiter.h"
#include "wire/column.h"
#include "wire/ok.h"
#include "wire/server.h"

struct link;

/*
 * Connects and logs in, with utf8mb4 as the character set. `host` is the name that TLS checks.
 * `options` is copied, but not its text. On success `waiter` is the link's, as by link_set_waiter.
 */
enum link_attempt link_open(struct link **link, const char *host, const struct address *address,
                            const struct link_options *options, struct waiter *waiter,
                            struct error *error);

/* Never blocks. Says goodbye only on a healthy link, in the process that opened it. Takes NULL. */
void link_close(struct link *link);

/* Borrowed: it must be valid whenever the link is asked to flush or read. */
void link_set_waiter(struct link *link, struct waiter *waiter);

const struct wire_server *link_server(const struct link *link);
const struct address *link_peer(const struct link *link);

/* The TLS version and cipher, for people; NULL on a plain link. */
const char *link_tls_description(const struct link *link);

/*
 * For a link with no reply outstanding, without blocking: whether the server has neither closed
 * it nor sent anything unasked. If it has, the link fails. It fails in a forked child too.
 */
bool link_check_idle(struct link *link);

/*
 * For a waiter, without blocking or consuming: whether new bytes, or the end of the stream, have
 * arrived. The part of a packet or TLS record that is already here does not count.
 */
bool link_has_input(const struct link *link);

/*
 * Copies the command behind those already queued. False, with the link unharmed, nothing queued
 * and link_error set, when memory runs out or the command is over the packet limit.
 */
bool link_queue(struct link *link, const struct link_command *command);

/* The server's max_allowed_packet, once known: past it the server would drop the link. */
void link_set_packet_limit(struct link *link, size_t limit);

enum link_flush {
    LINK_SENT,
    LINK_NOT_SENT,    /* the link failed before a byte left; always so in a forked child */
    LINK_PARTLY_SENT, /* the link failed later */
};

enum link_flush link_flush(struct link *link);

enum link_status {
    LINK_ROWS,    /* columns were read and rows follow, or a row was read */
    LINK_DONE,    /* the result has ended: see link_ok */
    LINK_REFUSED, /* the reply ended in an error, and the link is still in step: see link_error */
    LINK_FAILED,  /* see link_error */
};

/*
 * Reads the start of the next result. On LINK_ROWS, `*columns` describes them. For an execute,
 * pass the statement's columns as last known: the server may skip sending them again. A list that
 * is replaced is released, and the caller owns a reference to the new one.
 */
enum link_status link_read_result(struct link *link, struct wire_columns **columns);

/*
 * For right after LINK_REFUSED. If the link refused a file and the server went on with a batch,
 * gives once the sum of the results that were passed over, valid as link_ok's. Otherwise NULL.
 */
const struct wire_ok *link_take_passed_over(struct link *link);

/* `row` borrows the receive buffer until the link is next used. */
enum link_status link_read_row(struct link *link, struct span *row);

struct link_prepared {
    uint32_t id;
    size_t param_count;
    struct wire_columns *columns; /* NULL when there are none */
    struct wire_columns *markers; /* likewise, and unless the server keeps_first_types */
};

/* Reads the reply to LINK_PREPARE; LINK_DONE leaves link_ok as it was. */
enum link_status link_read_prepared(struct link *link, struct link_prepared *prepared);

void link_prepared_free(struct link_prepared *prepared);

/* The last OK, at first the login's. Its spans are valid until the link is next used. */
const struct wire_ok *link_ok(const struct link *link);

const struct error *link_error(const struct link *link);
bool link_has_failed(const struct link *link);

#endif
