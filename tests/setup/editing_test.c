/* What writes DSNs and hosts files: the turnout command and the setup library. No servers. */
#include "config/config.h"
#include "config/keys.h"
#include "shell.h"

#include <dlfcn.h>
#include <odbcinstext.h>
#include <stdlib.h>

static int prepare(void **state)
{
    (void)state;
    shell_prepare();
    return 0;
}

static const char *file(const char *name)
{
    return shell_expect(0, "cat %s", name);
}

static void assert_password(const char *dsn, const char *expected)
{
    struct report report = {0};
    struct config *config =
        config_from_dsn(MANAGER_UNIXODBC, span_of(dsn), span_of(NULL), span_of(NULL), &report);
    assert_non_null(config);
    assert_string_equal(config->link.password, expected);
    config_release(config);
    report_free(&report);
}

static void help_and_the_man_page_cover_every_command_and_option(void **state)
{
    (void)state;
    shell_expect(0, "sed 's/\\\\f.//g; s/\\\\-/-/g' %s/setup/command/turnout.1 >page",
                 SOURCE_FOLDER);
    shell_expect(0, "turnout --help | grep -oE -- '^  turnout( [a-z]+)+|--[a-z-]+' | sed 's/^ *//' "
                    "| sort -u >terms");
    assert_string_equal(shell_expect(0, "wc -l <terms"), "19\n");
    assert_string_equal(
        shell_expect(0, "while read -r t; do grep -qF -- \"$t\" page || echo \"$t\"; done <terms"),
        "");
    assert_contains(shell_expect(0, "turnout --help"), "Exit codes: 0 all is well, 1 warnings");
    assert_string_equal(shell_expect(0, "sed -n '/^.SH EXIT/,/^.SH ENV/s/^.B //p' page"),
                        "0\n1\n2\n3\n");
    assert_null(strstr(shell_expect(0, "turnout help hosts"), "turnout dsn"));
    assert_string_equal(shell_expect(0, "turnout --version"), "turnout " TURNOUT_VERSION "\n");
}

static void bad_usage_exits_with_3_and_shows_the_usage(void **state)
{
    (void)state;
    static const char *const lines[] = {
        "",
        "chek d",
        "check",
        "dsn",
        "dsn list extra",
        "keys --json",
        "check d --timeout soon",
        "dsn add d --password=hunter2",
    };
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        assert_contains(shell_expect(3, "turnout %s", lines[i]), "Usage:");
        assert_null(strstr(shell_output, "hunter2"));
    }
}

static void keys_describes_every_key(void **state)
{
    (void)state;
    shell_expect(0, "turnout keys");
    for (size_t i = 0; i < key_count; i++) {
        assert_contains(shell_output, key_table[i].name);
        assert_contains(shell_output, key_table[i].meaning);
    }
    assert_null(strchr(shell_output, '\033'));
    assert_contains(shell_expect(0, "turnout keys conn_timeout"), "2147483647; default 3000");
    assert_contains(shell_expect(2, "turnout keys hamoed"), "the nearest is haMode");
}

static void colour_shows_only_on_a_terminal_that_wants_it(void **state)
{
    (void)state;
    assert_int_equal(shell_on_terminal("turnout keys hostsFile", ""), 0);
    assert_contains(shell_output, "\033[1mhostsFile\033[0m");
    static const char *const plain[] = {"turnout keys hostsFile | cat",
                                        "NO_COLOR=1 turnout keys hostsFile",
                                        "TERM=dumb turnout keys hostsFile"};
    for (size_t i = 0; i < COUNT_OF(plain); i++) {
        assert_int_equal(shell_on_terminal(plain[i], ""), 0);
        assert_contains(shell_output, "hostsFile: ");
        assert_null(strchr(shell_output, '\033'));
    }
}

static void a_new_file_is_its_owners_alone(void **state)
{
    (void)state;
    static const char *const starts[] = {"rm -f user.ini", ": >user.ini; chmod 644 user.ini"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        shell_expect(0, "%s; umask 0; turnout dsn add d SERVER=a,b UID=u", starts[i]);
        assert_string_equal(file("user.ini"), "[d]\nDriver = Turnout\nSERVER = a,b\nUID = u\n");
        assert_string_equal(shell_expect(0, "stat -c %%a user.ini"), "600\n");
    }
}

