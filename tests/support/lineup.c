#include "support/lineup.h"

#include "support/sandbox.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_HANDLES = 512,
    VALUE_SIZE = 1024,
};

struct lineup lineup;

static pthread_mutex_t handles_lock = PTHREAD_MUTEX_INITIALIZER;
static SQLHDBC handles[MAX_HANDLES];

void lineup_create_table(void)
{
    server_sql(server, "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, note VARCHAR(100))");
}

int lineup_start_server(void **state)
{
    fixture_start(state);
    lineup_create_table();
    return 0;
}

/* For LeakSanitizer, since unixODBC's pool leaks iconv handles. */
const char *__lsan_default_suppressions(void)
{
    return "leak:iconv_open";
}

const char *lineup_pool(void)
{
    return getenv("TURNOUT_MANAGERS_POOL") ? "DRIVER=Turnout;" : "pooling=true;";
}

static void pool_choose(void)
{
    odbc_use_private_files();
    if (getenv("TURNOUT_MANAGERS_POOL"))
        free(sandbox_write("odbcinst.ini", "a", "CPTimeout = 600\n[ODBC]\nPooling = Yes\n"));
}

int lineup_begin_case(void **state)
{
    (void)state;
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, pool_choose);
    server_sql(server, "DELETE FROM t");
    for (int i = 0; i < LINEUP_SIZE; i++) {
        const struct server *behind = fleet ? fleet->servers[i % fleet->count] : server;
        lineup.relays[i] = relay_start(behind->address, behind->port);
        lineup.host[i] = relay_host(lineup.relays[i]);
    }
    must_print(lineup.hosts, sizeof lineup.hosts, "%s,%s,%s", lineup.host[0], lineup.host[1],
               lineup.host[2]);
    return 0;
}

int lineup_begin_fleet_case(void **state)
{
    fleet_restore(fleet);
    lineup_begin_case(state);
    fleet_wait_replicated(fleet);
    return 0;
}

int lineup_end_case(void **state)
{
    for (int i = 0; i < LINEUP_SIZE; i++)
        relay_reset(lineup.relays[i]);
    fixture_close(state);
    for (int i = 0; i < MAX_HANDLES; i++) {
        if (handles[i])
            lineup_close(handles[i]);
    }
    for (int i = 0; i < LINEUP_SIZE; i++)
        relay_destroy(lineup.relays[i]);
    return 0;
}

static void handle_replace(SQLHDBC old, SQLHDBC new)
{
    pthread_mutex_lock(&handles_lock);
    int place = 0;
    while (place < MAX_HANDLES && handles[place] != old)
        place++;
    if (place < MAX_HANDLES)
        handles[place] = new;
    pthread_mutex_unlock(&handles_lock);
    if (place == MAX_HANDLES)
        support_fail("too many connections, or one that the lineup did not open");
}

SQLHDBC lineup_allocate(void)
{
    SQLHDBC dbc = odbc_allocate();
    handle_replace(NULL, dbc);
    return dbc;
}

void lineup_close(SQLHDBC dbc)
{
    handle_replace(dbc, NULL);
    odbc_close(dbc);
}

/* The first occurrence of a key counts, so the case's own come first. */
static SQLRETURN connect_list(SQLHDBC dbc, const char *format, va_list arguments)
{
    char *keys = must_format_list(format, arguments);
    bool lists_elsewhere = strstr(keys, "URL=") || strstr(keys, "hostsFile=");
    SQLRETURN result =
        odbc_try_connect(dbc, "%s;SSLMODE=DISABLED;%s%s%s", keys,
                         installation()->is_mysql8 ? "GET_SERVER_PUBLIC_KEY=1;" : "",
                         lists_elsewhere ? "" : "SERVER=", lists_elsewhere ? "" : lineup.hosts);
    free(keys);
    return result;
}

