/*
 * Relays that stand for the hosts of a DSN. The driver keeps a host's health for the life of the
 * process, by address and port, so new relays give a case hosts with no past.
 */
#ifndef SUPPORT_HOSTS_H
#define SUPPORT_HOSTS_H

#include "support/fleet.h"
#include "support/odbc.h"
#include "support/relay.h"

struct hosts {
    struct relay *relays[FLEET_MAX_SERVERS];
    int count;
    char list[FLEET_MAX_SERVERS * 64]; /* all of them in order, as in SERVER */
};

/* One for each server of the fleet. */
struct hosts hosts_of_fleet(const struct fleet *fleet);

/* `count` hosts that are all the same server, and so agree on every write at once. */
struct hosts hosts_of_server(const struct server *server, int count);

void hosts_destroy(struct hosts *hosts);

/* The place of the host that the driver says it is using. */
int hosts_current(const struct hosts *hosts, SQLHDBC dbc);

/* As a killed host looks from outside, and as it does once it is back. */
void hosts_take_down(const struct hosts *hosts, int index);
void hosts_bring_up(const struct hosts *hosts, int index);

#endif
