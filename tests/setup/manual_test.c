/*
 * Runs the examples of README.md and docs/: each ini block, each connection string in a text
 * block, each hosts file and SQL block, and the turnout and isql commands in each sh block. No
 * example's own hosts or files are used. The programs that open failures.md and odbc.md have cases
 * of their own, and tests/clients/recipe.sh runs those of clients.md. Also checks every link.
 */
#include "config/choices.h"
#include "config/config.h"
#include "config/ini.h"
#include "config/text_file.h"
#include "shell.h"
#include "support/fixture.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

static int dsns_run, strings_run, commands_run, connects_run, hosts_files_run, queries_run;

static int prepare(void **state)
{
    odbc_use_private_files();
    shell_prepare();
    int result = fixture_start(state);
    server_sql(server, "CREATE TABLE accounts (id INT PRIMARY KEY, balance INT, ratio FLOAT, "
                       "closed DATE, flags BIT(8))");
    return result;
}

static int fill_accounts(void **state)
{
    (void)state;
    server_sql(server, "REPLACE INTO accounts VALUES (1, 100, 0.5, '2024-03-01', 5), "
                       "(2, 0, 0.5, NULL, 6)");
    return 0;
}

static char *read_page(const char *path)
{
    struct buffer text = {0};
    struct error error;
    if (!text_file_read(path, &text, &error) || !buffer_text(&text))
        support_fail("%s", error.message);
    return text.data;
}

/* Keys that beat the example's: its mode and the rest stay, on the test's server and login. */
static void write_swaps(const struct config *config, struct buffer *out)
{
    buffer_append_text(out, "SERVER=");
    for (size_t i = 0; i < (config->ha_mode == HA_PLAIN ? 1U : 2U); i++)
        buffer_append_format(out, "%s,", server->host);
    buffer_append_text(out, ";" ADMIN_LOGIN ";dnsSrv=0;USE_MYCNF=0;SSLMODE=PREFERRED;TLSPEERFP={};"
                            "DEFAULT_AUTH={};galeraAllowedState={};serverAffinityOrder={};");
    for (size_t i = 0; i < key_count; i++) {
        if (key_table[i].kind == KEY_PATH)
            setting_write(out, key_table[i].name, "");
    }
}

static void run_example(const char *page, const char *example)
{
    struct report report = {0};
    struct config *config =
        config_from_connection_string(MANAGER_UNIXODBC, span_of(example), &report);
    if (!config || report.count > 0)
        support_fail("%s: %s: %s", page, example, report.records[0].error.message);
    struct buffer swaps = {0};
    write_swaps(config, &swaps);
    /* A path to the driver is an example too. */
    SQLHDBC dbc =
        odbc_connect("%s%s%s", buffer_text(&swaps), config->dsn ? "" : "DRIVER=Turnout;", example);
    assert_int_equal(odbc_integer(dbc, "SELECT 6 * 7"), 42);
    odbc_close(dbc);
    buffer_free(&swaps);
    config_release(config);
}

/* Each DSN of user.ini, under a fresh name, since unixODBC remembers the driver of each name. */
static void run_dsns(const char *page, const char *text)
{
    for (struct ini_reader line = {.rest = span_of(text)}; ini_next(&line);) {
        if (line.kind != INI_SECTION)
            continue;
        char *renamed = must_format("[example%d]\n%s", ++dsns_run, line.rest.data);
        char *example = must_format("DSN=example%d", dsns_run);
        shell_write("user.ini", renamed);
        run_example(page, example);
        free(example);
        free(renamed);
    }
}

static void run_strings(const char *page, struct span block)
{
    for (struct span line; text_next_line(&block, &line);) {
        if (!span_starts_with(line, "DRIVER=") && !span_starts_with(line, "DSN="))
            continue;
        char *example = span_copy(line);
        struct settings keys = {0};
        struct error error;
        assert_true(settings_parse(&keys, line, &error));
        char *dsn = must_format("[%s]\nDriver=Turnout\n", keys.items[0].value);
        shell_write("user.ini", dsn);
        run_example(page, example);
        strings_run++;
        settings_free(&keys);
        free(dsn);
        free(example);
    }
}

