/*
 * Names that move, and SRV records. No query leaves the process: nss_wrapper answers for addresses,
 * and res_nsearch is stood in for here, because resolv_wrapper gives only one record for a name.
 */
#include "support/lineup.h"
#include "support/sandbox.h"

#include <dlfcn.h>
#include <resolv.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ALL "_mysql._tcp.all.test"
#define REPLICAS "_mysql._tcp.replicas.test"

/* For ThreadSanitizer: nss_wrapper unlocks two mutexes of its own that it never locked. */
const char *__tsan_default_suppressions(void)
{
    return "mutex:libnss_wrapper.so";
}

struct service {
    const char *name;
    int host; /* of the lineup */
    unsigned priority, weight;
};

static struct service zone[LINEUP_SIZE];

static unsigned char *record_write(unsigned char *at, const struct service *service)
{
    at += dn_comp(service->name, at, NS_MAXCDNAME, NULL, NULL);
    NS_PUT16(ns_t_srv, at);
    NS_PUT16(ns_c_in, at);
    NS_PUT32(0, at);
    int target_size = dn_comp("relay.test", at + 8, NS_MAXCDNAME, NULL, NULL);
    NS_PUT16(6 + target_size, at);
    NS_PUT16(service->priority, at);
    NS_PUT16(service->weight, at);
    NS_PUT16(relay_port(lineup.relays[service->host]), at);
    return at + target_size;
}

__attribute__((visibility("default"))) int res_nsearch(res_state resolver, const char *name,
                                                       int class, int type, unsigned char *reply,
                                                       int capacity)
{
    (void)resolver;
    assert_true(class == ns_c_in && type == ns_t_srv && capacity >= NS_PACKETSZ);
    memset(reply, 0, NS_HFIXEDSZ);
    unsigned char *end = reply + NS_HFIXEDSZ;
    unsigned count = 0;
    for (int i = 0; i < LINEUP_SIZE; i++) {
        if (zone[i].name && strcmp(zone[i].name, name) == 0) {
            end = record_write(end, &zone[i]);
            count++;
        }
    }
    ns_put16(count, reply + 6);
    return count > 0 ? (int)(end - reply) : -1;
}

static void publish(struct service first, struct service second, struct service third)
{
    zone[0] = first;
    zone[1] = second;
    zone[2] = third;
}

/* A new file each time, since nss_wrapper sees a change within one file only once a second. */
static void point_name_at(const char *first_address, const char *second_address)
{
    char *text = must_format("127.0.0.1 relay.test\n%s writer.test\n%s writer.test\n",
                             first_address, second_address);
    sandbox_replace("hosts", text);
    free(text);
}

static void point_name_at_node(int index)
{
    const char *address = fleet->servers[index]->address;
    point_name_at(address, address);
}

static int start_fleet(void **state)
{
    (void)state;
    fixture_use_fleet(fleet_start((struct fleet_options){.replicas = 2, .same_port = true}));
    lineup_create_table();
    return 0;
}

static int begin_case(void **state)
{
    point_name_at_node(0);
    return lineup_begin_fleet_case(state);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, begin_case, lineup_end_case)

static SQLHDBC connect_by_name(const char *keys)
{
    return lineup_connect("%s;SERVER=writer.test:%d", keys, server->port);
}

static struct {
    atomic_int inserted;
    atomic_bool is_over;
} application;

static void insert_in_a_loop(void)
{
    while (!application.is_over) {
        SQLHDBC borrowed[] = {connect_by_name(lineup_pool()), connect_by_name(lineup_pool())};
        for (int i = 0; i < 2; i++) {
            SQLHSTMT stmt = odbc_statement(borrowed[i]);
            assert_returns(STMT, stmt,
                           odbc_try(stmt, "INSERT INTO t (note) VALUES (%d)", application.inserted),
                           SQL_SUCCESS);
            odbc_free(stmt);
            application.inserted++;
            lineup_close(borrowed[i]);
        }
    }
}

static void wait_for_inserts(void)
{
    int goal = application.inserted + 20;
    wait_until(application.inserted >= goal);
}

static void insert_or_move_the_writer(int number)
{
    if (number == 0) {
        insert_in_a_loop();
        return;
    }
    for (int next = 1; next <= 2; next++) {
        wait_for_inserts();
        fleet_promote(fleet, next);
        point_name_at_node(next);
    }
    wait_for_inserts();
    application.is_over = true;
}

static void pooled_inserts_follow_a_name_to_each_new_source(void **state)
{
    (void)state;
    run_together(2, insert_or_move_the_writer);
    char expected[32];
    must_print(expected, sizeof expected, "%d,%d", application.inserted, application.inserted);
    assert_string_equal(
        server_text(fleet_source(fleet), "SELECT COUNT(*), COUNT(DISTINCT note) FROM t"), expected);
}

