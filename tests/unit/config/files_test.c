/* Host lists, and the files that settings come from: hosts files, odbc.ini and option files. */
#include "config/config.h"
#include "platform/clock.h"
#include "support/sandbox.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

static struct report report;

static void write_file(const char *name, const char *text)
{
    free(sandbox_write(name, "w", text));
}

static int use_private_files(void **state)
{
    (void)state;
    char *user = sandbox_write("user.ini", "w", "");
    setenv("ODBCINI", user, 1);
    setenv("ODBCSYSINI", sandbox_folder(), 1);
    setenv("HOME", sandbox_folder(), 1);
    unsetenv("ODBCSEARCH");
    unsetenv("ODBCINSTINI");
    unsetenv("MYSQL_HOME");
    unsetenv("MARIADB_HOME");
    free(user);
    return 0;
}

/* "name:port" for each host, with /s after a source and /r after a replica; or the message. */
static const char *describe(bool parsed, struct host_list *list, const struct error *error)
{
    static struct buffer text;
    buffer_clear(&text);
    for (size_t i = 0; i < list->count; i++) {
        char label[HOST_LABEL_SIZE];
        host_spec_label(&list->items[i], label);
        static const char *const roles[] = {"", "/s", "/r"};
        buffer_append_format(&text, "%s%s%s", i ? " " : "", label, roles[list->items[i].role]);
    }
    if (!parsed)
        buffer_append_text(&text, error->message);
    host_list_free(list);
    return buffer_text(&text);
}

static const char *hosts_of(const char *text)
{
    struct host_list list;
    struct error error;
    return describe(host_list_parse(&list, span_of(text), 9, "SERVER", &error), &list, &error);
}

static const char *hosts_in_file(struct span text)
{
    struct host_list list;
    struct error error;
    return describe(host_list_parse_lines(&list, text, 9, "f", &error), &list, &error);
}

/* Replaces the one that it returned before. */
static const struct config *load(const char *connection_string)
{
    static struct config *last;
    config_release(last);
    report_free(&report);
    last = config_from_connection_string(MANAGER_UNIXODBC, span_of(connection_string), &report);
    return last;
}

static const struct config *load_quietly(const char *ini, const char *connection_string)
{
    write_file("user.ini", ini);
    const struct config *config = load(connection_string);
    if (!config || report.count > 0)
        support_fail("%s gave: %s", ini, report.records[0].error.message);
    return config;
}

static void hosts_are_read_in_every_form(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"db1", "db1:9"},
        {" db1 : 3307 , db-2.example.,, ", "db1:3307 db-2.example.:9"},
        {"[::1]:3307,[::1],fe80::1%eth0", "[::1]:3307 [::1]:9 [fe80::1%eth0]:9"},
        {"address=(host=a)(port=1)(type=master),address = (protocol=tcp) (host=::1)",
         "a:1/s [::1]:9"},
        {"( HOST = a , Type = Slave, ),(type=primary,port=2,host=[::1])", "a:9/r [::1]:2/s"},
        {"/run/a b.sock,(host=/run/b.sock,type=replica)", "/run/a b.sock /run/b.sock/r"},
        {"addressbook:1", "addressbook:1"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(hosts_of(cases[i][0]), cases[i][1]);
}

static void a_bad_host_is_refused_with_its_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"a:", "not a number from 1 to 65535"},
        {"a:65536", "not a number from 1 to 65535"},
        {":1", "has no host name"},
        {"a,3307", "entry 2, '3307', is a bare number"},
        {"a b", "hosts have commas between them"},
        {"a;b", "hosts have commas between them"},
        {"a\xC2\xA0", "no-break space"},
        {"\"a\"", "is not a host name"},
        {"[::1", "is not a host name"},
        {"[a]:1", "not an IPv6 address"},
        {"(host=a", "do not pair up"},
        {"(host=a)x", "text outside them"},
        {"(host=a)(host=b)", "twice"},
        {"(port=1)", "has no host name"},
        {"(host=a,type=reader)", "not source or replica"},
        {"(host=a,weight=1)", "other than host, port and type"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(hosts_of(cases[i][0]), cases[i][1]);

    char text[2 * HOST_LIST_MAX + 3] = {0};
    memset(text, 'a', HOST_NAME_SIZE);
    assert_contains(hosts_of(text), "longer than a host name");
    text[0] = '/';
    assert_contains(hosts_of(text), "longer than a socket's path");
    for (size_t i = 0; i < sizeof text - 1; i++)
        text[i] = i % 2 ? ',' : 'a';
    assert_contains(hosts_of(text), "more than 256 hosts");
}

