/* MariaDB's dialog method, against real PAM modules that pam_wrapper finds in a private folder. */
#include "logins.h"
#include "support/certificates.h"
#include "support/fixture.h"
#include "support/sandbox.h"

#include <stdio.h>

#ifndef PAM_WRAPPER_MODULES
#define PAM_WRAPPER_MODULES ""
#endif

static void the_password_goes_only_where_clear_text_may(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER one IDENTIFIED VIA pam USING 'asks1'");
    expect_login(server->host, "one", "1-secret", CLEARTEXT);
    expect_login(server->host, "one", "1-secret", CLEARTEXT ";DEFAULT_AUTH=dialog");
    expect_login(server->socket, "one", "1-secret", CLEARTEXT);
    expect_no_login(server->host, "UID=one;PWD=1-secret", "28000", "(dialog). Set " CLEARTEXT);
    expect_no_login(server->host, "UID=one;PWD=1-secret;" CLEARTEXT ";" PLAIN, "28000",
                    "(dialog) only over TLS");
    expect_no_login(server->host, "UID=one;PWD=wrong-secret;" CLEARTEXT, "28000", "Access denied");
    expect_advice(server->host, "UID=one;PWD=1-secret", "Fix: Set what the message names");
    expect_no_login(server->host, "UID=one;" CLEARTEXT, "28000", "Access denied");
}

static void later_prompts_take_the_later_passwords(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER three IDENTIFIED VIA pam USING 'asks3';"
                       "CREATE USER four IDENTIFIED VIA pam USING 'asks4'");
    expect_login(server->host, "three", "1-secret", CLEARTEXT ";PWD2=2-secret;PWD3=3-secret");
    static const char *const refusals[][2] = {
        {"UID=three", "ask \"Password:\". Set PWD2"},
        {"UID=three;PWD2=2-secret", "Set PWD3"},
        {"UID=three;PWD2=3-secret;PWD3=2-secret", "Access denied"},
        {"UID=four;PWD2=2-secret;PWD3=3-secret", "have all been given"},
    };
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        char *keys = must_format(CLEARTEXT ";PWD=1-secret;%s", refusals[i][0]);
        expect_no_login(server->host, keys, "28000", refusals[i][1]);
        free(keys);
    }
}

static void a_method_that_the_dsn_forbids_gives_way_to_the_next(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER either IDENTIFIED VIA pam USING 'asks3'"
                       " OR mysql_native_password USING PASSWORD('native-secret');"
                       "CREATE USER last IDENTIFIED VIA mysql_native_password"
                       " USING PASSWORD('native-secret') OR pam USING 'asks1'");
    static const char *const routes[] = {"", PLAIN, CLEARTEXT, CLEARTEXT ";" PLAIN};
    for (size_t i = 0; i < COUNT_OF(routes); i++)
        expect_login(server->host, "either", "native-secret", routes[i]);
    expect_login(server->host, "last", "1-secret", CLEARTEXT);
    expect_no_login(server->host, "UID=either;PWD=1-secret", "28000", "Access denied");
    expect_no_login(server->host, "UID=either;PWD=1-secret", "28000", CLEARTEXT);
    if (!is_mariadb_since(110401))
        return;
    expect_login(server->host, "either", "native-secret", CLEARTEXT ";SSLVERIFY=1");
    expect_no_login(server->host, "UID=last;PWD=1-secret;SSLVERIFY=1;" CLEARTEXT, "28000",
                    "dialog cannot verify");
}

/* The service asksN asks N times, and its answers are 1-secret, 2-secret and so on. */
static void write_services(void)
{
    static const char script[] =
        "cd \"$0\" && mkdir pam && for user in one:1 last:1 either:3 three:3 four:4; do"
        "  for n in $(seq ${user#*:}); do"
        "    echo ${user%:*}:$n-secret:asks${user#*:} >>answers$n; done; done &&"
        " for count in 1 3 4; do for n in $(seq $count); do"
        "    echo auth requisite $1 passdb=$0/answers$n $([ $n = 2 ] && echo echo); done"
        "  >pam/asks$count; echo account required $1 passdb=$0/answers1 >>pam/asks$count; done";
    process_run((const char *[]){"/bin/sh", "-c", script, sandbox_folder(),
                                 PAM_WRAPPER_MODULES "/pam_matrix.so", NULL});
}

static int start(void **state)
{
    (void)state;
    write_services();
    /* The plugin's newer form asks through a set-user-id program, which an ordinary user lacks. */
    server = server_start_with_tls((const char *[]){"--plugin-load-add=auth_pam_v1", NULL});
    struct command_line wrapped = {0};
    command_line_add_all(
        &wrapped, (const char *[]){"env", "LD_PRELOAD=libpam_wrapper.so", "PAM_WRAPPER=1", NULL});
    command_line_add(&wrapped, "PAM_WRAPPER_SERVICE_DIR=%s/pam", sandbox_folder());
    command_line_add_all(&wrapped, server->command.words);
    command_line_free(&server->command);
    server->command = wrapped;
    server_restart(server);
    return 0;
}

/* pam_wrapper removes its copy of the folder only from a server that ends in good order. */
static int stop(void **state)
{
    server_sql(server, "SHUTDOWN");
    wait_until(process_has_ended(server->pid));
    return fixture_stop(state);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_password_goes_only_where_clear_text_may),
        cmocka_unit_test(later_prompts_take_the_later_passwords),
        cmocka_unit_test(a_method_that_the_dsn_forbids_gives_way_to_the_next),
    };
    if (!installation()->is_mariadb || !PAM_WRAPPER_MODULES[0]) {
        puts("Needs MariaDB and libpam-wrapper");
        return EXIT_SKIPPED;
    }
    return run_tests_named(argc, argv, tests, start, stop);
}
