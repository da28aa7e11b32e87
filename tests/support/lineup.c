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

static struct hosts hosts;
static pthread_mutex_t handles_lock = PTHREAD_MUTEX_INITIALIZER;
static SQLHDBC handles[MAX_HANDLES];

void lineup_use_fleet(struct fleet *fleet)
{
    odbc_use_private_files();
    if (getenv("TURNOUT_MANAGERS_POOL"))
        free(sandbox_write("odbcinst.ini", "a", "CPTimeout = 600\n[ODBC]\nPooling = Yes\n"));
    lineup.fleet = fleet;
    lineup.server = fleet->servers[0];
    server_sql(lineup.server,
               "CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, note VARCHAR(100))");
}

void lineup_use_server(struct server *server)
{
    struct fleet *fleet = must_allocate(sizeof *fleet);
    fleet_add(fleet, server);
    lineup_use_fleet(fleet);
}

int lineup_start_server(void **state)
{
    (void)state;
    lineup_use_server(server_start(NULL));
    return 0;
}

int lineup_stop(void **state)
{
    (void)state;
    fleet_destroy(lineup.fleet);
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

int lineup_begin_case(void **state)
{
    (void)state;
    server_sql(lineup.server, "DELETE FROM t");
    struct fleet behind = {0};
    for (int i = 0; i < LINEUP_SIZE; i++)
        fleet_add(&behind, lineup.fleet->servers[i % lineup.fleet->count]);
    hosts = hosts_of_fleet(&behind);
    lineup.relays = hosts.relays;
    lineup.hosts = hosts.list;
    for (int i = 0; i < LINEUP_SIZE; i++)
        lineup.host[i] = relay_host(hosts.relays[i]);
    return 0;
}

int lineup_end_case(void **state)
{
    (void)state;
    for (int i = 0; i < LINEUP_SIZE; i++)
        relay_reset(lineup.relays[i]);
    for (int i = 0; i < MAX_HANDLES; i++) {
        if (handles[i])
            lineup_close(handles[i]);
    }
    hosts_destroy(&hosts);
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
        odbc_try_connect(dbc, "%s;SSLMODE=DISABLED;%s%s", keys,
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

const char *lineup_host_of(SQLHDBC dbc)
{
    static _Thread_local char host[VALUE_SIZE];
    assert_ok(DBC, dbc, SQLGetConnectAttr(dbc, TURNOUT_ATTR_CURRENT_HOST, host, sizeof host, NULL));
    return host;
}

int lineup_index_of(SQLHDBC dbc)
{
    return hosts_current(&hosts, dbc);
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

void lineup_kill(int index)
{
    hosts_take_down(&hosts, index);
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

struct worker {
    pthread_t thread;
    void (*work)(int number);
    int number;
};

static void *worker_run(void *argument)
{
    const struct worker *worker = argument;
    worker->work(worker->number);
    return NULL;
}

void run_together(int count, void (*work)(int number))
{
    struct worker *workers = must_allocate((size_t)count * sizeof *workers);
    for (int i = 0; i < count; i++) {
        workers[i] = (struct worker){.work = work, .number = i};
        if (pthread_create(&workers[i].thread, NULL, worker_run, &workers[i]) != 0)
            support_fail("cannot start a thread");
    }
    for (int i = 0; i < count; i++)
        pthread_join(workers[i].thread, NULL);
    free(workers);
}