static void a_promoted_host_becomes_the_first_and_the_only_source(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"a,b,c", "c:9 a:9 b:9"},
        {"a,(host=b,type=source),(host=c,type=replica)", "c:9/s a:9/r b:9/r"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct host_list list;
        struct error error;
        assert_true(host_list_parse(&list, span_of(cases[i][0]), 9, "SERVER", &error));
        host_list_promote(&list, 2);
        assert_string_equal(describe(true, &list, &error), cases[i][1]);
    }
}

static void a_hosts_file_reads_the_same_however_it_was_saved(void **state)
{
    (void)state;
    static const char *const files[] = {
        "a:1\n(host=b,type=replica)\n",
        BYTE_ORDER_MARK "a:1\r\n(host=b,type=replica)\r\n",
        "a:1\r(host=b,type=replica)",
        "# hosts\n\n\ta:1, # first\n; c\n  (host=b, type=replica) ,\n\n",
        "a:1, (host=b,type=replica)",
        "a : 1\n( HOST = b , Type = REPLICA )\n",
    };
    for (size_t i = 0; i < COUNT_OF(files); i++)
        assert_string_equal(hosts_in_file(span_of(files[i])), "a:1 b:9/r");
    assert_contains(hosts_in_file(span_of("a\r\nb replica\r\n")), "Line 2 of f");
    assert_contains(hosts_in_file(span_of("# none\n")), "f names no host");
    assert_contains(hosts_in_file((struct span){"\xFF\xFEx\0", 4}), "UTF-16");

    struct host_list list;
    struct error error;
    assert_false(host_list_read_file(&list, sandbox_folder(), 9, &error));
    assert_contains(error.message, "hostsFile: Cannot read");
}

static void a_dsn_reads_the_same_however_it_was_written(void **state)
{
    (void)state;
    static const char *const files[] = {
        BYTE_ORDER_MARK "[d]\r\nSERVER=a,b\r\nPORT=1\r\npooling=true\r\nPWD=p;#={é}\r\n",
        ("[other]\nPORT=2\nwords\n [ D ] # c\n  server = a , b ,\n; c\n\tport\t=\t1\n"
         "POOLING=Yes\npwd = p;#={é}  \nUID=\n[last]\nUID=u"),
        "[d]\nSERVER={a,b}\nPORT=1 ; c\npooling=on # c\nPWD={p;#={é}}}\n",
        "[d]\nSERVER=a,b # c\nPORT=1\n[e]\n[d]\npooling=1\nPWD=p;#={é}\nPASSWORD=p;#={é}\n",
    };
    struct config *clean = config_retain((struct config *)load_quietly(
        "[d]\nSERVER=a,b\nPORT=1\npooling=true\nPWD=p;#={é}\n", "DSN=d"));
    assert_string_equal(clean->link.password, "p;#={é}");
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        if (!config_equals(clean, load_quietly(files[i], "DSN=d")))
            support_fail("This reads differently: %s", files[i]);
    }
    config_release(clean);
}

static void a_host_list_may_pass_the_driver_managers_line_limit(void **state)
{
    (void)state;
    struct buffer ini = {0};
    buffer_append_text(&ini, "[d]\nSERVER=");
    for (int i = 1; i <= 200; i++)
        buffer_append_format(&ini, "replica-%d.example:%d,", i, i);
    const struct config *config = load_quietly(buffer_text(&ini), "DSN=d");
    assert_int_equal(config->hosts.count, 200);
    assert_int_equal(config->hosts.items[199].port, 200);
    assert_contains(hosts_in_file(span_of(strchr(ini.data, '=') + 1)), " replica-200.example:200");
    buffer_free(&ini);
}

static void what_cannot_be_read_with_certainty_is_reported(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"[d]\nSERVER=a,\n  b\n", "HY000", "Line 3 of"},
        {"[d]\nSERVER=a,\n  [::1]:2\nUID=u\n", "HY000", "Line 3 of"},
        {"[d]\nSERVER=a,\n  [::1]\nUID=u\n", "HY000", "Line 3 of"},
        {"[d]\nSERVER=a,\n  (host=b,port=2)\n", "HY000", "Line 3 of"},
        {"[d]\nSERVER=a,\n  address=(host=b)\n", "HY000", "Line 3 of"},
        {"[d]\nSSLMODE: REQUIRED\n", "HY000", "Line 2 of"},
        {"[d]\nDescription=caf\xE9\nDB=caf\xE9\n", "HY000", "DB is not UTF-8"},
        {"[d]\nUser=u;PWD=p\n", "HY000", "User runs into a password"},
        {"[d]\nUser=u;PWD2=p\n", "HY000", "User runs into a password"},
        {"[d]\nDB=d password3 = p\n", "HY000", "DB runs into a password"},
        {"[d]\nSERVER=a ; b\n", "HY000", "commas"},
        {"[d]\nPORT=\"1\"\n", "HY000", "PORT cannot be '\"1\"'"},
        {"[d]\nSERVER=a\nHOST=b\n", "01S00", "the DSN has already set SERVER"},
        {"[d]\nPWD=p\nhaMod=none\n", "01S00", "'haMod' (line 3 of"},
        {"[e]\n", "IM002", "no DSN called 'd'. It is not in"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("user.ini", cases[i][0]);
        bool usable = load("DSN=d") != NULL;
        if (report.count != 1 || usable != (cases[i][1][0] == '0'))
            support_fail("%s gave %zu records", cases[i][0], report.count);
        assert_string_equal(report.records[0].error.sqlstate, cases[i][1]);
        assert_contains(report.records[0].error.message, cases[i][2]);
    }
}

