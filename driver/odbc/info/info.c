#include "odbc/info/info.h"

#include "odbc/info/items.h"

#include <sqlext.h>
#include <stdio.h>

static void answer_driver_name(const struct info_context *context, struct info_value *value)
{
    value->text = context->driver_name;
}

static void answer_driver_version(const struct info_context *context, struct info_value *value)
{
    (void)context;
    (void)snprintf(value->room, sizeof value->room, "%02d.%02d.%04d", TURNOUT_VERSION_MAJOR,
                   TURNOUT_VERSION_MINOR, TURNOUT_VERSION_PATCH);
    value->text = value->room;
}

static void answer_dsn(const struct info_context *context, struct info_value *value)
{
    value->text = context->config->dsn;
}

static void answer_host(const struct info_context *context, struct info_value *value)
{
    value->text = cluster_traits(context->cluster)->label;
}

static void answer_database(const struct info_context *context, struct info_value *value)
{
    value->text = cluster_database(context->cluster);
}

static void answer_user(const struct info_context *context, struct info_value *value)
{
    value->text = context->config->link.user;
}

static void answer_product(const struct info_context *context, struct info_value *value)
{
    value->text = cluster_traits(context->cluster)->server.is_mariadb ? "MariaDB" : "MySQL";
}

/* ODBC's ##.##.####, and then the server's own words. */
static void answer_product_version(const struct info_context *context, struct info_value *value)
{
    const struct wire_server *server = &cluster_traits(context->cluster)->server;
    (void)snprintf(value->room, sizeof value->room, "%02u.%02u.%04u %s", server->version / 10000,
                   server->version / 100 % 100, server->version % 100, server->version_text);
    value->text = value->room;
}

static void answer_charset(const struct info_context *context, struct info_value *value)
{
    value->text = cluster_traits(context->cluster)->client_charset;
}

/* Clients ask once and remember, so a passing spell on a secondary does not count. */
static void answer_read_only(const struct info_context *context, struct info_value *value)
{
    if (context->config->starts_read_only && cluster_read_only(context->cluster))
        value->text = "Y";
}

static void answer_isolation(const struct info_context *context, struct info_value *value)
{
    static const uint32_t levels[] = {
        [ISOLATION_READ_UNCOMMITTED] = SQL_TXN_READ_UNCOMMITTED,
        [ISOLATION_READ_COMMITTED] = SQL_TXN_READ_COMMITTED,
        [ISOLATION_REPEATABLE_READ] = SQL_TXN_REPEATABLE_READ,
        [ISOLATION_SERIALIZABLE] = SQL_TXN_SERIALIZABLE,
    };
    if (!context->config->no_transactions)
        value->number = levels[cluster_traits(context->cluster)->default_isolation];
}

static void answer_name_case(const struct info_context *context, struct info_value *value)
{
    static const uint32_t cases[] = {SQL_IC_SENSITIVE, SQL_IC_LOWER, SQL_IC_MIXED};
    value->number = cases[cluster_traits(context->cluster)->table_name_case % COUNT_OF(cases)];
}

static void answer_packet_limit(const struct info_context *context, struct info_value *value)
{
    size_t limit = cluster_traits(context->cluster)->packet_limit;
    value->number = limit < INT32_MAX ? (uint32_t)limit : INT32_MAX;
}

static void answer_user_name_limit(const struct info_context *context, struct info_value *value)
{
    if (cluster_traits(context->cluster)->server.is_mariadb)
        value->number = 80;
}

static void answer_batches(const struct info_context *context, struct info_value *value)
{
    if (context->config->link.multi_statements)
        value->number |= SQL_BS_SELECT_EXPLICIT | SQL_BS_ROW_COUNT_EXPLICIT;
}

static void answer_batch_counts(const struct info_context *context, struct info_value *value)
{
    if (context->config->link.multi_statements)
        value->number |= SQL_BRC_EXPLICIT;
}

static void answer_scroll_options(const struct info_context *context, struct info_value *value)
{
    if (context->config->forward_cursor)
        value->number = SQL_SO_FORWARD_ONLY;
    else if (context->config->dynamic_cursor)
        value->number |= SQL_SO_DYNAMIC;
}

static void answer_fetch_directions(const struct info_context *context, struct info_value *value)
{
    if (context->config->forward_cursor)
        value->number = SQL_FD_FETCH_NEXT;
}

