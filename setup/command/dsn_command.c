/* turnout dsn: the DSNs in odbc.ini. */
#include "command/manager_faults.h"
#include "command/output.h"
#include "config/hosts.h"
#include "config/ini.h"
#include "config/jdbc_url.h"
#include "config/text_file.h"
#include "config/url_session.h"
#include "files/dsn_edit.h"
#include "platform/file.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* Reads one odbc.ini, in which a missing file has no DSNs. Says why when it cannot. */
static bool read_scope(enum odbc_ini_scope scope, char path[PATH_SIZE], struct buffer *text)
{
    struct error error;
    odbc_ini_path(scope, path);
    if (text_file_read(path, text, &error) && text_check_encoding(buffer_span(text), path, &error))
        return true;
    buffer_clear(text);
    if (error.native != ENOENT)
        complain("%s", error.message);
    return error.native == ENOENT;
}

/* Where the driver would find `name`, with that file's text; ODBC_INI_SCOPES if nowhere. */
static enum odbc_ini_scope find_dsn(const struct arguments *arguments, char path[PATH_SIZE],
                                    struct buffer *text)
{
    enum odbc_ini_scope scope = arguments->system ? ODBC_INI_SYSTEM : ODBC_INI_USER;
    for (; scope < ODBC_INI_SCOPES; scope++) {
        read_scope(scope, path, text);
        struct ini_reader line = {.rest = buffer_span(text)};
        if (ini_seek_section(&line, arguments->words[0]))
            break;
    }
    return scope;
}

/* Whether several hosts that the URL gives would be sequential, where keys would make a failover.
 */
static bool implies_sequential(const struct settings *keys, const struct jdbc_scheme *scheme)
{
    const struct setting *server = settings_find(keys, "SERVER");
    struct host_list hosts = {0};
    struct error unused;
    bool implies = scheme->hosts_are_equal && server && !settings_find(keys, "failOverReadOnly") &&
                   host_list_parse(&hosts, span_of(server->value), 1, "", &unused) &&
                   hosts.count > 1 && !host_list_has_replica(&hosts);
    host_list_free(&hosts);
    return implies;
}

static bool add_url_setting(struct settings *keys, const struct setting *setting,
                            struct error *error)
{
    const char *advice = url_session_advice(setting->name);
    return advice ? error_set(error, BAD_SETTING,
                              "%s in the URL is not a key. Leave it out, and set %s; or keep the "
                              "URL whole, as URL=... with compatibility=vendors",
                              setting->name, advice)
                  : settings_add_copy(keys, setting, error);
}

/* Spells the URL out as keys, with the defaults that it has in Java. */
static bool add_url(struct settings *keys, const char *url, struct error *error)
{
    struct settings found = {0};
    struct jdbc_scheme scheme = {0};
    bool ok = jdbc_url_parse(&found, span_of(url), &scheme, error);
    for (size_t i = 0; ok && i < found.count; i++)
        ok = add_url_setting(keys, &found.items[i], error);
    if (ok && implies_sequential(keys, &scheme))
        ok = settings_add(keys, span_of("haMode"), span_of("sequential"), error);
    for (const struct key *key = key_table; ok && scheme.is_mysql && key < key_table + key_count;
         key++) {
        if (key->jdbc_fallback)
            ok = settings_add(keys, span_of(key->name), span_of(key->jdbc_fallback), error);
    }
    settings_free(&found);
    return ok;
}

static bool add_password(struct settings *keys, struct error *error)
{
    struct span password = {"", 0};
    char *line = NULL;
    size_t room = 0;
    if (isatty(STDIN_FILENO)) {
        password = span_of(getpass("Password (empty to store none): "));
    } else if (getline(&line, &room, stdin) > 0) {
        password = (struct span){line, strcspn(line, "\r\n")};
    } else {
        free(line);
        return error_set(error, BAD_SETTING, "--password found nothing on standard input");
    }
    bool ok = settings_add(keys, span_of("PWD"), password, error);
    free(line);
    return ok;
}

/* The first of a key counts, so the password that was typed beats a URL's. */
static bool gather_keys(const struct arguments *arguments, struct dsn_request *request,
                        struct error *error)
{
    struct settings *keys = &request->keys;
    if (!dsn_name_check(request->name, error) ||
        (arguments->password && !add_password(keys, error)))
        return false;
    for (int i = 1; i < arguments->count; i++) {
        if (!settings_add_pair(keys, arguments->words[i], error))
            return false;
    }
    if (arguments->url && !add_url(keys, arguments->url, error))
        return false;
    if (keys->count == 0 && request->action != DSN_REMOVE)
        return error_set(error, BAD_SETTING, "Give at least one key, such as SERVER=db1,db2");
    bool ask = request->action == DSN_ADD && !arguments->no_password && isatty(STDIN_FILENO) &&
               !settings_find(keys, "PWD") && !settings_find(keys, "URL");
    return !ask || add_password(keys, error);
}

