#include "odbc/statements/attributes.h"

struct attribute {
    SQLINTEGER id;
    enum datum_kind kind;
    bool needs_open;
    /* Either is NULL where the attribute cannot be read, or cannot be set. */
    void (*get)(struct connection *connection, SQLINTEGER id, struct datum *value);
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

static void get_access_mode(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = connection->cluster ? cluster_read_only(connection->cluster)
                                        : connection->start.access == ACCESS_READ_ONLY;
}

static bool set_access_mode(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    bool read_only = value->number == SQL_MODE_READ_ONLY;
    struct call call = connection_call(connection);
    if (connection->cluster)
        return cluster_set_read_only(connection->cluster, &call, read_only);
    connection->start.access = read_only ? ACCESS_READ_ONLY : ACCESS_READ_WRITE;
    return true;
}

static void get_autocommit(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = connection->cluster ? cluster_autocommit(connection->cluster)
                                        : !connection->start.manual_commit;
}

static bool set_autocommit(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    bool autocommit = value->number == SQL_AUTOCOMMIT_ON;
    if (!connection->cluster) {
        connection->start.manual_commit = !autocommit;
        return true;
    }
    struct call call = connection_call(connection);
    bool succeeded = connection_check_autocommit(connection, autocommit) &&
                     cluster_set_autocommit(connection->cluster, &call, autocommit);
    if (autocommit)
        connection->transaction_wrote &= cluster_in_transaction(connection->cluster);
    return succeeded;
}

static void get_isolation(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = isolation_levels[connection->cluster ? cluster_isolation(connection->cluster)
                                                         : connection->start.isolation];
}

static bool set_isolation(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    enum isolation level = ISOLATION_SERIALIZABLE;
    while (level != ISOLATION_DEFAULT && isolation_levels[level] != value->number)
        level--;
    if (level == ISOLATION_DEFAULT)
        return refuse_value(connection, id, value);
    struct call call = connection_call(connection);
    if (connection->cluster)
        return cluster_set_isolation(connection->cluster, &call, level);
    connection->start.isolation = level;
    return true;
}

static void get_catalog(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->text = span_of(connection->cluster ? cluster_database(connection->cluster)
                                              : connection->start.database);
}

static bool set_catalog(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    struct call call = connection_call(connection);
    if (connection->cluster)
        return cluster_set_database(connection->cluster, &call, value->text);
    buffer_clear(&connection->start_database);
    buffer_append_span(&connection->start_database, value->text);
    const char *name = buffer_text(&connection->start_database);
    connection->start.database = name && *name ? name : NULL;
    return name || report_add_no_memory(call.report);
}

static SQLULEN *timeout_in(struct connection *connection, SQLINTEGER id)
{
    return id == SQL_ATTR_LOGIN_TIMEOUT ? &connection->options.login_timeout
                                        : &connection->options.request_timeout;
}

static void get_timeout(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    value->number = (SQLLEN)*timeout_in(connection, id);
}

static bool set_timeout(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    *timeout_in(connection, id) = (SQLUINTEGER)value->number;
    return true;
}

static void get_metadata_id(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = (SQLLEN)connection->options.metadata_id;
}

static bool set_metadata_id(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (!is_switch(value))
        return refuse_value(connection, id, value);
    connection->options.metadata_id = (SQLULEN)value->number;
    for (struct statement *statement = list_first(&connection->statements); statement;
         statement = list_next(&statement->siblings))
        statement->options.metadata_id = connection->options.metadata_id;
    return true;
}

static void get_window(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->pointer = connection->options.window;
}

static bool set_window(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    connection->options.window = value->pointer;
    return true;
}

static void get_packet_size(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = connection->cluster ? (SQLLEN)cluster_packet_limit(connection->cluster) : 0;
}

static bool set_packet_size(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    (void)value;
    struct report *report = &connection->handle.report;
    if (connection->cluster)
        return report_add(report, "HY011", "The packet size cannot be set on an open connection");
    report_add(report, "01S02", "The packet size is the server's max_allowed_packet");
    return true;
}

static void get_dead(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->number = !connection->cluster || cluster_is_dead(connection->cluster);
}

static bool set_reset(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    if (value->number != SQL_RESET_CONNECTION_YES)
        return refuse_value(connection, id, value);
    return connection_reset(connection);
}

/* For features that the driver lacks, and so are always off. */
static void get_off(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)connection;
    (void)id;
    value->number = 0;
}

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

