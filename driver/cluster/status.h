/* The statements that the driver answers itself. Each returns NULL on failure. */
#ifndef TURNOUT_CLUSTER_STATUS_H
#define TURNOUT_CLUSTER_STATUS_H

#include "cluster/reply.h"
#include "cluster/state.h"

/* SHOW TURNOUT STATUS: a name and a value in each row. */
struct cluster_reply *status_show_connection(struct cluster *cluster, struct call *call);

/* SHOW TURNOUT HOSTS: a row for each host of the list. */
struct cluster_reply *status_show_hosts(struct cluster *cluster, struct call *call);

/* Pings every open link, and answers as SELECT 1 would. */
struct cluster_reply *status_ping(struct cluster *cluster, struct call *call);

#endif