static bool connects(const char *command)
{
#ifdef SANITIZED
    /* A program that was built without the sanitizer cannot load this driver. */
    if (span_starts_with(span_of(command), "isql "))
        return false;
#endif
    return span_starts_with(span_of(command), "turnout check ") ||
           span_starts_with(span_of(command), "isql ");
}

static void write_live_dsn(const char *name, const char *host)
{
    char *dsn = must_format("[%s]\nDriver=Turnout\nSERVER=%s\nUID=" ADMIN_USER
                            "\nPWD=" ADMIN_PASSWORD "\nDATABASE=" TEST_DATABASE "\n",
                            name, host);
    shell_write("live.ini", dsn);
    free(dsn);
}

/* The DSN that it ends with is the test's server here; the example's own is run by run_dsns. */
static void run_connecting(const char *page, const char *command)
{
    write_live_dsn(strrchr(command, ' ') + 1, server->host);
    if (shell("ODBCINI=$PWD/live.ini %s", command) != 0)
        support_fail("%s: %s: %s", page, command, shell_output);
    connects_run++;
}

/* Those that edit files here. The rest install, build, or run other tests. */
static bool is_runnable(const char *command)
{
    return (strstr(command, "turnout dsn ") == command ||
            strstr(command, "turnout hosts ") == command ||
            strstr(command, "turnout keys") == command) &&
           !strstr(command, " /") && !strstr(command, " ~") && !strpbrk(command, "|><");
}

static void run_commands(const char *page, struct span block, const char *page_dsns)
{
    char *text = span_copy(block), *rest = text;
    for (char *wrap; (wrap = strstr(text, "\\\n"));)
        memset(wrap, ' ', 2);
    shell_write("user.ini", strstr(text, "turnout dsn add") ? "" : page_dsns);
    for (char *line; (line = strsep(&rest, "\n"));) {
        if (strncmp(line, "build/", strlen("build/")) == 0)
            line += strlen("build/");
        if (connects(line))
            run_connecting(page, line);
        if (!is_runnable(line))
            continue;
        /* Where an example says $PWD/build, that is the build. */
        if (shell("ln -sfn %s build; %s", BUILD_FOLDER, line) != 0)
            support_fail("%s: %s: %s", page, line, shell_output);
        commands_run++;
    }
    char *written = read_page("user.ini");
    if (strstr(written, "Driver") && strcmp(written, page_dsns) != 0)
        run_dsns(page, written);
    free(written);
    free(text);
}

static void read_hosts_file(const char *page, struct span block)
{
    struct host_list hosts = {0};
    struct error error;
    if (!host_list_parse_lines(&hosts, block, 3306, page, &error))
        support_fail("%s", error.message);
    host_list_free(&hosts);
    hosts_files_run++;
}

static void run_query(struct span block)
{
    fixture_open(NULL);
    odbc_exec(dbc, "%.*s", SPAN_ARGS(block));
    queries_run++;
}

/* Moves `rest` past the next block fenced as `kind`, and gives its text. */
static bool next_block(const char **rest, const char *kind, struct span *block)
{
    char fence[16];
    must_print(fence, sizeof fence, "\n```%s\n", kind);
    const char *start = strstr(*rest, fence);
    if (!start)
        return false;
    start += strlen(fence);
    *rest = strstr(start, "```");
    assert_non_null(*rest);
    *block = (struct span){start, (size_t)(*rest - start)};
    return true;
}

static void run_page(const char *page)
{
    char *text = read_page(page);
    struct buffer page_dsns = {0};
    struct span block;
    for (const char *rest = text; next_block(&rest, "ini", &block);) {
        char *ini = span_copy(block);
        int before = dsns_run;
        run_dsns(page, ini);
        if (dsns_run == before)
            support_fail("%s has an ini block with no [section]", page);
        buffer_append_span(&page_dsns, block);
        free(ini);
    }
    for (const char *rest = text; next_block(&rest, "text", &block);)
        run_strings(page, block);
    for (const char *rest = text; next_block(&rest, "sh", &block);)
        run_commands(page, block, buffer_text(&page_dsns));
    for (const char *rest = text; next_block(&rest, "conf", &block);)
        read_hosts_file(page, block);
    for (const char *rest = text; next_block(&rest, "sql", &block);)
        run_query(block);
    buffer_free(&page_dsns);
    free(text);
}