/* Only warnings, since the driver may yet be installed, or the rest of the file mended. */
static void warn_of_manager_faults(const char *path, const char *dsn)
{
    struct findings findings = {0};
    manager_check_dsn(path, dsn, &findings);
    for (size_t i = 0; i < findings.count; i++)
        complain("warning: %s. %s", findings.items[i].problem, findings.items[i].fix);
    findings_free(&findings);
}

static enum status edit(const struct arguments *arguments, enum dsn_action action, const char *done)
{
    struct dsn_request request = {action, arguments->system ? ODBC_INI_SYSTEM : ODBC_INI_USER,
                                  arguments->words[0], OWN_DRIVER, .keys = {0}};
    struct report report = {0};
    struct error error;
    bool ok = gather_keys(arguments, &request, &error) ? dsn_edit(&request, &report)
                                                       : report_add_error(&report, &error);
    bool missing = !ok && report.count > 0 && error_is(&report.records[0].error, "IM002");
    print_report(&report);
    settings_free(&request.keys);

    char path[PATH_SIZE];
    struct buffer text = {0};
    if (missing && find_dsn(arguments, path, &text) == ODBC_INI_SYSTEM)
        complain("It is in %s; add --system", path);
    buffer_free(&text);
    odbc_ini_path(request.scope, path);
    if (ok)
        printf("%s %s in %s\n", done, request.name, path);
    if (ok && action != DSN_REMOVE)
        warn_of_manager_faults(path, request.name);
    return ok ? STATUS_OK : STATUS_CRITICAL;
}

enum status run_dsn_add(const struct arguments *arguments)
{
    return edit(arguments, DSN_ADD, "Added");
}

enum status run_dsn_set(const struct arguments *arguments)
{
    return edit(arguments, DSN_SET, "Changed");
}

enum status run_dsn_remove(const struct arguments *arguments)
{
    return edit(arguments, DSN_REMOVE, "Removed");
}

/* An unknown key may be a misspelt PWD, and a value may have run into one. */
static bool is_shown(const struct setting *setting)
{
    const char *value = setting->value;
    if (!setting->key || strcasestr(value, "password") || value_runs_into_password(span_of(value)))
        return false;
    /* A URL's property may be PWD under any of its names, and written with escapes. */
    if (span_is(span_of(setting->name), "URL"))
        return !strpbrk(value, "@%") && !strcasestr(value, "pwd");
    return setting->key->kind == KEY_HOSTS ? !strchr(value, '@') : !setting->key->secret;
}

enum status run_dsn_show(const struct arguments *arguments)
{
    char path[PATH_SIZE];
    struct buffer text = {0};
    struct settings keys = {0};
    struct error error;
    bool found = false;
    enum status status = STATUS_OK;
    if (find_dsn(arguments, path, &text) == ODBC_INI_SCOPES)
        status = complain("There is no such DSN; see turnout dsn list");
    else if (!odbc_ini_parse(&keys, buffer_span(&text), arguments->words[0], path, &found, &error))
        status = complain("%s", error.message);
    else
        printf("# %s\n[%s]\n", path, arguments->words[0]);
    for (size_t i = 0; status == STATUS_OK && i < keys.count; i++) {
        const struct setting *setting = &keys.items[i];
        print_text(COLOUR_NONE, setting_name_is_showable(setting) ? setting->name : "(hidden)");
        printf(" = ");
        print_text(COLOUR_NONE, is_shown(setting) ? setting->value : "(hidden)");
        putchar('\n');
    }
    settings_free(&keys);
    buffer_free(&text);
    return status;
}

static struct span driver_of(struct ini_reader line)
{
    while (ini_next(&line) && line.kind != INI_SECTION) {
        if (line.kind == INI_PAIR && span_is(line.name, "Driver"))
            return value_runs_into_password(line.value) ? span_of("(hidden)") : line.value;
    }
    return span_of("-");
}

enum status run_dsn_list(const struct arguments *arguments)
{
    struct table table = {.columns = 3};
    table_add(&table, COLOUR_NONE, "NAME");
    table_add(&table, COLOUR_NONE, "DRIVER");
    table_add(&table, COLOUR_NONE, "FILE");
    enum status status = STATUS_OK;
    struct buffer text = {0};
    for (enum odbc_ini_scope scope = arguments->system ? ODBC_INI_SYSTEM : ODBC_INI_USER;
         scope < ODBC_INI_SCOPES; scope++) {
        char path[PATH_SIZE];
        if (!read_scope(scope, path, &text))
            status = STATUS_WARNING;
        for (struct ini_reader line = {.rest = buffer_span(&text)}; ini_next(&line);) {
            if (line.kind != INI_SECTION || dsn_name_is_reserved(line.section))
                continue;
            table_add(&table, COLOUR_NONE, "%.*s", SPAN_ARGS(line.section));
            table_add(&table, COLOUR_NONE, "%.*s", SPAN_ARGS(driver_of(line)));
            table_add(&table, COLOUR_NONE, "%s", path);
        }
    }
    table_print(&table);
    buffer_free(&text);
    return status;
}
