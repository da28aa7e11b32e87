/*
 * Fails over through an installed driver: installed_failover ROOT. It is the one registered as
 * Turnout under $ODBCSYSINI, and it must lie under ROOT.
 */
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdlib.h>
#include <unistd.h>

static const char *root;

static void the_installed_driver_fails_over(void **state)
{
    (void)state;
    char *registered = must_format("%s/odbcinst.ini", getenv("ODBCSYSINI"));
    odbc_use_private_files();
    process_run((const char *[]){"cp", registered, sandbox_folder(), NULL});
    free(registered);

    struct server *servers[] = {server_create(NULL), server_create(NULL)};
    for (int i = 0; i < 2; i++)
        server_launch(servers[i]);
    for (int i = 0; i < 2; i++)
        server_wait_ready(servers[i]);
    SQLHDBC dbc = odbc_connect("DRIVER=Turnout;SERVER=%s,%s", servers[0]->host, servers[1]->host);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), servers[0]->id);
    server_kill(servers[0]);
    assert_int_equal(odbc_integer(dbc, "SELECT @@server_id"), servers[1]->id);

    char *maps = must_format("/proc/%d/maps", getpid());
    char *library = must_format("%s/.*/libturnout.so", root);
    process_run((const char *[]){"grep", library, maps, NULL});
    free(library);
    free(maps);
    odbc_close(dbc);
}

int main(int argc, char **argv)
{
    root = argc == 2 ? argv[1] : "";
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_installed_driver_fails_over)};
    return run_tests_named(1, argv, tests, NULL, NULL);
}
