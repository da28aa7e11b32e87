/*
 * Turnout's additions to ODBC: native error codes, connection attributes, and the callback for
 * an application's own balancing strategy. No library needs linking: all of it goes through
 * SQLSetConnectAttr, SQLGetConnectAttr and SQLGetDiagRec.
 */
#ifndef TURNOUT_H
#define TURNOUT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* With 25S03 or 08007: the link failed, and the statement or commit may have taken effect. */
#define TURNOUT_ERROR_OUTCOME_UNKNOWN 50001
/* With 25S03: the link failed, and the open transaction was rolled back. */
#define TURNOUT_ERROR_ROLLED_BACK 50002
/* With 08S02: temporary tables, user variables or locks went with the link. */
#define TURNOUT_ERROR_STATE_LOST 50003

/* Get, text: the host in use, as host:port or a socket's path. */
#define TURNOUT_ATTR_CURRENT_HOST 0x4101
/* Set, SQL_IS_POINTER: a struct turnout_strategy, which is copied; NULL for the DSN's strategy. */
#define TURNOUT_ATTR_STRATEGY 0x4102
/* Set, text: one host, written as in SERVER. Changes the list of this connection's group. */
#define TURNOUT_ATTR_ADD_HOST 0x4103
#define TURNOUT_ATTR_REMOVE_HOST 0x4104
#define TURNOUT_ATTR_PROMOTE_HOST 0x4105
/* Set, any integer: closes this connection's pool's idle links, and the others as they return. */
#define TURNOUT_ATTR_CLEAR_POOL 0x4106

struct turnout_host {
    const char *name;         /* host:port, or a socket's path */
    int is_replica;           /* the role that the host list gives it */
    unsigned links_in_use;    /* by this process */
    int64_t response_time_us; /* moving average; negative until measured */
};

struct turnout_strategy {
    /*
     * Returns the index of the host to use; any value of `count` or more leaves the choice to
     * the DSN's strategy. It runs inside an ODBC call, and must not use that connection.
     */
    size_t (*pick)(void *context, const struct turnout_host *hosts, size_t count);
    void *context;
};

#ifdef __cplusplus
}
#endif

#endif