static void withdraw_if(bool condition, struct info_value *value)
{
    if (condition) {
        value->number = 0;
        value->text = value->text && strcmp(value->text, "Y") == 0 ? "N" : "";
    }
}

static void if_scrollable(const struct info_context *context, struct info_value *value)
{
    withdraw_if(context->config->forward_cursor, value);
}

static void if_dynamic(const struct info_context *context, struct info_value *value)
{
    withdraw_if(context->config->forward_cursor || !context->config->dynamic_cursor, value);
}

/* Erlang scrolls only if these say so. The static cursor that stands in does all that they claim.
 */
static void answer_dynamic_actions(const struct info_context *context, struct info_value *value)
{
    if (context->config->behaviours.scrolls_without_key)
        if_scrollable(context, value);
    else
        if_dynamic(context, value);
}

static void if_transactions(const struct info_context *context, struct info_value *value)
{
    withdraw_if(context->config->no_transactions, value);
}

static void if_catalogs(const struct info_context *context, struct info_value *value)
{
    withdraw_if(context->config->no_catalog, value);
}

/* Each starts from the answer in items.c. */
static const struct {
    unsigned item;
    void (*answer)(const struct info_context *, struct info_value *);
} varying[] = {
    {SQL_DRIVER_NAME, answer_driver_name},
    {SQL_DRIVER_VER, answer_driver_version},
    {SQL_DATA_SOURCE_NAME, answer_dsn},
    {SQL_SERVER_NAME, answer_host},
    {SQL_DATABASE_NAME, answer_database},
    {SQL_USER_NAME, answer_user},
    {SQL_DBMS_NAME, answer_product},
    {SQL_DBMS_VER, answer_product_version},
    {SQL_COLLATION_SEQ, answer_charset},
    {SQL_DATA_SOURCE_READ_ONLY, answer_read_only},
    {SQL_DEFAULT_TXN_ISOLATION, answer_isolation},
    {SQL_IDENTIFIER_CASE, answer_name_case},
    {SQL_QUOTED_IDENTIFIER_CASE, answer_name_case},
    {SQL_MAX_STATEMENT_LEN, answer_packet_limit},
    {SQL_MAX_USER_NAME_LEN, answer_user_name_limit},
    {SQL_BATCH_SUPPORT, answer_batches},
    {SQL_BATCH_ROW_COUNT, answer_batch_counts},
    {SQL_SCROLL_OPTIONS, answer_scroll_options},
    {SQL_FETCH_DIRECTION, answer_fetch_directions},
    {SQL_BOOKMARK_PERSISTENCE, if_scrollable},
    {SQL_STATIC_SENSITIVITY, if_scrollable},
    {SQL_STATIC_CURSOR_ATTRIBUTES1, if_scrollable},
    {SQL_STATIC_CURSOR_ATTRIBUTES2, if_scrollable},
    {SQL_DYNAMIC_CURSOR_ATTRIBUTES1, answer_dynamic_actions},
    {SQL_DYNAMIC_CURSOR_ATTRIBUTES2, if_dynamic},
    {SQL_TXN_CAPABLE, if_transactions},
    {SQL_TXN_ISOLATION_OPTION, if_transactions},
    {SQL_MULTIPLE_ACTIVE_TXN, if_transactions},
    {SQL_CATALOG_NAME, if_catalogs},
    {SQL_CATALOG_TERM, if_catalogs},
    {SQL_CATALOG_NAME_SEPARATOR, if_catalogs},
    {SQL_CATALOG_LOCATION, if_catalogs},
    {SQL_CATALOG_USAGE, if_catalogs},
    {SQL_MAX_CATALOG_NAME_LEN, if_catalogs},
};

bool info_get(const struct info_context *context, unsigned item, struct info_value *value,
              struct report *report)
{
    const struct info_item *fixed = info_item_find(item);
    if (!fixed)
        return report_add(report, "HY096", "SQLGetInfo has no item %u", item);
    value->kind = fixed->kind;
    value->number = fixed->number;
    value->text = fixed->text;

    bool describes_driver = item == SQL_DRIVER_NAME || item == SQL_DRIVER_VER;
    for (size_t i = 0; i < COUNT_OF(varying); i++) {
        if (varying[i].item != item)
            continue;
        if (!context->cluster && !describes_driver)
            return report_add(report, "08003", "SQLGetInfo item %u needs an open connection", item);
        varying[i].answer(context, value);
    }
    if (!value->text)
        value->text = "";
    return true;
}
