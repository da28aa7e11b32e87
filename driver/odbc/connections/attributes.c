#include "odbc/connections/attributes.h"

#include "odbc/statements/attributes.h"

struct attribute {
    SQLINTEGER id;
    enum datum_kind kind;
    bool needs_open;
    bool is_readable;
    /* NULL where it cannot be set. */
    bool (*set)(struct connection *connection, SQLINTEGER id, const struct datum *value);
};

static const SQLLEN isolation_levels[] = {
    [ISOLATION_DEFAULT] = SQL_TXN_REPEATABLE_READ,
    [ISOLATION_READ_UNCOMMITTED] = SQL_TXN_READ_UNCOMMITTED,
    [ISOLATION_READ_COMMITTED] = SQL_TXN_READ_COMMITTED,
    [ISOLATION_REPEATABLE_READ] = SQL_TXN_REPEATABLE_READ,
    [ISOLATION_SERIALIZABLE] = SQL_TXN_SERIALIZABLE,
};

static bool refuse_value(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    return report_add(&connection->handle.report, "HY024",
                      "%ld is not a value of connection attribute %d", (long)value->number, id);
}

static bool is_switch(const struct datum *value)
{
    return value->number == 0 || value->number == 1;
}

static bool set_access_mode(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    bool read_only = value->number == SQL_MODE_READ_ONLY;
    struct call call = connection_call(connection);
    if (connection->source.cluster)
        return cluster_set_read_only(connection->source.cluster, &call, read_only);
    connection->start.access = read_only ? ACCESS_READ_ONLY : ACCESS_READ_WRITE;
    return true;
}

static bool set_autocommit(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    bool autocommit = value->number == SQL_AUTOCOMMIT_ON;
    if (!connection->source.cluster) {
        connection->start.manual_commit = !autocommit;
        return true;
    }
    struct call call = connection_call(connection);
    return data_source_set_autocommit(&connection->source, &call, autocommit);
}

static bool set_isolation(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    enum isolation level = ISOLATION_SERIALIZABLE;
    while (level != ISOLATION_DEFAULT && isolation_levels[level] != value->number)
        level--;
    if (level == ISOLATION_DEFAULT)
        return refuse_value(connection, id, value);
    struct call call = connection_call(connection);
    if (connection->source.cluster)
        return cluster_set_isolation(connection->source.cluster, &call, level);
    connection->start.isolation = level;
    return true;
}

static bool set_catalog(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    struct call call = connection_call(connection);
    if (connection->source.cluster)
        return cluster_set_database(connection->source.cluster, &call, value->text);
    buffer_clear(&connection->start_database);
    buffer_append_span(&connection->start_database, value->text);
    const char *name = buffer_text(&connection->start_database);
    connection->start.database = name && *name ? name : NULL;
    return name || report_add_no_memory(call.report);
}

static bool set_timeout(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    struct connection_options *options = &connection->options;
    *(id == SQL_ATTR_LOGIN_TIMEOUT ? &options->login_timeout : &options->request_timeout) =
        (SQLUINTEGER)value->number;
    return true;
}

static bool set_metadata_id(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    connection->options.metadata_id = (SQLULEN)value->number;
    for (struct statement *statement = list_first(&connection->statements.members); statement;
         statement = list_next(&statement->siblings))
        statement->metadata_id = connection->options.metadata_id;
    return true;
}

static bool set_window(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    connection->options.window = value->pointer;
    return true;
}

static bool set_packet_size(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    (void)value;
    struct report *report = &connection->handle.report;
    if (connection->source.cluster)
        return report_add(report, "HY011", "The packet size cannot be set on an open connection");
    report_add(report, "01S02", "The packet size is the server's max_allowed_packet");
    return true;
}

static bool set_reset(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (value->number != SQL_RESET_CONNECTION_YES)
        return refuse_value(connection, id, value);
    return connection_reset(connection);
}

/* For features that the driver lacks, and so are always off. */
static bool set_off(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    return value->number == 0 ||
           report_add(&connection->handle.report, "HYC00",
                      "The feature of connection attribute %d is not supported", id);
}

