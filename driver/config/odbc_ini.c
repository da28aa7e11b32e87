#include "config/odbc_ini.h"

#include "config/hosts.h"
#include "config/ini.h"
#include "config/text_file.h"
#include "platform/user.h"

#include <stdio.h>

/* The folder that unixODBC was built to use. libodbcinst exports this, but its header hides it. */
char *odbcinst_system_file_path(char *buffer);

/* A hidden file at home. Like unixODBC, this asks the user database and ignores $HOME. */
static void account_path(const char *name, char path[PATH_SIZE])
{
    char home[PATH_SIZE - sizeof "/.odbcinst.ini"];
    (void)snprintf(path, PATH_SIZE, "%s/.%s", user_home_folder(home, sizeof home) ? home : "/home",
                   name);
}

static void system_path(const char *name, char path[PATH_SIZE])
{
    char storage[FILENAME_MAX + 1];
    const char *folder = user_variable("ODBCSYSINI");
    (void)snprintf(path, PATH_SIZE, "%s/%s", folder ? folder : odbcinst_system_file_path(storage),
                   name);
}

void odbc_ini_path(enum odbc_ini_scope scope, char path[PATH_SIZE])
{
    const char *named = user_variable("ODBCINI");
    if (scope == ODBC_INI_SYSTEM)
        system_path("odbc.ini", path);
    else if (named && *named)
        (void)snprintf(path, PATH_SIZE, "%s", named);
    else
        account_path("odbc.ini", path);
}

/* `name` is odbc.ini or odbcinst.ini. A variable counts only if its file can be read. */
static void iodbc_path(enum odbc_ini_scope scope, const char *name, char path[PATH_SIZE])
{
    static const char *const variables[][ODBC_INI_SCOPES] = {{"ODBCINI", "SYSODBCINI"},
                                                             {"ODBCINSTINI", "SYSODBCINSTINI"}};
    const char *named = user_variable(variables[strcmp(name, "odbc.ini") != 0][scope]);
    const char *home = user_variable("HOME");
    if (named && file_is_readable(named))
        (void)snprintf(path, PATH_SIZE, "%s", named);
    else if (scope == ODBC_INI_SYSTEM)
        (void)snprintf(path, PATH_SIZE, "/etc/%s", name);
    else if (home)
        (void)snprintf(path, PATH_SIZE, "%s/.%s", home, name);
    else
        account_path(name, path);
}

/* Only where the key's values can hold no such text; in a host list, ; may be a wrong comma. */
static struct span without_comment(const struct key *key, struct span value)
{
    if (!key || key->kind == KEY_TEXT || key->kind == KEY_PATH)
        return value;
    for (size_t i = 1; i < value.size; i++) {
        bool mark = value.data[i] == '#' || (value.data[i] == ';' && key->kind != KEY_HOSTS);
        if (mark && ascii_is_space(value.data[i - 1]))
            return span_trim((struct span){value.data, i});
    }
    return value;
}

/* A value that is wholly in well-formed braces is unquoted; any other is taken as it stands. */
static bool add_pair(struct settings *settings, const struct ini_reader *line, struct error *error)
{
    struct span value = without_comment(key_find(line->name), line->value), rest = value;
    struct buffer unquoted = {0};
    bool braced = span_starts_with(value, "{") && value_read_braced(&rest, &unquoted) && !rest.size;
    struct setting *added = NULL;
    if (unquoted.failed)
        error_set_no_memory(error);
    else
        added = settings_add(settings, line->name, braced ? buffer_span(&unquoted) : value, error);
    buffer_free(&unquoted);
    if (!added)
        return false;
    added->braced = braced;
    added->place = line->number;
    return true;
}

/* Also the tail of a wrapped host list, which can look like a section or a key. */
static bool is_stray(const struct ini_reader *line)
{
    struct host_list hosts;
    struct error unused;
    if (line->kind == INI_SECTION) {
        bool wrapped = host_list_parse(&hosts, span_trim(line->raw), 1, "", &unused);
        host_list_free(&hosts);
        return wrapped;
    }
    if (line->kind != INI_PAIR || key_find(line->name))
        return line->kind == INI_OTHER;
    return memchr(line->raw.data, '(', line->raw.size) &&
           (span_is(line->name, "address") || memchr(line->name.data, '(', line->name.size) ||
            memchr(line->name.data, ',', line->name.size));
}