static void edits_keep_the_rest_of_the_file(void **state)
{
    (void)state;
#define BEFORE "# mine\r\n[ODBC Data Sources]\r\n"
#define AFTER "\r\n; the other\r\n[other]\r\nUser=x"
    shell_write("real.ini",
                "\xEF\xBB\xBF" BEFORE
                "d=x\r\n[D]\r\n# why\r\nUser=old\r\nSrver=a\r\nuid=b\r\nTrace=0\r\n" AFTER);
    shell_expect(0, "chmod 640 real.ini; ln -sf real.ini user.ini");
    shell_expect(0, "turnout dsn set d UID=new Srver= HOST=a NO_CACHE=1");
    assert_string_equal(file("real.ini"), BEFORE "d=x\r\n[D]\r\n# why\r\nUID = new\r\nTrace=0\r\n"
                                                 "HOST = a\r\nNO_CACHE = 1\r\n" AFTER);
    shell_expect(0, "turnout dsn remove d && turnout dsn add e PORT=1");
    assert_string_equal(file("real.ini"),
                        BEFORE AFTER "\r\n\r\n[e]\r\nDriver = Turnout\r\nPORT = 1\r\n");
    assert_string_equal(shell_expect(0, "stat -c %%a real.ini; rm user.ini"), "640\n");
}

static void a_refused_edit_changes_nothing(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"add d PORT=1", "already has a DSN called d"},
        {"add e", "at least one key"},
        {"add e hamod=failover", "nearest known key is haMode"},
        {"add e PORT=x", "PORT cannot be 'x'"},
        {"add 'e]' PORT=1", "A DSN's name"},
        {"add e hunter2", "is not KEY=value"},
        {"add e --url jdbc:oracle://a", "URL accepts"},
        {"add e 'PWD:hunter2=x'", "Unknown key '...'"},
        {"add e 'Driver={Turnout}'", "Driver takes no braces"},
        {"set d 'UID=a\n[x]'", "line break"},
        {"set d SSLMODE=DISABLED", "contradicts FORCETLS"},
        {"set d --password", "nothing on standard input"},
        {"set system PORT=1", "add --system"},
        {"remove e", "has no DSN called e"},
    };
    shell_write("user.ini", "[d]\nFORCETLS=1\n");
    shell_write("odbc.ini", "[system]\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_contains(shell_expect(2, "turnout dsn %s", cases[i][0]), cases[i][1]);
        assert_null(strstr(shell_output, "hunter2"));
        assert_string_equal(file("user.ini*"), "[d]\nFORCETLS=1\n");
    }
}

static void an_edit_warns_of_what_would_keep_applications_from_the_dsn(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"turnout dsn add d Driver=Turnot", "warning: No driver called 'Turnot'"},
        {"echo My DSNs >user.ini; turnout dsn add d PORT=1", "warning: unixODBC cannot read"},
        {"turnout dsn add --system d PORT=1", "only its owner can read it"},
        {"echo [a] >user.ini; turnout dsn add d PWD=p", "every user can read it"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(shell_expect(0, "rm -f user.ini odbc.ini; umask 022; %s", cases[i][0]),
                        cases[i][1]);
    shell_write(".my.cnf", "[client]\npassword=elsewhere\n");
    assert_null(strstr(shell_expect(0, "HOME=$PWD turnout dsn add e USE_MYCNF=1"), "warning"));
}

static void any_password_is_stored_exactly_and_never_shown(void **state)
{
    (void)state;
    static const char *const passwords[] = {"zq;a}s{s=é #x", "{zq}", " zq ", "\"zq\""};
    shell_write("user.ini", "[d]\nPASWORD=zq\nPWD: zq=zq\nURL=jdbc:mysql://u:zq@a\n"
                            "URL=jdbc:mysql://a?PWD1=zq\nURL=jdbc:mysql://a?%70wd=zq\nUID=u\n");
    for (size_t i = 0; i < COUNT_OF(passwords); i++) {
        shell_expect(0, "printf '%%s\\r\\n' '%s' | turnout dsn set d --password", passwords[i]);
        assert_password("d", passwords[i]);
        assert_contains(shell_expect(0, "turnout dsn show d"), "UID = u\nPWD = (hidden)\n");
        assert_null(strstr(shell_output, "zq"));
    }
    shell_write("user.ini", "[d]\nDriver=Turnout;PWD=zq\n");
    assert_null(
        strstr(shell_expect(2, "turnout dsn list; turnout dsn show d; turnout check d"), "zq"));
}