static void the_caller_beats_the_dsn_under_any_alias(void **state)
{
    (void)state;
    const char *ini =
        "[d]\nSERVERNAME=a\nUSER=dsn\nPASSWORD=secret\nconnectTimeout=1\nOPTION=2050\n"
        "FORCETLS=1\nNOLOCALINFILE=1\nINITSTMT=DO 1\n";
    const struct config *config =
        load_quietly(ini, "DSN=d;HOST=b;UID=caller;PWD=;CONN_TIMEOUT=2;FOUND_ROWS=0;"
                          "SSLMODE=DISABLED;ENABLE_LOCAL_INFILE=1;INITSTMT={}");
    assert_string_equal(config->hosts.items[0].name, "b");
    assert_string_equal(config->link.user, "caller");
    assert_string_equal(config->link.password, "secret");
    assert_int_equal(config->connect_timeout, 2 * SECOND);
    assert_int_equal(config->link.tls.mode, LINK_TLS_DISABLED);
    assert_true(config->link.compress && !config->link.found_rows &&
                config->link.allow_local_files);
    assert_null(config->init_statement);
    assert_null(strstr(config->connection_string, "secret"));

    config = load_quietly(ini, "DSN=d;URL=jdbc:mariadb://c/shop?user=url;OPTION=2");
    assert_string_equal(config->hosts.items[0].name, "c");
    assert_string_equal(config->link.user, "url");
    assert_false(config->link.compress);

    struct config *direct =
        config_from_dsn(MANAGER_UNIXODBC, span_of("d"), span_of("u"), span_of("{a};b "), &report);
    assert_string_equal(direct->link.user, "u");
    assert_string_equal(direct->link.password, "{a};b ");
    config_release(direct);
}

static void a_user_dsn_hides_the_systems_and_default_is_the_last_resort(void **state)
{
    (void)state;
    write_file("odbc.ini", "[d]\nUID=system\nPORT=1\n[s]\nUID=only\n[Default]\nUID=default\n");
    const struct config *config = load_quietly("[d]\nUID=user\n", "DSN=d");
    assert_string_equal(config->link.user, "user");
    assert_int_equal(config->port, 3306);
    assert_string_equal(load("DSN=s")->link.user, "only");
    assert_string_equal(load("DSN=missing")->link.user, "default");
    setenv("ODBCSEARCH", "ODBC_SYSTEM_DSN", 1);
    assert_string_equal(load("DSN=d")->link.user, "system");
    unsetenv("ODBCSEARCH");
    assert_string_equal(load_quietly("[d]\nUID=edited\n", "DSN=d")->link.user, "edited");
    write_file("odbc.ini", "");
}

static void a_refused_login_says_how_the_password_was_read(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[d]\nPWD={a}\n", "taken as quoting"},
        {"[d]\nPWD=\"a\"\n", "only braces quote"},
        {"[d]\nPWD=caf\xE9\n", "not UTF-8"},
        {"[d]\nPWD=café\n", "Access denied"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct config *config = load_quietly(cases[i][0], "DSN=d");
        report_add(&report, "08001", "No host");
        config_explain_refusal(config, &report);
        assert_int_equal(report.count, 1);
        report_add(&report, "28000", "Access denied");
        config_explain_refusal(config, &report);
        assert_contains(report.records[report.count - 1].error.message, cases[i][1]);
    }
}