static void every_example_works(void **state)
{
    (void)state;
    glob_t pages;
    assert_int_equal(glob(SOURCE_FOLDER "/{.,docs}/*.md", GLOB_BRACE, NULL, &pages), 0);
    for (size_t i = 0; i < pages.gl_pathc; i++)
        run_page(pages.gl_pathv[i]);
    globfree(&pages);
    print_message("%d DSNs, %d connection strings, %d commands\n", dsns_run, strings_run,
                  commands_run);
    assert_true(dsns_run > 0 && strings_run > 0 && commands_run > 0);
    assert_true(connects_run > 0 && hosts_files_run > 0 && queries_run > 0);
}

/* Writes the page's first block of that kind to `name`, between the lines that a reader adds. */
static void write_program(const char *name, const char *page, const char *kind, const char *before,
                          const char *after)
{
#ifdef SANITIZED
    skip(); /* as for isql */
#endif
    char *text = read_page(page);
    const char *rest = text;
    struct span block = {"", 0};
    assert_true(next_block(&rest, kind, &block));
    char *program = must_format("%s%.*s%s", before, SPAN_ARGS(block), after);
    shell_write(name, program);
    free(program);
    free(text);
}

/* Runs the example of failures.md, and cuts its link once the server has a request with `sql`. */
static int transfer_with_a_cut_after(const char *sql)
{
    write_program("transfer.py", SOURCE_FOLDER "/docs/failures.md", "python", "import pyodbc\n",
                  "transfer(pyodbc.connect('DSN=shop'), 10)\n");
    struct relay *relay = fixture_relay();
    unsigned faults = relay_counts(relay).faults;
    write_live_dsn("shop", relay_host(relay));
    relay_arm(relay, (struct relay_fault){RELAY_AFTER_REQUEST, .runs = sql});
    int code = shell("ODBCINI=$PWD/live.ini /usr/bin/python3 -B transfer.py");
    assert_int_equal(relay_counts(relay).faults, faults + 1);
    return code;
}

static void assert_transferred_once(void)
{
    assert_int_equal(server_integer(server, "SELECT balance FROM accounts WHERE id = 1"), 90);
    assert_int_equal(server_integer(server, "SELECT balance FROM accounts WHERE id = 2"), 10);
}

static void the_failure_example_repeats_a_transfer_that_was_rolled_back(void **state)
{
    (void)state;
    assert_int_equal(transfer_with_a_cut_after("balance + "), 0);
    assert_transferred_once();
}

static void the_failure_example_does_not_repeat_one_of_unknown_outcome(void **state)
{
    (void)state;
    assert_int_equal(transfer_with_a_cut_after("COMMIT"), 1);
    assert_contains(shell_output, "('08007', ");
    assert_transferred_once();
}

static void the_odbc_example_prints_its_rows(void **state)
{
    (void)state;
    write_program("read.c", SOURCE_FOLDER "/docs/odbc.md", "c",
                  "#include <sqlext.h>\n#include <stdio.h>\n"
                  "int main(void) { SQLHENV env; SQLHDBC dbc;\n"
                  "SQLAllocHandle(SQL_HANDLE_ENV, NULL, &env);\n"
                  "SQLSetEnvAttr(env, SQL_ATTR_ODBC_VERSION, (SQLPOINTER)SQL_OV_ODBC3, 0);\n"
                  "SQLAllocHandle(SQL_HANDLE_DBC, env, &dbc);\n",
                  "}\n");
    write_live_dsn("shop", server->host);
    shell_expect(0, "cc -Wall -Werror read.c -lodbc -o read");
    assert_string_equal(shell_expect(0, "ODBCINI=$PWD/live.ini ./read"), "1\n");
}

static void assert_in_row(const char *row, char *part)
{
    assert_contains(row, part);
    free(part);
}

static void the_key_page_lists_every_key_with_its_default_and_other_names(void **state)
{
    (void)state;
    char *page = read_page(SOURCE_FOLDER "/docs/keys.md");
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        char *start = must_format("\n| `%s`", key->name);
        const char *found = strstr(page, start);
        if (!found)
            support_fail("docs/keys.md has no row for %s", key->name);
        char *row = strndup(found + 1, strcspn(found + 1, "\n"));
        if (key->fallback)
            assert_in_row(row, must_format("` | %s ", key->fallback));
        if (key->jdbc_fallback)
            assert_in_row(row, must_format("[%s]", key->jdbc_fallback));
        if (key->option_bit)
            assert_in_row(row, must_format("bit %u ", key->option_bit));
        for (struct span aliases = span_of(key->aliases), alias;
             span_next_item(&aliases, ' ', &alias);)
            assert_in_row(row, must_format("`%.*s`", SPAN_ARGS(alias)));
        free(row);
        free(start);
    }
    free(page);
}

