/*
 * A real MySQL Router on 127.0.0.1, in front of a server. It ends TLS itself, as it does when
 * bootstrapped, so it reads every command, and its greeting is its own.
 */
#ifndef SUPPORT_ROUTER_H
#define SUPPORT_ROUTER_H

#include "support/server.h"

struct router_options {
    /* A client's link to the server goes to a pool as soon as it is idle, for any client to take.
     */
    bool shares_connections;
    const struct server *second; /* if set, new links go to each of the two servers in turn */
};

struct router {
    int port;
    char host[64]; /* as in SERVER */
    pid_t pid;
};

/* Why Router cannot run with this server, for a test to print as it skips; NULL if it can. */
const char *router_obstacle(void);

/* The server must offer TLS. Returns when Router takes connections. */
struct router *router_start(const struct server *server, struct router_options options);
/* Kills it and frees it. Nothing happens for NULL. */
void router_destroy(struct router *router);

#endif
