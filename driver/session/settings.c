#include "session/settings.h"

#include "wire/literal.h"

#include <stdlib.h>

static const struct {
    const char *value;
    const char *sql;
} isolations[] = {
    [ISOLATION_READ_UNCOMMITTED] = {"READ-UNCOMMITTED", "READ UNCOMMITTED"},
    [ISOLATION_READ_COMMITTED] = {"READ-COMMITTED", "READ COMMITTED"},
    [ISOLATION_REPEATABLE_READ] = {"REPEATABLE-READ", "REPEATABLE READ"},
    [ISOLATION_SERIALIZABLE] = {"SERIALIZABLE", "SERIALIZABLE"},
};

enum isolation isolation_from_text(struct span text)
{
    for (size_t i = ISOLATION_READ_UNCOMMITTED; i < COUNT_OF(isolations); i++) {
        if (span_is(text, isolations[i].value))
            return (enum isolation)i;
    }
    return ISOLATION_DEFAULT;
}

const char *isolation_sql(enum isolation isolation)
{
    return isolations[isolation].sql;
}

bool variable_is_on(struct span value)
{
    return value.size > 0 && !span_is(value, "0") && !span_is(value, "OFF");
}

bool session_set_database(struct session_settings *settings, struct span name)
{
    if (name.size >= DATABASE_NAME_SIZE || (name.size > 0 && memchr(name.data, '\0', name.size)))
        return false;
    if (name.size > 0)
        memmove(settings->database, name.data, name.size);
    settings->database[name.size] = '\0';
    return true;
}

static void remove_variable(struct session *session, const char *name)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        struct session_variable *variable = &session->variables[i];
        if (strcmp(variable->name, name) == 0) {
            free(variable->name);
            free(variable->value);
            session->variable_count--;
            memmove(variable, variable + 1, (session->variable_count - i) * sizeof *variable);
            return;
        }
    }
}

static bool put_variable(struct session *session, struct span name, struct span value,
                         uint64_t stamp)
{
    struct session_variable made = {span_copy(name), value.data ? span_copy(value) : NULL, stamp};
    struct session_variable *variables =
        realloc(session->variables, (session->variable_count + 1) * sizeof *variables);
    if (variables)
        session->variables = variables;
    if (!variables || !made.name || (value.data && !made.value)) {
        free(made.name);
        free(made.value);
        return false;
    }
    remove_variable(session, made.name);
    variables[session->variable_count++] = made;
    return true;
}

bool session_set_variable(struct session *session, struct span name, struct span value)
{
    return session->variable_count < SESSION_MAX_VARIABLES &&
           put_variable(session, name, value, ++session->stamp);
}

/* Servers report every value as text, but a numeric variable refuses a quoted one. */
static bool is_number(const char *value)
{
    static const char digits[] = "0123456789";
    value += *value == '-';
    size_t whole = strspn(value, digits);
    if (value[whole] == '.')
        value += 1 + strspn(value + whole + 1, digits);
    return whole > 0 && value[whole] == '\0';
}

/* These report NULL as empty text, and refuse empty text. */
static bool empty_means_null(const char *name)
{
    return strcmp(name, "character_set_results") == 0 || strstr(name, "_storage_engine") ||
           strcmp(name, "innodb_tmpdir") == 0 || strcmp(name, "innodb_ft_user_stopword_table") == 0;
}

static void append_value(struct buffer *sql, const struct session_variable *variable)
{
    if (!variable->value)
        buffer_append_text(sql, "DEFAULT");
    else if (is_number(variable->value))
        buffer_append_text(sql, variable->value);
    else if (variable->value[0] == '\0' && empty_means_null(variable->name))
        buffer_append_text(sql, "NULL");
    else
        wire_literal_append_text(sql, span_of(variable->value), "utf8mb4");
}

static const struct session_variable *find_variable(const struct session *session, const char *name)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        if (strcmp(session->variables[i].name, name) == 0 && session->variables[i].value)
            return &session->variables[i];
    }
    return NULL;
}

/* On MariaDB only SET NAMES gives parameters a collation, and no variable shows that it has. */
static void append_names(struct buffer *sql, const struct session *session, uint64_t stamp)
{
    const struct session_variable *client = find_variable(session, "character_set_client");
    const struct session_variable *results = find_variable(session, "character_set_results");
    const struct session_variable *charset = find_variable(session, "character_set_connection");
    const struct session_variable *collation = find_variable(session, "collation_connection");
    if (!client || !results || !charset || !collation || client->stamp <= stamp ||
        collation->stamp < charset->stamp || strcmp(client->value, results->value) != 0 ||
        strcmp(client->value, charset->value) != 0 ||
        !span_starts_with(span_of(collation->value), client->value) ||
        collation->value[strlen(client->value)] != '_')
        return;
    buffer_append_text(sql, ", NAMES ");
    wire_literal_append_name(sql, span_of(client->value));
    buffer_append_text(sql, " COLLATE ");
    wire_literal_append_name(sql, span_of(collation->value));
}

void session_append_variables(struct buffer *sql, const struct session *session, uint64_t stamp)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        const struct session_variable *variable = &session->variables[i];
        if (variable->stamp <= stamp)
            continue;
        buffer_append_text(sql, ", ");
        wire_literal_append_name(sql, span_of(variable->name));
        buffer_append_byte(sql, '=');
        append_value(sql, variable);
    }
    append_names(sql, session, stamp);
}

bool session_copy(struct session *copy, const struct session *session)
{
    *copy = (struct session){.settings = session->settings, .stamp = session->stamp};
    for (size_t i = 0; i < session->variable_count; i++) {
        const struct session_variable *variable = &session->variables[i];
        if (!put_variable(copy, span_of(variable->name), span_of(variable->value),
                          variable->stamp)) {
            session_free(copy);
            return false;
        }
    }
    return true;
}

void session_free(struct session *session)
{
    for (size_t i = 0; i < session->variable_count; i++) {
        free(session->variables[i].name);
        free(session->variables[i].value);
    }
    free(session->variables);
    session->variables = NULL;
    session->variable_count = 0;
}
