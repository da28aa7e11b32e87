#include "files/dsn_edit.h"

#include "config/choices.h"
#include "config/config.h"
#include "config/ini.h"
#include "config/text_file.h"
#include "files/file_edit.h"
#include "platform/file.h"

enum {
    DSN_NAME_MAX = 32 /* SQL_MAX_DSN_LENGTH */
};

static const char index_section[] = "ODBC Data Sources";

bool dsn_name_is_reserved(struct span name)
{
    return span_is(name, "ODBC") || span_is(name, index_section);
}

bool dsn_name_check(const char *name, struct error *error)
{
    struct span text = span_of(name);
    bool ok = text.size > 0 && text.size <= DSN_NAME_MAX && span_trim(text).size == text.size &&
              !strpbrk(name, "[]{}(),;?*=!@\\") && !dsn_name_is_reserved(text);
    for (size_t i = 0; i < text.size; i++)
        ok = ok && (unsigned char)name[i] >= ' ';
    return ok || error_set(error, BAD_SETTING,
                           "A DSN's name has 1 to %d bytes, none of []{}(),;?*=!@\\, and is not "
                           "one of unixODBC's own sections",
                           DSN_NAME_MAX);
}

bool dsn_driver_is_quoted(const char *driver)
{
    struct span text = span_of(driver);
    return text.size > 0 && (strchr("{\"'", driver[0]) || span_trim(text).size != text.size);
}

static bool check_keys(const struct settings *keys, struct error *error)
{
    for (size_t i = 0; i < keys->count; i++) {
        const struct setting *given = &keys->items[i];
        /* An unknown key may be removed, but not written. */
        if (!given->key && given->value[0]) {
            bool close;
            struct span nearest = key_nearest(span_of(given->name), &close);
            return error_set(error, BAD_SETTING, "Unknown key '%s'; the nearest known key is %.*s",
                             setting_name_is_showable(given) ? given->name : "...",
                             SPAN_ARGS(nearest));
        }
        if (strpbrk(given->value, "\r\n"))
            return error_set(error, BAD_SETTING, "%s holds a line break, which odbc.ini cannot",
                             given->name);
        if (span_is(span_of(given->name), "DRIVER") && dsn_driver_is_quoted(given->value))
            return error_set(error, BAD_SETTING,
                             "In odbc.ini, Driver takes no braces, quotes or spaces round it");
    }
    return true;
}

/* The request's setting for the key that is written `name`; NULL when it has none. */
static const struct setting *change_of(const struct settings *keys, struct span name)
{
    const struct key *key = key_find(name);
    bool by_name = !key || key->kind == KEY_IGNORED; /* whose aliases are separate keys */
    for (size_t i = 0; i < keys->count; i++) {
        if (by_name ? span_is(name, keys->items[i].name) : keys->items[i].key == key)
            return &keys->items[i];
    }
    return NULL;
}

static void write_pair(struct file_edit *edit, const char *name, const char *value)
{
    struct span text = span_of(value);
    if (text.size == 0)
        return;
    file_edit_close_line(edit);
    buffer_append_format(&edit->after, "%s = ", name);
    if (value[0] == '{' || span_trim(text).size != text.size)
        value_write_braced(&edit->after, text);
    else
        buffer_append_span(&edit->after, text);
    buffer_append_text(&edit->after, edit->line_end);
}

struct rewrite {
    const struct dsn_request *request;
    struct file_edit *edit;
    bool written[SETTINGS_MAX];
};

static void write_change(struct rewrite *rewrite, const struct setting *change)
{
    bool *written = &rewrite->written[change - rewrite->request->keys.items];
    if (!*written)
        write_pair(rewrite->edit, change->name, change->value);
    *written = true;
}

static void write_other_changes(struct rewrite *rewrite)
{
    const struct settings *keys = &rewrite->request->keys;
    for (size_t i = 0; i < keys->count; i++)
        write_change(rewrite, change_of(keys, span_of(keys->items[i].name)));
}

static void write_section(struct rewrite *rewrite)
{
    struct file_edit *edit = rewrite->edit;
    file_edit_close_line(edit);
    buffer_append_format(&edit->after, "[%s]%s", rewrite->request->name, edit->line_end);
    /* First, where unixODBC finds it even if a later line is too long for it. */
    const struct setting *driver = settings_find(&rewrite->request->keys, "DRIVER");
    if (driver && driver->value[0])
        write_change(rewrite, driver);
    else
        write_pair(edit, "Driver", rewrite->request->driver);
    write_other_changes(rewrite);
}

/* The line of the last key of the section that `line` opens; later comments are the next one's. */
static unsigned section_end(struct ini_reader line)
{
    unsigned end = line.number;
    while (ini_next(&line) && line.kind != INI_SECTION) {
        if (line.kind == INI_PAIR || line.kind == INI_OTHER)
            end = line.number;
    }
    return end;
}

static void rewrite_own_line(struct rewrite *rewrite, const struct ini_reader *line)
{
    const struct setting *change =
        line->kind == INI_PAIR ? change_of(&rewrite->request->keys, line->name) : NULL;
    if (change)
        write_change(rewrite, change);
    else
        buffer_append_span(&rewrite->edit->after, line->raw);
}

