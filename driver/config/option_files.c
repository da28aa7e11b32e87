#include "config/option_files.h"

#include "config/ini.h"
#include "config/text_file.h"
#include "platform/file.h"
#include "platform/folder.h"
#include "platform/user.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    INCLUDE_DEPTH_MAX = 10,
    FILES_MAX = 1000,
};

/* From the weakest to the strongest. */
static const struct {
    const char *variable; /* that names the folder; NULL for the root */
    const char *file;
} standard_files[] = {
    {NULL, "etc/my.cnf"},       {NULL, "etc/mysql/my.cnf"}, {"MYSQL_HOME", "my.cnf"},
    {"MARIADB_HOME", "my.cnf"}, {"HOME", ".my.cnf"},
};

/* Any other option belongs to another program, and is passed over. */
static const struct {
    const char *option;
    const char *key;
} options[] = {
    {"host", "SERVER"},
    {"port", "PORT"},
    {"socket", "SOCKET"},
    {"protocol", "TCPIP"},
    {"user", "UID"},
    {"password", "PWD"},
    {"password1", "PWD"},
    {"password2", "PWD2"},
    {"password3", "PWD3"},
    {"database", "DATABASE"},
    {"init-command", "INITSTMT"},
    {"compress", "COMPRESSED_PROTO"},
    {"connect-timeout", "CONN_TIMEOUT"},
    {"local-infile", "ENABLE_LOCAL_INFILE"},
    {"default-auth", "DEFAULT_AUTH"},
    {"enable-cleartext-plugin", "ENABLE_CLEARTEXT_PLUGIN"},
    {"get-server-public-key", "GET_SERVER_PUBLIC_KEY"},
    {"server-public-key-path", "RSAKEY"},
    {"ssl", "FORCETLS"},
    {"ssl-mode", "SSLMODE"},
    {"ssl-verify-server-cert", "SSLVERIFY"},
    {"ssl-ca", "SSLCA"},
    {"ssl-capath", "SSLCAPATH"},
    {"ssl-cert", "SSLCERT"},
    {"ssl-key", "SSLKEY"},
    {"ssl-cipher", "SSLCIPHER"},
    {"ssl-crl", "SSLCRL"},
    {"ssl-crlpath", "SSLCRLPATH"},
    {"ssl-fp", "TLSPEERFP"},
    {"ssl-fplist", "TLSPEERFPLIST"},
    {"tls-version", "TLS-VERSIONS"},
};

struct option_reader {
    struct settings *settings;
    struct buffer value;
    unsigned depth;
    unsigned files_read;
    struct error *error;
};

static const char *find_option(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        if (span_is(span_of(name), options[i].option))
            return options[i].key;
    }
    return NULL;
}

static bool is_flag(const char *key)
{
    return key_find(span_of(key))->kind == KEY_FLAG;
}

static bool take_prefix(const char **name, const char *prefix)
{
    bool found = span_starts_with(span_of(*name), prefix);
    *name += found ? strlen(prefix) : 0;
    return found;
}

/* A flag may have skip-, disable- or enable- before it. `negated` tells of the first two. */
static const char *key_of_option(struct span written, bool *negated)
{
    char plain[64];
    (void)snprintf(plain, sizeof plain, "%.*s", SPAN_ARGS(written));
    for (char *mark = plain; (mark = strchr(mark, '_'));)
        *mark = '-';
    const char *name = plain;
    take_prefix(&name, "loose-");
    const char *key = find_option(name);
    *negated = take_prefix(&name, "skip-") || take_prefix(&name, "disable-");
    if (key || !(*negated || take_prefix(&name, "enable-")))
        return key;
    key = find_option(name);
    return key && is_flag(key) ? key : NULL;
}

/* A # outside quotes starts a comment. */
static struct span without_comment(struct span text)
{
    char quote = 0;
    for (size_t i = 0; i < text.size; i++) {
        char letter = text.data[i];
        if (quote && letter == '\\')
            i++;
        else if (quote ? letter == quote : letter == '"' || letter == '\'')
            quote = (char)(quote ? 0 : letter);
        else if (!quote && letter == '#')
            return span_trim((struct span){text.data, i});
    }
    return text;
}

