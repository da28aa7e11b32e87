#include "support/hosts.h"

#include "turnout.h"

#include <stdio.h>
#include <string.h>

static void add_host(struct hosts *hosts, const struct server *server)
{
    struct relay *relay = relay_start(server->address, server->port);
    size_t size = strlen(hosts->list);
    snprintf(hosts->list + size, sizeof hosts->list - size, "%s%s", size > 0 ? "," : "",
             relay_host(relay));
    hosts->relays[hosts->count++] = relay;
}

struct hosts hosts_of_fleet(const struct fleet *fleet)
{
    struct hosts hosts = {0};
    for (int i = 0; i < fleet->count; i++)
        add_host(&hosts, fleet->servers[i]);
    return hosts;
}

struct hosts hosts_of_server(const struct server *server, int count)
{
    struct hosts hosts = {0};
    for (int i = 0; i < count; i++)
        add_host(&hosts, server);
    return hosts;
}

void hosts_destroy(struct hosts *hosts)
{
    for (int i = 0; i < hosts->count; i++)
        relay_destroy(hosts->relays[i]);
    *hosts = (struct hosts){0};
}

int hosts_current(const struct hosts *hosts, SQLHDBC dbc)
{
    char label[128] = "";
    assert_ok(DBC, dbc,
              SQLGetConnectAttr(dbc, TURNOUT_ATTR_CURRENT_HOST, label, sizeof label, NULL));
    for (int i = 0; i < hosts->count; i++) {
        if (strcmp(label, relay_host(hosts->relays[i])) == 0)
            return i;
    }
    fail_msg("The current host, '%s', is none of %s", label, hosts->list);
    return -1;
}

void hosts_take_down(const struct hosts *hosts, int index)
{
    relay_strike(hosts->relays[index], RELAY_CUT_HOST);
}

void hosts_bring_up(const struct hosts *hosts, int index)
{
    relay_set_door(hosts->relays[index], RELAY_OPEN);
}