/* With `forgives`, a stray line becomes an unknown key, and so gives only a warning. */
static bool read_section(struct settings *settings, struct span text, const char *section,
                         const char *path, bool forgives, bool *found, struct error *error)
{
    struct ini_reader line = {.rest = text};
    bool inside = false;
    while (ini_next(&line)) {
        bool stray = inside && is_stray(&line);
        if (stray && !forgives)
            return error_set(error, BAD_SETTING,
                             "Line %u of %s is not KEY=value. A value stays on one line, however "
                             "long, and a comment starts with # or ;",
                             line.number, path);
        if (line.kind == INI_SECTION && !stray) {
            inside = span_is(line.section, section);
            *found |= inside;
        } else if (inside && (stray || line.kind == INI_PAIR) &&
                   !add_pair(settings, &line, error)) {
            return false;
        }
    }
    return true;
}

bool odbc_ini_parse(struct settings *settings, struct span text, const char *dsn, const char *path,
                    bool *found, struct error *error)
{
    *found = false;
    return text_check_encoding(text, path, error) &&
           read_section(settings, text, dsn, path, false, found, error);
}

static bool scope_is_searched(enum odbc_ini_scope scope)
{
    const char *other_only = scope == ODBC_INI_USER ? "ODBC_SYSTEM_DSN" : "ODBC_USER_DSN";
    return !span_is(span_of(user_variable("ODBCSEARCH")), other_only);
}

/* A file that cannot be read is passed over, as unixODBC does, and noted in `tried`. */
static bool search_files(struct settings *settings, enum driver_manager manager, const char *dsn,
                         char path[PATH_SIZE], bool *found, struct buffer *tried,
                         struct error *error)
{
    struct buffer contents = {0};
    bool ok = true;
    for (enum odbc_ini_scope scope = 0; ok && !*found && scope < ODBC_INI_SCOPES; scope++) {
        if (manager == MANAGER_IODBC)
            iodbc_path(scope, "odbc.ini", path);
        else if (scope_is_searched(scope))
            odbc_ini_path(scope, path);
        else
            continue;
        if (text_file_read(path, &contents, error) &&
            text_check_encoding(buffer_span(&contents), path, error)) {
            ok = odbc_ini_parse(settings, buffer_span(&contents), dsn, path, found, error);
            if (!*found)
                buffer_append_format(tried, ". It is not in %s", path);
        } else {
            ok = !error_is(error, "HY001");
            buffer_append_format(tried, ". %s", error->message);
        }
    }
    buffer_free(&contents);
    return ok;
}

bool odbc_ini_load(struct settings *settings, enum driver_manager manager, const char *dsn,
                   char path[PATH_SIZE], struct error *error)
{
    struct buffer tried = {0};
    bool found = false;
    bool ok = search_files(settings, manager, dsn, path, &found, &tried, error);
    if (ok && !found) {
        buffer_clear(&tried);
        ok = search_files(settings, manager, "Default", path, &found, &tried, error);
    }
    if (ok && !found && tried.failed)
        ok = error_set_no_memory(error);
    else if (ok && !found)
        ok = error_set(error, "IM002", "There is no DSN called '%s'%.*s",
                       value_is_showable(span_of(dsn)) ? dsn : "...",
                       SPAN_ARGS(buffer_span(&tried)));
    buffer_free(&tried);
    return ok;
}

/* The files that may register a driver, in the order that they count. False past the last. */
static bool odbcinst_paths(enum driver_manager manager, size_t index, char path[PATH_SIZE])
{
    if (manager == MANAGER_IODBC) {
        if (index < ODBC_INI_SCOPES)
            iodbc_path((enum odbc_ini_scope)index, "odbcinst.ini", path);
        return index < ODBC_INI_SCOPES;
    }
    const char *named = user_variable("ODBCINSTINI"), *home = user_variable("HOME");
    if (index == 0)
        system_path(named ? named : "odbcinst.ini", path);
    else if (index == 1)
        (void)snprintf(path, PATH_SIZE, "%s/.odbcinst.ini", home ? home : "/home");
    else if (index == 2 && named && named[0] == '/')
        (void)snprintf(path, PATH_SIZE, "%s", named);
    else
        return false;
    return true;
}

bool odbc_ini_load_driver(struct settings *settings, enum driver_manager manager,
                          const char *driver, char path[PATH_SIZE], struct error *error)
{
    struct buffer contents = {0};
    bool ok = true, found = false;
    for (size_t i = 0; ok && !found && odbcinst_paths(manager, i, path); i++) {
        if (text_file_read(path, &contents, error))
            ok = read_section(settings, buffer_span(&contents), driver, path, true, &found, error);
        else
            ok = !error_is(error, "HY001");
    }
    buffer_free(&contents);
    return ok;
}
