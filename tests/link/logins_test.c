/* The login methods that real servers have, and what a refusal says. */
#include "logins.h"
#include "support/certificates.h"
#include "support/fixture.h"

static void log_in(const char *user, const char *password, const char *keys)
{
    expect_login(server->host, user, password, keys);
}

static void expect_refusal(const char *keys, const char *state, const char *part)
{
    expect_no_login(server->host, keys, state, part);
}

static void native_takes_any_password_or_none(void **state)
{
    (void)state;
    if (installation()->is_mysql8)
        skip();
    server_sql(server, "CREATE USER awkward IDENTIFIED BY '" AWKWARD "'; CREATE USER open");
    log_in("awkward", AWKWARD, PLAIN);
    log_in("open", "", PLAIN);
    expect_refusal("UID=awkward;PWD=wrong", "28000", "Access denied");
    expect_refusal("UID=awkward", "28000", "Access denied");
}

static void the_server_switches_from_a_wrong_first_method(void **state)
{
    (void)state;
    log_in(APP_USER, APP_PASSWORD, "DEFAULT_AUTH=mysql_native_password");
    log_in(APP_USER, APP_PASSWORD, PLAIN ";DEFAULT_AUTH=caching_sha2_password");
    log_in(APP_USER, APP_PASSWORD, "DEFAULT_AUTH=sha256_password");
    log_in(APP_USER, APP_PASSWORD, "DEFAULT_AUTH=mysql_clear_password;ENABLE_CLEARTEXT_PLUGIN=1");
    log_in(APP_USER, APP_PASSWORD, "DEFAULT_AUTH=dialog");
    expect_refusal(APP_LOGIN "_missing", "42000", "Unknown database");
    expect_refusal("DEFAULT_AUTH=telepathy", "28000", "DEFAULT_AUTH names");
    expect_refusal(PLAIN ";" CLEARTEXT ";DEFAULT_AUTH=mysql_clear_password", "28000",
                   "only over TLS");
}

static void ed25519_signs_the_nonce(void **state)
{
    (void)state;
#ifndef TURNOUT_HAVE_SODIUM
    skip();
#endif
    if (!installation()->is_mariadb)
        skip();
    server_sql(server, "INSTALL SONAME 'auth_ed25519';"
                       "CREATE USER signer IDENTIFIED VIA ed25519 USING PASSWORD('" AWKWARD "');"
                       "CREATE USER either IDENTIFIED VIA ed25519 USING PASSWORD('first')"
                       " OR mysql_native_password USING PASSWORD('second')");
    for (int i = 0; i < 50; i++)
        log_in("signer", AWKWARD, i % 2 ? PLAIN : PLAIN ";DEFAULT_AUTH=client_ed25519");
    expect_refusal("UID=signer;PWD=wrong", "28000", "Access denied");
    log_in("signer", AWKWARD, "restrictedAuth=client_ed25519");
    expect_refusal("UID=either;PWD=first;restrictedAuth=mysql_native_password", "28000",
                   "client_ed25519, which restrictedAuth");
    log_in("either", "second", "restrictedAuth=mysql_native_password");
    log_in("either", "first", "");
    log_in("either", "second", "");
}

static void parsec_signs_with_a_derived_key(void **state)
{
    (void)state;
    if (!is_mariadb_since(110600))
        skip();
    /* The last is the password "costly", at the server's most iterations. */
    server_sql(server, "INSTALL SONAME 'auth_parsec';"
                       "CREATE USER derived IDENTIFIED VIA parsec USING PASSWORD('" AWKWARD "');"
                       "CREATE USER either_key IDENTIFIED VIA parsec USING PASSWORD('first')"
                       " OR mysql_native_password USING PASSWORD('second');"
                       "CREATE USER bare IDENTIFIED VIA parsec USING PASSWORD('');"
                       "CREATE USER costly IDENTIFIED VIA parsec USING "
                       "'P3:AAECAwQFBgcICQoLDA0ODxAR:jynSwmJ8UUogU90cY02eoktYSUeDRJL0rGm4+xEOYhI'");
    for (int i = 0; i < 20; i++)
        log_in("derived", AWKWARD, i % 2 ? "" : PLAIN ";DEFAULT_AUTH=parsec");
    /* Under TLS the server itself drops a link whose parsec signature was wrong. */
    log_in("either_key", "second", PLAIN);
    log_in("bare", "", PLAIN);
    log_in("costly", "costly", PLAIN);
    expect_refusal("UID=derived;PWD=wrong-secret", "28000", "Access denied");
}

static void a_method_that_the_driver_lacks_gives_way_to_the_next(void **state)
{
    (void)state;
    if (!installation()->is_mariadb)
        skip();
    server_sql(server, "SET GLOBAL secure_auth = 0;"
                       "CREATE USER ancient IDENTIFIED VIA mysql_old_password USING PASSWORD('a');"
                       "CREATE USER mixed IDENTIFIED VIA mysql_old_password USING PASSWORD('a')"
                       " OR unix_socket OR mysql_native_password USING PASSWORD('b')");
    log_in("mixed", "b", "");
    log_in("mixed", "b", PLAIN);
    expect_refusal("UID=mixed;PWD=a", "28000", "Access denied");
    expect_refusal("UID=mixed;PWD=a", "28000", "needs the login method mysql_old_password");
    expect_advice(server->host, "UID=ancient;PWD=a-secret", "Fix: Give the account one of those");
    expect_refusal("UID=ancient;PWD=a", "28000", "needs the login method mysql_old_password");
}