static bool set_async(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    return attribute_stay_synchronous(value, &connection->handle.report);
}

static bool set_strategy(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    const struct turnout_strategy *strategy = value->pointer;
    struct turnout_strategy copy = strategy ? *strategy : (struct turnout_strategy){0};
    if (connection->source.cluster)
        cluster_set_strategy(connection->source.cluster, copy);
    else
        connection->start.strategy = copy;
    return true;
}

static bool set_hosts(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    enum host_edit edit = id == TURNOUT_ATTR_ADD_HOST      ? HOST_EDIT_ADD
                          : id == TURNOUT_ATTR_REMOVE_HOST ? HOST_EDIT_REMOVE
                                                           : HOST_EDIT_PROMOTE;
    struct call call = connection_call(connection);
    return cluster_edit_hosts(connection->source.cluster, &call, edit, value->text);
}

static bool set_clear_pool(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    (void)value;
    cluster_clear_pool(connection->source.cluster);
    return true;
}

static const struct attribute attributes[] = {
    {SQL_ATTR_ACCESS_MODE, DATUM_INTEGER, false, true, set_access_mode},
    {SQL_ATTR_AUTOCOMMIT, DATUM_INTEGER, false, true, set_autocommit},
    {SQL_ATTR_CONNECTION_DEAD, DATUM_INTEGER, false, true, NULL},
    {SQL_ATTR_TXN_ISOLATION, DATUM_INTEGER, false, true, set_isolation},
    {SQL_ATTR_CURRENT_CATALOG, DATUM_TEXT, false, true, set_catalog},
    {SQL_ATTR_LOGIN_TIMEOUT, DATUM_INTEGER, false, true, set_timeout},
    {SQL_ATTR_CONNECTION_TIMEOUT, DATUM_INTEGER, false, true, set_timeout},
    {SQL_ATTR_METADATA_ID, DATUM_INTEGER, false, true, set_metadata_id},
    {SQL_ATTR_QUIET_MODE, DATUM_POINTER, false, true, set_window},
    {SQL_ATTR_PACKET_SIZE, DATUM_INTEGER, false, true, set_packet_size},
    {SQL_ATTR_RESET_CONNECTION, DATUM_INTEGER, true, false, set_reset},
    {SQL_ATTR_AUTO_IPD, DATUM_INTEGER, false, true, NULL},
    {SQL_ATTR_ASYNC_ENABLE, DATUM_LENGTH, false, true, set_async},
    {SQL_ATTR_ASYNC_DBC_FUNCTIONS_ENABLE, DATUM_INTEGER, false, true, set_async},
    {SQL_ATTR_ENLIST_IN_DTC, DATUM_POINTER, false, true, set_off},
    {SQL_ATTR_ENLIST_IN_XA, DATUM_POINTER, false, true, set_off},
    {SQL_ATTR_TRANSLATE_LIB, DATUM_TEXT, false, true, set_off},
    {SQL_ATTR_TRANSLATE_OPTION, DATUM_INTEGER, false, true, set_off},
    {TURNOUT_ATTR_CURRENT_HOST, DATUM_TEXT, true, true, NULL},
    {TURNOUT_ATTR_STRATEGY, DATUM_POINTER, false, false, set_strategy},
    {TURNOUT_ATTR_ADD_HOST, DATUM_TEXT, true, false, set_hosts},
    {TURNOUT_ATTR_REMOVE_HOST, DATUM_TEXT, true, false, set_hosts},
    {TURNOUT_ATTR_PROMOTE_HOST, DATUM_TEXT, true, false, set_hosts},
    {TURNOUT_ATTR_CLEAR_POOL, DATUM_INTEGER, true, false, set_clear_pool},
};

static const struct attribute *attribute_find(SQLINTEGER id)
{
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (attributes[i].id == id)
            return &attributes[i];
    return NULL;
}

