#include "session/variables.h"

#include "wire/literal.h"

#include <stdlib.h>

static const struct {
    const char *name;
    enum variable_kind kind;
} kinds[] = {
    {"autocommit", VARIABLE_IGNORED}, /* every status says it */
    {"character_set_database", VARIABLE_IGNORED},
    {"collation_database", VARIABLE_IGNORED},
    {"in_transaction", VARIABLE_IGNORED},
    {"redirect_url", VARIABLE_IGNORED},
    {"statement_id", VARIABLE_IGNORED},
    {"tx_isolation", VARIABLE_ISOLATION},
    {"transaction_isolation", VARIABLE_ISOLATION},
    {"tx_read_only", VARIABLE_READ_ONLY},
    {"transaction_read_only", VARIABLE_READ_ONLY},
    {"identity", VARIABLE_INSERT_ID},
    {"last_insert_id", VARIABLE_INSERT_ID},
    {"timestamp", VARIABLE_CLOCK},
    {"gtid_next", VARIABLE_USED_UP},
    {"gtid_seq_no", VARIABLE_USED_UP},
    {"insert_id", VARIABLE_USED_UP},
    {"rand_seed1", VARIABLE_USED_UP},
    {"rand_seed2", VARIABLE_USED_UP},
    {"wsrep_gtid_seq_no", VARIABLE_USED_UP},
};

enum variable_kind variable_kind_of(struct span name)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (span_is(name, kinds[i].name))
            return kinds[i].kind;
    }
    return span_starts_with(name, "session_track_") ? VARIABLE_TRACKING : VARIABLE_PLAIN;
}

bool variable_is_on(struct span value)
{
    return value.size > 0 && !span_is(value, "0") && !span_is(value, "OFF");
}

static struct variable *find(const struct variables *variables, const char *name)
{
    for (size_t i = 0; i < variables->count; i++) {
        if (strcmp(variables->items[i].name, name) == 0)
            return &variables->items[i];
    }
    return NULL;
}

static bool put(struct variables *variables, struct span name, struct span value, uint64_t stamp)
{
    struct variable made = {span_copy(name), value.data ? span_copy(value) : NULL, stamp};
    struct variable *items = realloc(variables->items, (variables->count + 1) * sizeof *items);
    if (items)
        variables->items = items;
    if (!items || !made.name || (value.data && !made.value)) {
        free(made.name);
        free(made.value);
        return false;
    }
    struct variable *old = find(variables, made.name);
    if (old) {
        free(old->name);
        free(old->value);
        memmove(old, old + 1, (--variables->count - (size_t)(old - items)) * sizeof *old);
    }
    items[variables->count++] = made;
    return true;
}

bool variables_set(struct variables *variables, struct span name, struct span value)
{
    return variables->count < VARIABLES_MAX && put(variables, name, value, ++variables->stamp);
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

static void append_value(struct buffer *sql, const struct variable *variable)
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

static const struct variable *find_with_value(const struct variables *variables, const char *name)
{
    const struct variable *variable = find(variables, name);
    return variable && variable->value ? variable : NULL;
}

/* On MariaDB only SET NAMES gives parameters a collation, and no variable shows that it has. */
static void append_names(struct buffer *sql, const struct variables *variables, uint64_t stamp)
{
    const struct variable *client = find_with_value(variables, "character_set_client");
    const struct variable *results = find_with_value(variables, "character_set_results");
    const struct variable *charset = find_with_value(variables, "character_set_connection");
    const struct variable *collation = find_with_value(variables, "collation_connection");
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

void variables_append_sql(struct buffer *sql, const struct variables *variables, uint64_t stamp)
{
    for (size_t i = 0; i < variables->count; i++) {
        const struct variable *variable = &variables->items[i];
        if (variable->stamp <= stamp)
            continue;
        buffer_append_text(sql, ", ");
        wire_literal_append_name(sql, span_of(variable->name));
        buffer_append_byte(sql, '=');
        append_value(sql, variable);
    }
    append_names(sql, variables, stamp);
}

bool variables_copy(struct variables *copy, const struct variables *variables)
{
    *copy = (struct variables){.stamp = variables->stamp};
    for (size_t i = 0; i < variables->count; i++) {
        const struct variable *variable = &variables->items[i];
        if (!put(copy, span_of(variable->name), span_of(variable->value), variable->stamp)) {
            variables_free(copy);
            return false;
        }
    }
    return true;
}

void variables_free(struct variables *variables)
{
    for (size_t i = 0; i < variables->count; i++) {
        free(variables->items[i].name);
        free(variables->items[i].value);
    }
    free(variables->items);
    *variables = (struct variables){0};
}