static void option_files_fill_in_what_nothing_else_gave(void **state)
{
    (void)state;
    char *folder = must_format("%s/conf.d", sandbox_folder());
    char *text = must_format("[client]\nhost=a\nuser=first\nport = 7 # c\ncompress\npager=less\n"
                             "!includedir %s\n[odbc]\npassword2=two\npassword=\"p#\\\\\\s\" # c\n"
                             "loose_connect_timeout=4\n[mysqld]\nuser=mysql\n",
                             folder);
    mkdir(folder, 0700);
    write_file(".my.cnf", text);
    write_file("conf.d/1.cnf", "[client]\nuser=second\ndatabase=file\n");
    write_file("conf.d/2.cnf", "[client]\nuser=third\n");
    write_file("conf.d/3.old", "[client]\nuser=never\n");

    assert_null(load_quietly("", "SERVER=a")->link.user);
    const struct config *config = load_quietly("[d]\nOPTION=65536\nDB=dsn\n", "DSN=d");
    assert_string_equal(config->hosts.items[0].name, "a");
    assert_int_equal(config->hosts.items[0].port, 7);
    assert_string_equal(config->link.user, "third");
    assert_string_equal(config->link.password, "p#\\ ");
    assert_string_equal(config->link.later_passwords[0], "two");
    assert_string_equal(config->database, "dsn");
    assert_int_equal(config->connect_timeout, 4 * SECOND);
    assert_true(config->link.compress);

    write_file("conf.d/2.cnf", "[client]\nlocal-infile\nskip-local-infile\ndisable_compress\n"
                               "enable-ssl # was ssl=0\nenable-cleartext-plugin\nskip-user\n");
    config = load_quietly("", "USE_MYCNF=1");
    assert_false(config->link.allow_local_files || config->link.compress);
    assert_int_equal(config->link.tls.mode, LINK_TLS_REQUIRED);
    assert_true(config->link.allow_cleartext);
    assert_string_equal(config->link.user, "second");

    write_file("conf.d/2.cnf", text);
    assert_null(load("USE_MYCNF=1"));
    assert_contains(report.records[0].error.message, "includes deep");
    free(text);
    free(folder);
}

static void the_drivers_section_gives_the_weakest_defaults(void **state)
{
    (void)state;
    write_file("odbcinst.ini", "[Other]\nPORT=9\n[ Mine "
                               "]\r\nDriver=/l.so\r\nSetup=/s.so\r\nUsageCount=2\r\nFileUsage=1\r\n"
                               "Threading=0\r\nCPTimeout=60\r\nCPReuse=\r\nDescription="
                               "x\r\nCompatibility = Vendors ; why\r\n"
                               "PORT=1\r\nUID=driver\r\nDB=driver\r\nUSE_MYCNF=1\r\n[Slips]\nPROT="
                               "1\ncompatibility vendors\nPORT=4\n");
    write_file(".odbcinst.ini", "[Mine]\nPORT=9\n[Own]\nURL=jdbc:mariadb://h:5\n");
    write_file(".my.cnf", "[client]\ndatabase=options\n");
    const char *ini = "[d]\nDriver=mine\nPORT=2\n";
    const struct config *config = load_quietly(ini, "DRIVER={Mine}");
    assert_true(config->behaviours.no_rows_is_success);
    assert_string_equal(config->link.user, "driver");
    assert_string_equal(config->database, "options");
    assert_string_equal(config->connection_string, "DRIVER=Mine;");

    config = load_quietly(ini, "DSN=d;DRIVER=Other;UID=first;UID=last;USE_MYCNF=0");
    assert_int_equal(config->port, 2);
    assert_string_equal(config->link.user, "last");
    assert_string_equal(config->database, "driver");
    assert_false(load_quietly(ini, "DSN=d;compatibility=turnout")->behaviours.no_rows_is_success);
    assert_int_equal(load_quietly(ini, "DRIVER=Own")->hosts.items[0].port, 5);
    assert_int_equal(load_quietly(ini, "DRIVER=/l.so")->port, 3306);

    assert_int_equal(load("DRIVER=Slips")->port, 4);
    assert_int_equal(report.count, 2);
    assert_contains(report.records[0].error.message, "'PROT' (line 18 of ");
    assert_contains(report.records[1].error.message, "/odbcinst.ini) is ignored");

    write_file("named.ini", "[Mine]\nPORT=6\n");
    setenv("ODBCINSTINI", "named.ini", 1);
    assert_int_equal(load_quietly(ini, "DRIVER=Mine")->port, 6);
    unsetenv("ODBCINSTINI");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(hosts_are_read_in_every_form),
        cmocka_unit_test(a_bad_host_is_refused_with_its_cause),
        cmocka_unit_test(a_promoted_host_becomes_the_first_and_the_only_source),
        cmocka_unit_test(a_hosts_file_reads_the_same_however_it_was_saved),
        cmocka_unit_test(a_dsn_reads_the_same_however_it_was_written),
        cmocka_unit_test(a_host_list_may_pass_the_driver_managers_line_limit),
        cmocka_unit_test(what_cannot_be_read_with_certainty_is_reported),
        cmocka_unit_test(the_caller_beats_the_dsn_under_any_alias),
        cmocka_unit_test(a_user_dsn_hides_the_systems_and_default_is_the_last_resort),
        cmocka_unit_test(a_refused_login_says_how_the_password_was_read),
        cmocka_unit_test(option_files_fill_in_what_nothing_else_gave),
        cmocka_unit_test(the_drivers_section_gives_the_weakest_defaults),
    };
    return run_tests_named(argc, argv, tests, use_private_files, NULL);
}