bool connection_attribute_is_text(SQLINTEGER id)
{
    const struct attribute *attribute = attribute_find(id);
    return attribute && attribute->kind == DATUM_TEXT;
}

static bool is_inherited(SQLINTEGER id)
{
    return id >= 0 && id <= LAST_INHERITED_OPTION;
}

/* Tries a statement option on a statement made for the purpose; `wanted` is NULL to read it. */
static bool try_inherited(struct connection *connection, SQLINTEGER id, const struct datum *wanted,
                          struct datum *in_force)
{
    struct statement *trial = connection_create_statement(connection);
    if (!trial)
        return report_add_no_memory(&connection->handle.report);
    bool succeeded = (!wanted || statement_set_attribute(trial, id, wanted)) &&
                     statement_get_attribute(trial, id, in_force);
    report_move(&connection->handle.report, &trial->handle.report);
    statement_free(trial);
    return succeeded;
}

static bool set_inherited(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    struct datum in_force;
    if (!try_inherited(connection, id, value, &in_force))
        return false;
    connection->options.inherited[id].is_set = true;
    connection->options.inherited[id].number = value->number;
    for (struct statement *statement = list_first(&connection->statements.members); statement;
         statement = list_next(&statement->siblings))
        connection_pass_option(connection, statement, id);
    return true;
}

/* `value` starts as 0, which is the answer for a feature that is always off. */
static void read_attribute(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    struct cluster *cluster = connection->source.cluster;
    const struct cluster_start *start = &connection->start;
    if (id == SQL_ATTR_ACCESS_MODE)
        value->number = cluster ? cluster_read_only(cluster) : start->access == ACCESS_READ_ONLY;
    else if (id == SQL_ATTR_AUTOCOMMIT)
        value->number = cluster ? cluster_autocommit(cluster) : !start->manual_commit;
    else if (id == SQL_ATTR_CONNECTION_DEAD)
        value->number = !cluster || !cluster_check_alive(cluster);
    else if (id == SQL_ATTR_TXN_ISOLATION)
        value->number = isolation_levels[cluster ? cluster_isolation(cluster) : start->isolation];
    else if (id == SQL_ATTR_CURRENT_CATALOG)
        value->text = span_of(cluster ? cluster_database(cluster) : start->database);
    else if (id == SQL_ATTR_LOGIN_TIMEOUT)
        value->number = (SQLLEN)connection->options.login_timeout;
    else if (id == SQL_ATTR_CONNECTION_TIMEOUT)
        value->number = (SQLLEN)connection->options.request_timeout;
    else if (id == SQL_ATTR_METADATA_ID)
        value->number = (SQLLEN)connection->options.metadata_id;
    else if (id == SQL_ATTR_QUIET_MODE)
        value->pointer = connection->options.window;
    else if (id == SQL_ATTR_PACKET_SIZE && cluster)
        value->number = (SQLLEN)cluster_traits(cluster)->packet_limit;
    else if (id == TURNOUT_ATTR_CURRENT_HOST)
        value->text = span_of(cluster_traits(cluster)->label);
}

bool connection_get_attribute(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    const struct attribute *attribute = attribute_find(id);
    if (!attribute && is_inherited(id))
        return try_inherited(connection, id, NULL, value);
    if (!attribute || !attribute->is_readable)
        return report_add(&connection->handle.report, "HY092",
                          "No connection attribute %d can be read", id);
    if (attribute->needs_open && !connection_require_open(connection))
        return false;
    *value = (struct datum){.kind = attribute->kind};
    read_attribute(connection, id, value);
    return true;
}

bool connection_set_attribute(struct connection *connection, SQLINTEGER id,
                              const struct datum *value)
{
    const struct attribute *attribute = attribute_find(id);
    if (!attribute && is_inherited(id))
        return set_inherited(connection, id, value);
    if (!attribute || !attribute->set)
        return report_add(&connection->handle.report, "HY092",
                          "No connection attribute %d can be set", id);
    return (!attribute->needs_open || connection_require_open(connection)) &&
           attribute->set(connection, id, value);
}
