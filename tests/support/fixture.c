#include "support/fixture.h"

#include <stdlib.h>

struct server *server;
struct fleet *fleet;
SQLHDBC dbc;
SQLHSTMT stmt;

static struct relay *relay;

int fixture_start(void **state)
{
    (void)state;
    server = server_start(NULL);
    return 0;
}

int fixture_stop(void **state)
{
    fixture_close(state);
    if (relay)
        relay_destroy(relay);
    if (!fleet || server != fleet->servers[0])
        server_destroy(server);
    fleet_destroy(fleet);
    return 0;
}

void fixture_use_fleet(struct fleet *started)
{
    fleet = started;
    server = fleet->servers[0];
}

struct relay *fixture_relay(void)
{
    if (!relay)
        relay = relay_start(server->address, server->port);
    return relay;
}

void fixture_connect(const char *format, ...)
{
    fixture_close(NULL);
    va_list arguments;
    va_start(arguments, format);
    char *keys = must_format_list(format, arguments);
    va_end(arguments);
    /* The first occurrence of a key counts. */
    dbc = odbc_connect("%s;SERVER=%s", keys, server->host);
    free(keys);
    stmt = odbc_statement(dbc);
}

int fixture_open(void **state)
{
    (void)state;
    fixture_connect("%s", "");
    return 0;
}

int fixture_close(void **state)
{
    (void)state;
    SQLHDBC closing = dbc;
    dbc = NULL;
    stmt = NULL;
    odbc_close(closing);
    return 0;
}