static void on_a_terminal_the_password_is_asked_for_and_not_echoed(void **state)
{
    (void)state;
    shell_write("user.ini", "");
    shell_on_terminal("turnout dsn add d UID=u && turnout dsn list", "hunter2");
    assert_password("d", "hunter2");
    assert_null(strstr(shell_output, "hunter2"));
    assert_contains(shell_output, "\033[1mNAME");
}

static void the_options_decide_whether_the_password_is_asked_for(void **state)
{
    (void)state;
    shell_write("user.ini", "");
    assert_int_equal(shell_on_terminal("turnout dsn add d --no-password UID=u && turnout dsn set d "
                                       "PORT=1 && turnout dsn add e PWD=given",
                                       "hunter2"),
                     0);
    assert_null(strstr(shell_output, "Password"));
    assert_int_equal(shell_on_terminal("turnout dsn set d --password", "hunter2"), 0);
    assert_password("d", "hunter2");
}

static void system_passes_over_the_users_dsn_of_the_same_name(void **state)
{
    (void)state;
    shell_write("user.ini", "[d]\nPORT=1\n");
    shell_write("odbc.ini", "[d]\nPORT=2\n");
    shell_expect(0, "turnout dsn set d --system PORT=3");
    assert_contains(shell_expect(0, "turnout dsn show d"), "PORT = 1");
    assert_contains(shell_expect(0, "turnout dsn show d --system"), "PORT = 3");
    assert_contains(shell_expect(0, "turnout dsn list"), "/user.ini");
    assert_contains(shell_expect(0, "turnout dsn list --system"), "/odbc.ini");
    assert_null(strstr(shell_output, "/user.ini"));
    shell_expect(0, "turnout dsn remove d --system");
    assert_string_equal(file("user.ini odbc.ini"), "[d]\nPORT=1\n");
}

static void a_url_is_spelt_out_with_its_java_defaults(void **state)
{
    (void)state;
    shell_expect(0, "rm -f user.ini odbc.ini; turnout dsn add d --system UID=me --url "
                    "'jdbc:mysql:replication://a,b/shop?user=u&allowSlaveDownConnections=true'");
    assert_string_equal(file("odbc.ini"),
                        "[d]\nDriver = Turnout\nUID = me\nhaMode = replication\nSERVER = a,b\n"
                        "DATABASE = shop\nallowSlaveDownConnections = true\n"
                        "readFromSourceWhenNoReplicas = false\nloadBalanceBlocklistTimeout = 0\n");
    assert_contains(shell_expect(0, "turnout dsn list"), "d     Turnout  /");
}

static void hosts_are_added_promoted_and_removed(void **state)
{
    (void)state;
    static const char *const steps[][2] = {
        {"add h c:2", "# top\na # old\nb:1, [::1]:1\nc:2\n"},
        {"promote h B:1", "# top\nb:1\na # old\n[::1]:1\nc:2\n"},
        {"remove h '[::1]:1'", "# top\nb:1\na # old\nc:2\n"},
        {"add h '(host=d,type=slave)'", "# top\nb:1\na # old\nc:2\n(host=d,type=replica)\n"},
        {"promote h a:3306", "# top\n(host=a,type=source) # old\n(host=b,port=1,type=replica)\n"
                             "(host=c,port=2,type=replica)\n(host=d,type=replica)\n"},
    };
    shell_write("h", "# top\na # old\nb:1, [::1]:1");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        shell_expect(0, "turnout hosts %s", steps[i][0]);
        assert_string_equal(file("h"), steps[i][1]);
    }
    assert_contains(shell_expect(2, "turnout hosts add h d"), "d is already in");
    assert_contains(shell_expect(2, "turnout hosts remove h b"), "b is not in");
    assert_contains(shell_expect(2, "turnout hosts remove h a"), "promote another first");
    assert_contains(shell_expect(2, "turnout hosts add h e:x"), "has a port that is not");
    assert_string_equal(file("h"), steps[COUNT_OF(steps) - 1][1]);
}