static void unquote(struct span text, struct buffer *out)
{
    static const char escapes[] = "ntrbs\\\"'", meanings[] = "\n\t\r\b \\\"'";
    if (text.size >= 2 && strchr("\"'", text.data[0]) && text.data[text.size - 1] == text.data[0])
        text = (struct span){text.data + 1, text.size - 2};
    for (size_t i = 0; i < text.size; i++) {
        bool backslash = text.data[i] == '\\' && i + 1 < text.size;
        const char *escape = backslash ? strchr(escapes, text.data[i + 1]) : NULL;
        buffer_append_byte(out, (uint8_t)(escape ? meanings[escape - escapes] : text.data[i]));
        i += escape ? 1 : 0;
    }
}

static bool add_option(struct option_reader *reader, const struct ini_reader *line)
{
    bool negated;
    struct span written = without_comment(line->name);
    const char *name = key_of_option(written, &negated);
    if (!name)
        return true;
    /* The line's first = may lie in its comment. */
    bool has_value = line->kind == INI_PAIR && written.size == line->name.size;
    struct span value = has_value ? without_comment(line->value) : span_of("");
    buffer_clear(&reader->value);
    unquote(value, &reader->value);
    if (reader->value.failed)
        return error_set_no_memory(reader->error);
    value = buffer_span(&reader->value);
    if (strcmp(name, "TCPIP") == 0)
        value = span_of(span_is(value, "tcp") ? "true" : "false");
    else if (negated)
        value = span_of(span_is(value, "0") ? "true" : "false");
    else if (!has_value && is_flag(name))
        value = span_of("true");
    struct setting *added = settings_add(reader->settings, span_of(name), value, reader->error);
    if (added)
        added->braced = has_value;
    return added;
}

/* NOLINTBEGIN(misc-no-recursion): files include files, down to INCLUDE_DEPTH_MAX */
static bool read_file(struct option_reader *reader, const char *path);

static bool read_folder_entry(void *reader, const char *path, const char *name)
{
    size_t size = strlen(name);
    bool is_option_file = size > 4 && strcmp(name + size - 4, ".cnf") == 0;
    return !is_option_file || read_file(reader, path);
}

static bool follow_include(struct option_reader *reader, struct span line)
{
    bool folder = span_starts_with(line, "!includedir");
    size_t skipped = strlen(folder ? "!includedir" : "!include");
    struct span target = span_trim((struct span){line.data + skipped, line.size - skipped});
    char *path = span_copy(target);
    if (!path)
        return error_set_no_memory(reader->error);
    reader->depth++;
    bool ok = folder ? folder_visit(path, read_folder_entry, reader) : read_file(reader, path);
    reader->depth--;
    free(path);
    return ok;
}

static bool read_lines(struct option_reader *reader, struct span text)
{
    struct ini_reader line = {.rest = text};
    bool ok = true;
    while (ok && ini_next(&line)) {
        if (span_starts_with(span_trim(line.raw), "!include"))
            ok = follow_include(reader, span_trim(line.raw));
        else if ((line.kind == INI_PAIR || line.kind == INI_OTHER) &&
                 (span_is(line.section, "client") || span_is(line.section, "odbc")))
            ok = add_option(reader, &line);
    }
    return ok;
}

/* As in the servers' own clients, a missing, unreadable or world-writable file is passed over. */
static bool read_file(struct option_reader *reader, const char *path)
{
    if (!file_is_protected(path))
        return true;
    if (reader->depth > INCLUDE_DEPTH_MAX || ++reader->files_read > FILES_MAX)
        return error_set(reader->error, BAD_SETTING,
                         "USE_MYCNF: %s is more than %d includes deep, or past %d files", path,
                         INCLUDE_DEPTH_MAX, FILES_MAX);
    struct buffer contents = {0};
    bool ok = text_file_read(path, &contents, reader->error);
    if (ok)
        ok = text_check_encoding(buffer_span(&contents), path, reader->error) &&
             read_lines(reader, buffer_span(&contents));
    else
        ok = reader->error->native != 0;
    buffer_free(&contents);
    return ok;
}
/* NOLINTEND(misc-no-recursion) */

bool option_files_load(struct settings *settings, struct error *error)
{
    struct option_reader reader = {settings, .error = error};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(standard_files); i++) {
        const char *variable = standard_files[i].variable;
        const char *folder = variable ? user_trusted_variable(variable) : "";
        if (!folder)
            continue;
        char path[PATH_SIZE];
        (void)snprintf(path, sizeof path, "%s/%s", folder, standard_files[i].file);
        ok = read_file(&reader, path);
    }
    buffer_free(&reader.value);
    for (size_t i = 0; i < settings->count / 2; i++) {
        struct setting early = settings->items[i];
        settings->items[i] = settings->items[settings->count - 1 - i];
        settings->items[settings->count - 1 - i] = early;
    }
    return ok;
}