/* After the line with the server's version, and whatever the ports and times. */
static void the_readme_shows_what_the_demo_prints(void **state)
{
    (void)state;
    char *page = read_page(SOURCE_FOLDER "/README.md");
    const char *rest = strstr(page, "\n## The demo\n");
    struct span block = {"", 0};
    assert_true(rest && next_block(&rest, "text", &block));
    char *shown = span_copy(block);
    shell_write("shown", shown);
    shell_expect(0, "turnout-demo >printed && sed -Ei '1d; s/[0-9]+[.:][0-9.:]+/N/g' shown printed "
                    "&& diff shown printed");
    free(shown);
    free(page);
}

static void the_readme_links_to_every_page_and_to_no_other(void **state)
{
    (void)state;
    shell_expect(0, "grep -oE 'docs/[a-z/-]+[.]md' '%s/README.md' | sort -u >linked",
                 SOURCE_FOLDER);
    shell_expect(0, "(cd '%s' && find docs -name '*.md') | sort | diff linked -", SOURCE_FOLDER);
}

/* A heading's anchor is its words in lower case, with hyphens for spaces and no punctuation. */
static bool is_anchor_of(struct span heading, const char *anchor)
{
    for (size_t i = strspn(heading.data, "# "); i < heading.size; i++) {
        int letter = heading.data[i] == ' ' ? '-' : tolower((unsigned char)heading.data[i]);
        if ((isalnum(letter) || letter == '-' || letter == '_') && letter != *anchor++)
            return false;
    }
    return *anchor == '\0';
}

static bool has_anchor(const char *path, const char *anchor)
{
    char *text = read_page(path);
    bool found = false;
    for (struct span rest = span_of(text), line; !found && text_next_line(&rest, &line);)
        found = span_starts_with(line, "##") && is_anchor_of(line, anchor);
    free(text);
    return found;
}

static void check_link(const char *page, struct span link)
{
    char *file = span_copy(link), *anchor = file;
    strsep(&anchor, "#");
    int folder = (int)(strrchr(page, '/') - page);
    char *path = *file ? must_format("%.*s/%s", folder, page, file) : must_format("%s", page);
    if (access(path, R_OK) != 0 || (anchor && !has_anchor(path, anchor)))
        support_fail("%s links to %.*s, which is not there", page, SPAN_ARGS(link));
    free(path);
    free(file);
}

static void every_link_leads_to_a_file_and_a_heading(void **state)
{
    (void)state;
    glob_t pages;
    int links = 0;
    assert_int_equal(glob(SOURCE_FOLDER "/{.,docs,docs/*}/*.md", GLOB_BRACE, NULL, &pages), 0);
    for (size_t i = 0; i < pages.gl_pathc; i++) {
        char *text = read_page(pages.gl_pathv[i]);
        for (const char *at = text; (at = strstr(at, "](")); links++) {
            at += strlen("](");
            struct span link = {at, strcspn(at, ")")};
            if (!span_starts_with(link, "https://"))
                check_link(pages.gl_pathv[i], link);
        }
        free(text);
    }
    globfree(&pages);
    assert_true(links > 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(every_example_works, fill_accounts),
        cmocka_unit_test_setup(the_failure_example_repeats_a_transfer_that_was_rolled_back,
                               fill_accounts),
        cmocka_unit_test_setup(the_failure_example_does_not_repeat_one_of_unknown_outcome,
                               fill_accounts),
        cmocka_unit_test_setup(the_odbc_example_prints_its_rows, fill_accounts),
        cmocka_unit_test(every_link_leads_to_a_file_and_a_heading),
        cmocka_unit_test(the_readme_shows_what_the_demo_prints),
        cmocka_unit_test(the_readme_links_to_every_page_and_to_no_other),
        cmocka_unit_test(the_key_page_lists_every_key_with_its_default_and_other_names),
    };
    return run_tests_named(argc, argv, tests, prepare, fixture_stop);
}
