/* Names to addresses. No query leaves the process: both of the resolver's calls have stand-ins. */
#include "base/span.h"
#include "link/resolve.h"
#include "support/sandbox.h"
#include "support/test.h"

#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <netdb.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/un.h>

static struct waiter patient = {.deadline = NO_DEADLINE};
static atomic_uint lookups;
static atomic_uint answers_freed;
static atomic_bool may_answer = true;

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **list)
{
    static struct sockaddr_in6 six = {.sin6_family = AF_INET6};
    static struct sockaddr_in four = {.sin_family = AF_INET};
#define ITEM(family, address, next)                                                                \
    {                                                                                              \
        .ai_family = (family), .ai_addrlen = sizeof(address),                                      \
        .ai_addr = (struct sockaddr *)&(address), .ai_next = (next)                                \
    }
    static struct addrinfo items[] = {ITEM(AF_INET6, six, &items[1]),
                                      ITEM(AF_PACKET, six, &items[2]),
                                      ITEM(AF_INET, four, &items[3]), ITEM(AF_INET, four, NULL)};
    (void)service;
    (void)hints;
    lookups++;
    wait_until(may_answer);
    *list = items;
    if (strcmp(name, "no-descriptors.test") == 0) {
        errno = EMFILE;
        return EAI_SYSTEM;
    }
    return strcmp(name, "db.test") == 0 ? 0 : EAI_NONAME;
}

void freeaddrinfo(struct addrinfo *list)
{
    (void)list;
    answers_freed++;
}

static struct sockaddr_in6 system_form(const struct address *address)
{
    struct sockaddr_in6 form;
    memcpy(&form, address->room, sizeof form);
    return form;
}

/* Both families keep the port at the same offset. */
static int port_of(const struct address *address)
{
    return ntohs(system_form(address).sin6_port);
}

static void addresses_and_paths_need_no_lookup(void **state)
{
    (void)state;
    static const struct {
        const char *host;
        int family;
    } cases[] = {{"127.0.0.1", AF_INET}, {"::1", AF_INET6}, {"/run/db.sock", AF_UNIX}};
    struct link_addresses found;
    struct error error;
    lookups = 0;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_true(resolve_host(cases[i].host, 3307, &patient, &found, &error));
        assert_int_equal(found.count, 1);
        assert_int_equal(system_form(&found.items[0]).sin6_family, cases[i].family);
        assert_true(cases[i].family == AF_UNIX || port_of(&found.items[0]) == 3307);
    }
    char *long_name = must_format("/%0300d", 0);
    assert_false(resolve_host(long_name, 3307, &patient, &found, &error));
    assert_contains(error.message, "at most 107");
    assert_false(resolve_host(long_name + 1, 3307, &patient, &found, &error));
    assert_contains(error.message, "at most 255");
    assert_int_equal(lookups, 0);
    free(long_name);
}

static void a_name_gives_each_ip_address_once(void **state)
{
    (void)state;
    struct link_addresses found;
    struct error error;
    assert_true(resolve_host("db.test", 3307, &patient, &found, &error));
    assert_int_equal(found.count, 2);
    assert_true(port_of(&found.items[0]) == 3307 && port_of(&found.items[1]) == 3307);
    assert_false(resolve_host("typo.test", 3307, &patient, &found, &error));
    assert_string_equal(error.sqlstate, "08001");
    assert_contains(error.message, "typo.test");
}

static void a_shortage_in_the_process_is_not_the_names_fault(void **state)
{
    (void)state;
    struct link_addresses found;
    struct error error;
    assert_false(resolve_host("no-descriptors.test", 3307, &patient, &found, &error));
    assert_string_equal(error.sqlstate, "HY001");
    assert_contains(error.message, "Too many open files");
}

static void a_stuck_lookup_is_left_behind_at_the_deadline(void **state)
{
    (void)state;
    struct waiter hasty = {.deadline = clock_deadline(10 * MILLISECOND)};
    struct link_addresses found;
    struct error error;
    may_answer = false;
    answers_freed = 0;
    assert_false(resolve_host("db.test", 3306, &hasty, &found, &error));
    assert_string_equal(error.sqlstate, "HYT00");
    may_answer = true;
    wait_until(answers_freed == 1);
}

static void srv_records_keep_their_priority_weight_and_port(void **state)
{
    (void)state;
    if (!dlopen("libresolv_wrapper.so", RTLD_LAZY | RTLD_NOLOAD))
        skip(); /* CTest preloads it */
    char *zone = sandbox_write("zone", "w", "SRV _mysql._tcp.db.test one.db.test 3307 10 60\n");
    setenv("RESOLV_WRAPPER_HOSTS", zone, 1);
    struct link_services found;
    struct error error;
    assert_true(resolve_services("_mysql._tcp.db.test", &patient, &found, &error));
    assert_int_equal(found.count, 1);
    assert_string_equal(found.items[0].host, "one.db.test");
    assert_true(found.items[0].port == 3307 && found.items[0].priority == 10 &&
                found.items[0].weight == 60);
    assert_false(resolve_services("_mysql._tcp.typo.test", &patient, &found, &error));
    assert_contains(error.message, "no SRV record");
    free(zone);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_and_paths_need_no_lookup),
        cmocka_unit_test(a_name_gives_each_ip_address_once),
        cmocka_unit_test(a_shortage_in_the_process_is_not_the_names_fault),
        cmocka_unit_test(a_stuck_lookup_is_left_behind_at_the_deadline),
        cmocka_unit_test(srv_records_keep_their_priority_weight_and_port),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