SQLRETURN lineup_try_connect(SQLHDBC dbc, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    SQLRETURN result = connect_list(dbc, format, arguments);
    va_end(arguments);
    return result;
}

SQLHDBC lineup_connect(const char *format, ...)
{
    SQLHDBC dbc = lineup_allocate();
    va_list arguments;
    va_start(arguments, format);
    SQLRETURN result = connect_list(dbc, format, arguments);
    va_end(arguments);
    assert_returns(DBC, dbc, result, SQL_SUCCESS);
    return dbc;
}

void lineup_reconnect(const char *format, ...)
{
    fixture_close(NULL);
    dbc = odbc_allocate();
    va_list arguments;
    va_start(arguments, format);
    SQLRETURN result = connect_list(dbc, format, arguments);
    va_end(arguments);
    assert_returns(DBC, dbc, result, SQL_SUCCESS);
    stmt = odbc_statement(dbc);
}

const char *lineup_host_of(SQLHDBC dbc)
{
    static _Thread_local char host[VALUE_SIZE];
    assert_ok(DBC, dbc, SQLGetConnectAttr(dbc, TURNOUT_ATTR_CURRENT_HOST, host, sizeof host, NULL));
    return host;
}

int lineup_index_of(SQLHDBC dbc)
{
    const char *host = lineup_host_of(dbc);
    for (int i = 0; i < LINEUP_SIZE; i++) {
        if (strcmp(host, lineup.host[i]) == 0)
            return i;
    }
    support_fail("the current host, \"%s\", is none of %s", host, lineup.hosts);
}

struct relay *lineup_relay_of(SQLHDBC dbc)
{
    return lineup.relays[lineup_index_of(dbc)];
}

int lineup_read(SQLHDBC dbc)
{
    unsigned before[LINEUP_SIZE];
    for (int i = 0; i < LINEUP_SIZE; i++)
        before[i] = relay_counts(lineup.relays[i]).round_trips;
    assert_int_equal(odbc_integer(dbc, "SELECT 7"), 7);
    int index = lineup_index_of(dbc);
    if (relay_counts(lineup.relays[index]).round_trips == before[index])
        support_fail("the driver names %s, which answered nothing", lineup.host[index]);
    return index;
}

void lineup_cut(SQLHDBC dbc)
{
    relay_strike(lineup_relay_of(dbc), RELAY_CUT_LINK);
}

void lineup_kill(int index)
{
    relay_strike(lineup.relays[index], RELAY_CUT_HOST);
}

void lineup_mend(int index)
{
    relay_reset(lineup.relays[index]);
}

void lineup_kill_all(void)
{
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup_kill(i);
}

unsigned lineup_connections(int index)
{
    return relay_counts(lineup.relays[index]).connections;
}

unsigned lineup_open_links(int index)
{
    return relay_counts(lineup.relays[index]).open_links;
}

unsigned lineup_faults(void)
{
    unsigned faults = 0;
    for (int i = 0; i < LINEUP_SIZE; i++)
        faults += relay_counts(lineup.relays[i]).faults;
    return faults;
}

const char *lineup_ids(struct server *server)
{
    return server_text(server, "SELECT id FROM t ORDER BY id");
}

const char *lineup_status(SQLHDBC dbc, const char *name)
{
    static _Thread_local char value[VALUE_SIZE];
    SQLHSTMT stmt = odbc_query(dbc, "SHOW TURNOUT STATUS");
    do {
        assert_returns(STMT, stmt, SQLFetch(stmt), SQL_SUCCESS);
        assert_ok(STMT, stmt, SQLGetData(stmt, 1, SQL_C_CHAR, value, sizeof value, NULL));
    } while (strcmp(value, name) != 0);
    SQLLEN length;
    assert_ok(STMT, stmt, SQLGetData(stmt, 2, SQL_C_CHAR, value, sizeof value, &length));
    odbc_free(stmt);
    return length == SQL_NULL_DATA ? "NULL" : value;
}