static void a_host_that_comes_back_at_another_address_is_found(void **state)
{
    (void)state;
    SQLHDBC dbc = connect_by_name("retriesAllDown=1");
    point_name_at_node(1);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), server->id);
    server_kill_sessions(server);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), fleet->servers[1]->id);
}

static void every_address_of_a_name_is_tried(void **state)
{
    (void)state;
    point_name_at("127.0.0.9", fleet->servers[1]->address);
    SQLHDBC dbc = connect_by_name("retriesAllDown=1");
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), fleet->servers[1]->id);
    point_name_at(fleet->servers[1]->address, server->address);
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    assert_string_equal(lineup_ids(server), "1");
}

static long long node_of(SQLHDBC dbc)
{
    return odbc_integer(dbc, "SELECT @@server_id") - server->id;
}

static void srv_records_are_tried_by_priority_and_read_again_after_a_failure(void **state)
{
    (void)state;
    publish((struct service){ALL, 1, 20, 1}, (struct service){ALL, 0, 10, 1}, (struct service){0});
    SQLHDBC dbc = lineup_connect("dnsSrv=true;SERVER=" ALL);
    assert_int_equal(node_of(dbc), 0);
    lineup_kill(0);
    assert_int_equal(node_of(dbc), 1);
    assert_int_equal(odbc_get(dbc, SQL_ATTR_ACCESS_MODE), SQL_MODE_READ_ONLY);
    zone[2] = (struct service){ALL, 2, 30, 1};
    lineup_kill(1);
    assert_int_equal(node_of(dbc), 2);
}

static void the_last_srv_records_serve_while_dns_gives_none(void **state)
{
    (void)state;
    publish((struct service){ALL, 0, 10, 1}, (struct service){ALL, 1, 20, 1}, (struct service){0});
    SQLHDBC dbc = lineup_connect("URL=jdbc:mysql+srv://" ALL "/test");
    memset(zone, 0, sizeof zone);
    lineup_kill(0);
    assert_int_equal(node_of(dbc), 1);

    dbc = lineup_allocate();
    assert_fails(DBC, dbc, lineup_try_connect(dbc, "dnsSrv=true;retriesAllDown=1;SERVER=" ALL),
                 "08001");
    assert_message(DBC, dbc, ALL);
}

static void srv_weights_share_out_connections_of_one_priority(void **state)
{
    (void)state;
    publish((struct service){ALL, 0, 10, 25}, (struct service){ALL, 1, 10, 75},
            (struct service){ALL, 2, 20, 60000});
    for (int i = 0; i < 200; i++)
        lineup_close(lineup_connect("dnsSrv=true;haMode=sequential;SERVER=" ALL));
    /* 50 are expected; a fair draw falls outside this range once in ten million runs. */
    assert_in_range(lineup_connections(0), 18, 85);
    assert_int_equal(lineup_connections(2), 0);
}

static void under_replication_each_role_has_its_own_srv_name(void **state)
{
    (void)state;
    publish((struct service){ALL, 0, 10, 1}, (struct service){REPLICAS, 1, 10, 1},
            (struct service){REPLICAS, 2, 10, 1});
    SQLHDBC dbc = lineup_connect("URL=jdbc:mysql+srv:replication://" ALL "," REPLICAS "/test");
    odbc_exec(dbc, "INSERT INTO t (id) VALUES (1)");
    odbc_set(dbc, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY);
    long long first = node_of(dbc);
    assert_in_range(first, 1, 2);
    lineup_kill((int)first);
    assert_int_equal(node_of(dbc), 3 - first);
}

int main(int argc, char **argv)
{
    odbc_use_private_files();
    char *hosts = sandbox_write("hosts", "w", "");
    setenv("NSS_WRAPPER_HOSTS", hosts, 1);
    setenv("NSS_WRAPPER_DISABLE_DEEPBIND", "1", 1);
    free(hosts);
    if (!dlsym(RTLD_DEFAULT, "nss_wrapper_hosts_enabled")) {
        printf("Skipped: the libnss-wrapper package was not installed when this was built\n");
        return EXIT_SKIPPED;
    }
    /* Otherwise the driver would ask the system's resolver. */
    if (dlsym(RTLD_DEFAULT, "res_nsearch") != (void *)res_nsearch)
        support_fail("res_nsearch is not exported");
    const struct CMUnitTest tests[] = {
        CASE(pooled_inserts_follow_a_name_to_each_new_source),
        CASE(a_host_that_comes_back_at_another_address_is_found),
        CASE(every_address_of_a_name_is_tried),
        CASE(srv_records_are_tried_by_priority_and_read_again_after_a_failure),
        CASE(the_last_srv_records_serve_while_dns_gives_none),
        CASE(srv_weights_share_out_connections_of_one_priority),
        CASE(under_replication_each_role_has_its_own_srv_name),
    };
    return run_tests_named(argc, argv, tests, start_fleet, fixture_stop);
}