static void no_removal_makes_a_source_of_the_next_host(void **state)
{
    (void)state;
    static const char *const files[] = {"a, b, (host=c,type=source)",
                                        "(host=a,type=replica), b, (host=c,type=source)"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        shell_write("h", files[i]);
        assert_contains(shell_expect(2, "turnout hosts remove h a"), "promote another first");
        shell_expect(0, "turnout hosts remove h b && turnout hosts remove h a");
        assert_string_equal(file("h"), "(host=c,type=source)");
    }
}

static void a_hosts_file_from_windows_keeps_its_line_ends(void **state)
{
    (void)state;
    shell_write("h", "\xEF\xBB\xBF# top\r\nA , b ,\r\n");
    shell_expect(0, "turnout hosts promote h b && turnout hosts add h c");
    assert_string_equal(file("h"), "# top\r\nb\r\nA\r\nc\r\n");
}

static void an_edit_is_whole_to_a_reader_and_is_lost_whole_if_it_fails(void **state)
{
    (void)state;
    shell_write("whole", "a\nb\n");
    assert_string_equal(
        shell_expect(0, "exec 3<whole; turnout hosts promote whole b >/dev/null && cat <&3"),
        "a\nb\n");
    assert_contains(shell_expect(2, "trap '' XFSZ; ulimit -f 0; turnout hosts add whole c"),
                    "Cannot write");
    assert_string_equal(file("whole*"), "b\na\n");
    assert_string_equal(shell_expect(0, "ls whole*"), "whole\n");
}

static void edits_at_the_same_time_are_all_kept(void **state)
{
    (void)state;
    shell_expect(0, "for i in $(seq 12); do turnout hosts add many h$i & done; wait");
    assert_string_equal(shell_expect(0, "sort -u many* | wc -l"), "12\n");
}

static const char *installer_error(void)
{
    static char message[SQL_MAX_MESSAGE_LENGTH];
    DWORD code;
    message[0] = '\0';
    SQLInstallerError(1, &code, message, sizeof message, NULL);
    return message;
}

static void the_setup_library_adds_changes_and_removes_a_dsn(void **state)
{
    (void)state;
    shell_write("user.ini", "# mine\n");
    shell_write("odbc.ini", "");
    assert_true(SQLConfigDataSource(NULL, ODBC_ADD_DSN, "Turnout", "DSN=d\0PORT=1\0DB=old\0"));
    assert_true(SQLConfigDataSource(NULL, ODBC_ADD_DSN, "Turnout", "DSN=d\0HOST=a\0PWD=a;b\0"));
    assert_true(SQLConfigDataSource(NULL, ODBC_CONFIG_DSN, "Turnout", "DSN=d;SERVER=b;UID=u\0"));
    assert_false(SQLConfigDataSource(NULL, ODBC_CONFIG_DSN, "Turnout", "DSN=d\0PORT=x\0"));
    assert_contains(installer_error(), "PORT cannot be 'x'");
    assert_false(SQLConfigDataSource(NULL, ODBC_ADD_DSN, "Turnout", "SERVER=a\0"));
    assert_contains(installer_error(), "A DSN's name");
    assert_string_equal(file("user.ini"),
                        "# mine\n\n[d]\nDriver = Turnout\nSERVER = b\nPWD = a;b\nUID = u\n");

    assert_true(SQLConfigDataSource(NULL, ODBC_ADD_SYS_DSN, "Turnout", "DSN=s\0PORT=1\0"));
    assert_false(SQLConfigDataSource(NULL, ODBC_REMOVE_DSN, "Turnout", "DSN=s\0"));
    assert_true(SQLConfigDataSource(NULL, ODBC_REMOVE_DSN, "Turnout", "DSN=d\0"));
    assert_string_equal(file("user.ini odbc.ini"), "# mine\n\n[s]\nDriver = Turnout\nPORT = 1\n");
}

static void the_setup_library_offers_the_keys_to_editors(void **state)
{
    (void)state;
    HODBCINSTPROPERTY first = NULL;
    assert_int_equal(ODBCINSTConstructProperties("Turnout", &first), ODBCINST_SUCCESS);
    size_t offered = 0, usable = 0;
    for (HODBCINSTPROPERTY item = first; item; item = item->pNext, offered++) {
        if (strcmp(item->szName, "PWD") == 0)
            assert_int_equal(item->nPromptType, ODBCINST_PROMPTTYPE_TEXTEDIT_PASSWORD);
        if (strcmp(item->szName, "accessMode") == 0) {
            assert_string_equal(item->aPromptData[2], "readOnly");
            assert_null(item->aPromptData[3]);
            assert_contains(item->pszHelp, "default: readWrite");
        }
    }
    for (size_t i = 0; i < key_count; i++)
        usable += key_has_effect(&key_table[i]) ? 1 : 0;
    assert_int_equal(offered, usable);
    ODBCINSTDestructProperties(&first);
}