static void sha256_works_over_tls_and_rsa(void **state)
{
    (void)state;
    if (installation()->is_mariadb)
        skip();
    server_sql(server, "CREATE USER hashed IDENTIFIED WITH sha256_password BY '" AWKWARD "';"
                       "CREATE USER blank IDENTIFIED WITH sha256_password");
    char *with_key = must_format(PLAIN ";RSAKEY=%s/data/public_key.pem", server->folder);
    log_in("hashed", AWKWARD, "SSLMODE=REQUIRED");
    log_in("hashed", AWKWARD, with_key);
    log_in("hashed", AWKWARD, PLAIN ";GET_SERVER_PUBLIC_KEY=1");
    log_in("hashed", AWKWARD, PLAIN ";GET_SERVER_PUBLIC_KEY=1;DEFAULT_AUTH=sha256_password");
    log_in("blank", "", PLAIN);
    odbc_close(odbc_connect("SOCKET=%s;UID=hashed;PWD=" AWKWARD ";GET_SERVER_PUBLIC_KEY=1",
                            server->socket));
    expect_refusal(PLAIN ";UID=hashed;PWD=" AWKWARD, "28000", "RSAKEY");
    expect_refusal("UID=hashed;PWD=wrong", "28000", "Access denied");
    free(with_key);
}

static void an_expired_password_can_be_changed_only_when_asked_for(void **state)
{
    (void)state;
    server_sql(server, "CREATE USER stale IDENTIFIED BY 'old' PASSWORD EXPIRE");
    expect_refusal("UID=stale;PWD=old", "HY000", "CAN_HANDLE_EXP_PWD=1");

    SQLHDBC dbc = odbc_connect("SERVER=%s;UID=stale;PWD=old;CAN_HANDLE_EXP_PWD=1", server->host);
    SQLHSTMT stmt = odbc_statement(dbc);
    assert_int_equal(odbc_try(stmt, "SELECT 1"), SQL_ERROR);
    assert_record(STMT, stmt, 1, "HY000", 1820);
    odbc_exec(dbc, "SET PASSWORD = %s", installation()->is_mariadb ? "PASSWORD('new')" : "'new'");
    assert_int_equal(odbc_integer(dbc, "SELECT 1"), 1);
    odbc_close(dbc);
    log_in("stale", "new", "");
}

static void a_server_that_requires_tls_says_what_to_set(void **state)
{
    (void)state;
    server_sql(server, "SET GLOBAL require_secure_transport = 1");
    SQLHDBC dbc = odbc_allocate();
    SQLRETURN result = odbc_try_connect(dbc, "SERVER=%s;" PLAIN, server->host);
    log_in(APP_USER, APP_PASSWORD, "");
    server_sql(server, "SET GLOBAL require_secure_transport = 0");
    assert_int_equal(result, SQL_ERROR);
    assert_message(DBC, dbc, "SSLMODE=REQUIRED");
    odbc_close(dbc);
}

static void connection_attributes_reach_the_server(void **state)
{
    (void)state;
    SQLHDBC dbc = odbc_connect("SERVER=%s;ATTR={team=maps, job:nightly}", server->host);
    assert_string_equal(odbc_text(dbc, "SELECT attr_name, attr_value FROM performance_schema."
                                       "session_connect_attrs WHERE processlist_id = "
                                       "CONNECTION_ID() ORDER BY ordinal_position"),
                        "_client_name,Turnout;_client_version," TURNOUT_VERSION
                        ";team,maps;job,nightly");
    odbc_close(dbc);
}

static int start(void **state)
{
    (void)state;
    server = server_start_with_tls(
        (const char *[]){"--performance-schema=1", "--disconnect-on-expired-password", NULL});
    return 0;
}

static void restricted_auth_allows_only_the_methods_that_it_lists(void **state)
{
    (void)state;
    log_in(APP_USER, APP_PASSWORD, "restrictedAuth=caching_sha2_password, mysql_native_password");
    expect_refusal(APP_LOGIN ";restrictedAuth=client_ed25519", "28000",
                   "which restrictedAuth does not list");
    expect_refusal(APP_LOGIN ";URL=jdbc:mariadb://unused?restrictedAuth=dialog", "28000",
                   "restrictedAuth");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(native_takes_any_password_or_none),
        cmocka_unit_test(the_server_switches_from_a_wrong_first_method),
        cmocka_unit_test(ed25519_signs_the_nonce),
        cmocka_unit_test(parsec_signs_with_a_derived_key),
        cmocka_unit_test(a_method_that_the_driver_lacks_gives_way_to_the_next),
        cmocka_unit_test(sha256_works_over_tls_and_rsa),
        cmocka_unit_test(an_expired_password_can_be_changed_only_when_asked_for),
        cmocka_unit_test(a_server_that_requires_tls_says_what_to_set),
        cmocka_unit_test(connection_attributes_reach_the_server),
        cmocka_unit_test(restricted_auth_allows_only_the_methods_that_it_lists),
    };
    return run_tests_named(argc, argv, tests, start, fixture_stop);
}