static void get_host(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    (void)id;
    value->text = span_of(cluster_host_label(connection->cluster));
}

static bool set_strategy(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    const struct turnout_strategy *strategy = value->pointer;
    struct turnout_strategy copy = strategy ? *strategy : (struct turnout_strategy){0};
    if (connection->cluster)
        cluster_set_strategy(connection->cluster, copy);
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
    return cluster_edit_hosts(connection->cluster, &call, edit, value->text);
}

static bool set_clear_pool(struct connection *connection, SQLINTEGER id, const struct datum *value)
{
    (void)id;
    (void)value;
    cluster_clear_pool(connection->cluster);
    return true;
}

static const struct attribute attributes[] = {
    {SQL_ATTR_ACCESS_MODE, DATUM_INTEGER, false, get_access_mode, set_access_mode},
    {SQL_ATTR_AUTOCOMMIT, DATUM_INTEGER, false, get_autocommit, set_autocommit},
    {SQL_ATTR_CONNECTION_DEAD, DATUM_INTEGER, false, get_dead, NULL},
    {SQL_ATTR_TXN_ISOLATION, DATUM_INTEGER, false, get_isolation, set_isolation},
    {SQL_ATTR_CURRENT_CATALOG, DATUM_TEXT, false, get_catalog, set_catalog},
    {SQL_ATTR_LOGIN_TIMEOUT, DATUM_INTEGER, false, get_timeout, set_timeout},
    {SQL_ATTR_CONNECTION_TIMEOUT, DATUM_INTEGER, false, get_timeout, set_timeout},
    {SQL_ATTR_METADATA_ID, DATUM_INTEGER, false, get_metadata_id, set_metadata_id},
    {SQL_ATTR_QUIET_MODE, DATUM_POINTER, false, get_window, set_window},
    {SQL_ATTR_PACKET_SIZE, DATUM_INTEGER, false, get_packet_size, set_packet_size},
    {SQL_ATTR_RESET_CONNECTION, DATUM_INTEGER, true, NULL, set_reset},
    {SQL_ATTR_AUTO_IPD, DATUM_INTEGER, false, get_off, NULL},
    {SQL_ATTR_ASYNC_ENABLE, DATUM_LENGTH, false, get_off, set_async},
    {SQL_ATTR_ASYNC_DBC_FUNCTIONS_ENABLE, DATUM_INTEGER, false, get_off, set_async},
    {SQL_ATTR_ENLIST_IN_DTC, DATUM_POINTER, false, get_off, set_off},
    {SQL_ATTR_ENLIST_IN_XA, DATUM_POINTER, false, get_off, set_off},
    {SQL_ATTR_TRANSLATE_LIB, DATUM_TEXT, false, get_off, set_off},
    {SQL_ATTR_TRANSLATE_OPTION, DATUM_INTEGER, false, get_off, set_off},
    {TURNOUT_ATTR_CURRENT_HOST, DATUM_TEXT, true, get_host, NULL},
    {TURNOUT_ATTR_STRATEGY, DATUM_POINTER, false, NULL, set_strategy},
    {TURNOUT_ATTR_ADD_HOST, DATUM_TEXT, true, NULL, set_hosts},
    {TURNOUT_ATTR_REMOVE_HOST, DATUM_TEXT, true, NULL, set_hosts},
    {TURNOUT_ATTR_PROMOTE_HOST, DATUM_TEXT, true, NULL, set_hosts},
    {TURNOUT_ATTR_CLEAR_POOL, DATUM_INTEGER, true, NULL, set_clear_pool},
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
    struct statement *trial = statement_create(connection);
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
    for (struct statement *statement = list_first(&connection->statements); statement;
         statement = list_next(&statement->siblings))
        statement_inherit(statement, id);
    return true;
}

bool connection_get_attribute(struct connection *connection, SQLINTEGER id, struct datum *value)
{
    const struct attribute *attribute = attribute_find(id);
    if (!attribute && is_inherited(id))
        return try_inherited(connection, id, NULL, value);
    if (!attribute || !attribute->get)
        return report_add(&connection->handle.report, "HY092",
                          "No connection attribute %d can be read", id);
    if (attribute->needs_open && !connection_require_open(connection))
        return false;
    *value = (struct datum){.kind = attribute->kind};
    attribute->get(connection, id, value);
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