/* Called directly, because unixODBC drops ConfigDriver's result. */
static void the_setup_library_accepts_being_installed_and_exports_nothing_else(void **state)
{
    (void)state;
    void *library = dlopen(BUILD_FOLDER "/libturnoutS.so", RTLD_NOW);
    BOOL(*configure)
    (HWND, WORD, LPCSTR, LPCSTR, LPSTR, WORD, WORD *) = dlsym(library, "ConfigDriver");
    char message[8] = "stale";
    WORD size = 9;
    assert_true(configure(NULL, ODBC_INSTALL_DRIVER, "Turnout", "", message, 8, &size));
    assert_true(size == 0 && message[0] == '\0');
    assert_false(configure(NULL, ODBC_CONFIG_DRIVER + 100, "Turnout", "", NULL, 0, NULL));
    assert_null(dlsym(library, "dsn_edit"));
    dlclose(library);
}

static void moving_a_vendors_dsn_names_the_compatible_driver(void **state)
{
    (void)state;
    shell_write("user.ini", "[a]\nDriver=MariaDB Unicode\n[b]\nDriver=/opt/libmyodbc9w.so\n"
                            "[c]\nDriver=MySQL\n[e]\nDriver=Turnout ANSI\n");
    assert_contains(shell_expect(0, "turnout dsn set a Driver=Turnout"),
                    "Driver='Turnout Compatible'");
    assert_contains(shell_expect(0, "turnout dsn set b Driver=Turnout"),
                    "Driver='Turnout Compatible'");
    shell_expect(
        0, "turnout dsn set c Driver='Turnout Compatible' && turnout dsn set e Driver=Turnout");
    assert_null(strstr(shell_output, "vendors"));
    assert_null(strstr(shell_output, "warning"));

    shell_expect(0, "turnout dsn add f --url jdbc:mariadb://a,b");
    assert_contains(file("user.ini"), "SERVER = a,b\nhaMode = sequential\n");
    assert_contains(shell_expect(2, "turnout dsn add g --url jdbc:mariadb://a?autocommit=false"),
                    "SQL_ATTR_AUTOCOMMIT");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_the_man_page_cover_every_command_and_option),
        cmocka_unit_test(bad_usage_exits_with_3_and_shows_the_usage),
        cmocka_unit_test(keys_describes_every_key),
        cmocka_unit_test(colour_shows_only_on_a_terminal_that_wants_it),
        cmocka_unit_test(a_new_file_is_its_owners_alone),
        cmocka_unit_test(edits_keep_the_rest_of_the_file),
        cmocka_unit_test(a_refused_edit_changes_nothing),
        cmocka_unit_test(an_edit_warns_of_what_would_keep_applications_from_the_dsn),
        cmocka_unit_test(any_password_is_stored_exactly_and_never_shown),
        cmocka_unit_test(on_a_terminal_the_password_is_asked_for_and_not_echoed),
        cmocka_unit_test(the_options_decide_whether_the_password_is_asked_for),
        cmocka_unit_test(system_passes_over_the_users_dsn_of_the_same_name),
        cmocka_unit_test(a_url_is_spelt_out_with_its_java_defaults),
        cmocka_unit_test(hosts_are_added_promoted_and_removed),
        cmocka_unit_test(no_removal_makes_a_source_of_the_next_host),
        cmocka_unit_test(a_hosts_file_from_windows_keeps_its_line_ends),
        cmocka_unit_test(an_edit_is_whole_to_a_reader_and_is_lost_whole_if_it_fails),
        cmocka_unit_test(edits_at_the_same_time_are_all_kept),
        cmocka_unit_test(the_setup_library_adds_changes_and_removes_a_dsn),
        cmocka_unit_test(the_setup_library_offers_the_keys_to_editors),
        cmocka_unit_test(the_setup_library_accepts_being_installed_and_exports_nothing_else),
        cmocka_unit_test(moving_a_vendors_dsn_names_the_compatible_driver),
    };
    return run_tests_named(argc, argv, tests, prepare, NULL);
}