/* Copies the file with the request applied to the DSN's lines, and tells whether it had any. */
static bool rewrite_lines(struct rewrite *rewrite)
{
    const struct dsn_request *request = rewrite->request;
    struct ini_reader line = {.rest = buffer_span(&rewrite->edit->before)};
    /* unixODBC reads nothing from a file that starts with one. */
    line.rest = text_without_byte_order_mark(line.rest);
    bool found = false;
    for (unsigned end = 0; ini_next(&line);) {
        if (line.kind == INI_SECTION && span_is(line.section, request->name)) {
            if (request->action == DSN_REPLACE && !found)
                write_section(rewrite);
            found = true;
            end = section_end(line);
        }
        bool listed = request->action == DSN_REMOVE && line.kind == INI_PAIR &&
                      span_is(line.section, index_section) && span_is(line.name, request->name);
        if (line.number > end && !listed)
            buffer_append_span(&rewrite->edit->after, line.raw);
        else if (request->action == DSN_SET)
            rewrite_own_line(rewrite, &line);
        if (line.number == end && request->action == DSN_SET)
            write_other_changes(rewrite);
    }
    return found;
}

static bool apply(const struct dsn_request *request, struct file_edit *edit, struct error *error)
{
    struct rewrite rewrite = {request, edit, {0}};
    if (rewrite_lines(&rewrite))
        return request->action != DSN_ADD ||
               error_set(error, BAD_SETTING, "%s already has a DSN called %s", edit->path,
                         request->name);
    if (request->action == DSN_SET || request->action == DSN_REMOVE)
        return error_set(error, "IM002", "%s has no DSN called %s", edit->path, request->name);
    file_edit_close_line(edit);
    if (edit->after.size > 0)
        buffer_append_text(&edit->after, edit->line_end);
    write_section(&rewrite);
    return true;
}

static bool names_vendors_driver(const char *text)
{
    static const char *const marks[] = {"mysql", "myodbc", "maria", "maodbc"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (strcasestr(text, marks[i]) && !strcasestr(text, "turnout"))
            return true;
    }
    return false;
}

/* Whether the DSN named MySQL's or MariaDB's driver, or a name that one is registered under. */
static bool was_vendors(const char *name, const struct file_edit *edit)
{
    struct settings dsn = {0}, section = {0};
    struct error unused;
    char path[PATH_SIZE];
    bool found;
    odbc_ini_parse(&dsn, buffer_span(&edit->before), name, edit->path, &found, &unused);
    const struct setting *driver = settings_find(&dsn, "DRIVER");
    if (driver && odbc_ini_load_driver(&section, MANAGER_UNIXODBC, driver->value, path, &unused) &&
        settings_find(&section, "DRIVER"))
        driver = settings_find(&section, "DRIVER");
    bool was = driver && names_vendors_driver(basename(driver->value));
    settings_free(&dsn);
    settings_free(&section);
    return was;
}

static void advise_on_move(const char *name, const struct file_edit *edit,
                           const struct choices *choices, struct report *report)
{
    const char *driver = choices_get(choices, "DRIVER")->text;
    if (driver && strcasestr(driver, "turnout") && !choices_given(choices, "compatibility") &&
        was_vendors(name, edit))
        report_add(report, "01000",
                   "%s was a DSN for MySQL's or MariaDB's driver, which a program may rely on "
                   "where Turnout differs. To keep that behaviour, set Driver='Turnout "
                   "Compatible', or compatibility=vendors",
                   name);
}

/* Reads the new text as the driver will. */
static bool check_result(const char *name, const struct file_edit *edit, struct report *report)
{
    struct choices choices = {0};
    struct error error;
    bool found;
    memcpy(choices.dsn_path, edit->path, sizeof choices.dsn_path);
    struct config *config = NULL;
    if (odbc_ini_parse(&choices.sources[SOURCE_DSN], buffer_span(&edit->after), name, edit->path,
                       &found, &error))
        config = config_from_choices(&choices, report);
    else
        report_add_error(report, &error);
    if (config && choices_dsn_gives_password(&choices) && (edit->status.st_mode & S_IROTH))
        report_add(report, "01000", "%s holds a password, and every user can read it", edit->path);
    if (config)
        advise_on_move(name, edit, &choices, report);
    bool ok = config != NULL;
    config_release(config);
    choices_free(&choices);
    return ok;
}

bool dsn_edit(const struct dsn_request *request, struct report *report)
{
    struct error error;
    if (!dsn_name_check(request->name, &error) || !check_keys(&request->keys, &error))
        return report_add_error(report, &error);
    char path[PATH_SIZE];
    odbc_ini_path(request->scope, path);
    struct file_edit edit;
    bool ok =
        file_edit_begin(&edit, path, S_IRUSR | S_IWUSR, &error) && apply(request, &edit, &error);
    /* unixODBC makes an empty, public file for any user who has none. */
    if (edit.before.size == 0 && request->scope == ODBC_INI_USER)
        edit.status.st_mode = S_IRUSR | S_IWUSR;
    if (!ok)
        report_add_error(report, &error);
    ok = ok && (request->action == DSN_REMOVE || check_result(request->name, &edit, report));
    if (ok && !file_edit_commit(&edit, &error))
        ok = report_add_error(report, &error);
    if (ok && !edit.exists && request->scope == ODBC_INI_SYSTEM)
        report_add(report, "01000",
                   "%s is new, and only its owner can read it; chmod it for others", edit.path);
    file_edit_end(&edit);
    return ok;
}
