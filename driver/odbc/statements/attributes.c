#include "odbc/statements/attributes.h"

#include "odbc/descriptors/fields.h"

#include <limits.h>

/* An attribute that is a number in struct statement_options. */
struct option {
    SQLINTEGER id;
    bool shapes_cursor; /* and so cannot change while one is open */
    size_t offset;
    SQLULEN least;
    SQLULEN most;
    /* Optional: brings the other options into line, and replaces what the driver cannot give. */
    void (*settle)(struct statement *statement);
};

static void substitute(struct statement *statement, SQLULEN *option, SQLULEN value, const char *why)
{
    if (*option != value)
        report_add(&statement->handle.report, "01S02", "%s", why);
    *option = value;
}

static void settle_cursor_type(struct statement *statement)
{
    const struct config *config = statement->handle.connection->config;
    struct statement_options *options = &statement->options;
    SQLULEN *type = &options->cursor_type;
    if (config && config->forward_cursor)
        substitute(statement, type, SQL_CURSOR_FORWARD_ONLY,
                   "FORWARD_CURSOR makes every cursor forward-only");
    else if (*type == SQL_CURSOR_KEYSET_DRIVEN)
        substitute(statement, type, SQL_CURSOR_STATIC,
                   "A static cursor takes the place of a keyset-driven one");
    else if (*type == SQL_CURSOR_DYNAMIC && !(config && config->dynamic_cursor))
        substitute(statement, type, SQL_CURSOR_STATIC,
                   "The cursor is static: a dynamic one needs DYNAMIC_CURSOR=1");

    options->scrollable = *type != SQL_CURSOR_FORWARD_ONLY;
    if (*type == SQL_CURSOR_DYNAMIC)
        options->sensitivity = SQL_SENSITIVE;
    else if (*type == SQL_CURSOR_STATIC && options->concurrency == SQL_CONCUR_READ_ONLY)
        options->sensitivity = SQL_INSENSITIVE;
    else
        options->sensitivity = SQL_UNSPECIFIED;
}

static void settle_concurrency(struct statement *statement)
{
    struct statement_options *options = &statement->options;
    options->refuses_edits = options->concurrency == SQL_CONCUR_READ_ONLY;
    if (!options->refuses_edits)
        substitute(statement, &options->concurrency, SQL_CONCUR_VALUES,
                   "The cursor finds conflicts by comparing values");
    settle_cursor_type(statement);
}

static void settle_scrollable(struct statement *statement)
{
    struct statement_options *options = &statement->options;
    if (!options->scrollable)
        options->cursor_type = SQL_CURSOR_FORWARD_ONLY;
    else if (options->cursor_type == SQL_CURSOR_FORWARD_ONLY)
        options->cursor_type = SQL_CURSOR_STATIC;
    settle_cursor_type(statement);
}

static void settle_sensitivity(struct statement *statement)
{
    struct statement_options *options = &statement->options;
    if (options->sensitivity == SQL_SENSITIVE) {
        options->cursor_type = SQL_CURSOR_DYNAMIC;
        settle_cursor_type(statement);
    } else if (options->sensitivity == SQL_INSENSITIVE) {
        options->concurrency = SQL_CONCUR_READ_ONLY;
        if (options->cursor_type == SQL_CURSOR_DYNAMIC)
            options->cursor_type = SQL_CURSOR_STATIC;
    }
}

static void settle_simulation(struct statement *statement)
{
    substitute(statement, &statement->options.simulate_cursor, SQL_SC_UNIQUE,
               "A positioned statement always changes exactly one row");
}

static void settle_keyset_size(struct statement *statement)
{
    substitute(statement, &statement->options.keyset_size, 0, "Cursors have no keyset");
}

static void settle_timeout(struct statement *statement)
{
    statement->call.timeout = timeout_of_seconds(statement->options.query_timeout);
}

static void forget_plans(struct statement *statement)
{
    plans_forget(&statement->plans);
}

#define AT(member) offsetof(struct statement_options, member)

static const struct option options[] = {
    {SQL_ATTR_QUERY_TIMEOUT, false, AT(query_timeout), 0, ULONG_MAX, settle_timeout},
    {SQL_ATTR_MAX_ROWS, false, AT(max_rows), 0, ULONG_MAX, NULL},
    {SQL_ATTR_MAX_LENGTH, false, AT(max_length), 0, ULONG_MAX, forget_plans},
    {SQL_ATTR_NOSCAN, false, AT(no_scan), 0, SQL_NOSCAN_ON, NULL},
    {SQL_ATTR_RETRIEVE_DATA, false, AT(retrieve_data), 0, SQL_RD_ON, NULL},
    {SQL_ATTR_METADATA_ID, false, AT(metadata_id), 0, SQL_TRUE, NULL},
    {SQL_ROWSET_SIZE, false, AT(rowset_size), 1, DESCRIPTOR_MAX_ARRAY, NULL},
    {SQL_ATTR_KEYSET_SIZE, false, AT(keyset_size), 0, ULONG_MAX, settle_keyset_size},
    {SQL_ATTR_CURSOR_TYPE, true, AT(cursor_type), 0, SQL_CURSOR_STATIC, settle_cursor_type},
    {SQL_ATTR_CONCURRENCY, true, AT(concurrency), 1, SQL_CONCUR_VALUES, settle_concurrency},
    {SQL_ATTR_CURSOR_SCROLLABLE, true, AT(scrollable), 0, SQL_SCROLLABLE, settle_scrollable},
    {SQL_ATTR_CURSOR_SENSITIVITY, true, AT(sensitivity), 0, SQL_SENSITIVE, settle_sensitivity},
    {SQL_ATTR_SIMULATE_CURSOR, true, AT(simulate_cursor), 0, SQL_SC_UNIQUE, settle_simulation},
    {SQL_ATTR_USE_BOOKMARKS, true, AT(use_bookmarks), 0, SQL_UB_VARIABLE, forget_plans},
};

/* An attribute that is another name for a field in a descriptor's header. */
static const struct alias {
    SQLINTEGER id;
    SQLINTEGER descriptor;
    SQLSMALLINT field;
} aliases[] = {
    {SQL_ATTR_ROW_ARRAY_SIZE, SQL_ATTR_APP_ROW_DESC, SQL_DESC_ARRAY_SIZE},
    {SQL_ATTR_ROW_BIND_TYPE, SQL_ATTR_APP_ROW_DESC, SQL_DESC_BIND_TYPE},
    {SQL_ATTR_ROW_BIND_OFFSET_PTR, SQL_ATTR_APP_ROW_DESC, SQL_DESC_BIND_OFFSET_PTR},
    {SQL_ATTR_ROW_OPERATION_PTR, SQL_ATTR_APP_ROW_DESC, SQL_DESC_ARRAY_STATUS_PTR},
    {SQL_ATTR_ROW_STATUS_PTR, SQL_ATTR_IMP_ROW_DESC, SQL_DESC_ARRAY_STATUS_PTR},
    {SQL_ATTR_ROWS_FETCHED_PTR, SQL_ATTR_IMP_ROW_DESC, SQL_DESC_ROWS_PROCESSED_PTR},
    {SQL_ATTR_PARAMSET_SIZE, SQL_ATTR_APP_PARAM_DESC, SQL_DESC_ARRAY_SIZE},
    {SQL_ATTR_PARAM_BIND_TYPE, SQL_ATTR_APP_PARAM_DESC, SQL_DESC_BIND_TYPE},
    {SQL_ATTR_PARAM_BIND_OFFSET_PTR, SQL_ATTR_APP_PARAM_DESC, SQL_DESC_BIND_OFFSET_PTR},
    {SQL_ATTR_PARAM_OPERATION_PTR, SQL_ATTR_APP_PARAM_DESC, SQL_DESC_ARRAY_STATUS_PTR},
    {SQL_ATTR_PARAM_STATUS_PTR, SQL_ATTR_IMP_PARAM_DESC, SQL_DESC_ARRAY_STATUS_PTR},
    {SQL_ATTR_PARAMS_PROCESSED_PTR, SQL_ATTR_IMP_PARAM_DESC, SQL_DESC_ROWS_PROCESSED_PTR},
};

static const struct option *option_find(SQLINTEGER id)
{
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (options[i].id == id)
            return &options[i];
    return NULL;
}

static const struct alias *alias_find(SQLINTEGER id)
{
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (aliases[i].id == id)
            return &aliases[i];
    return NULL;
}

static SQLULEN *option_in(struct statement *statement, const struct option *option)
{
    return (SQLULEN *)((char *)&statement->options + option->offset);
}

/* NULL unless `id` names one of the four. */
static struct descriptor *descriptor_in(struct statement *statement, SQLINTEGER id)
{
    struct descriptor *const descriptors[] = {statement->ard, statement->apd, &statement->ird,
                                              &statement->ipd};
    return id >= SQL_ATTR_APP_ROW_DESC && id <= SQL_ATTR_IMP_PARAM_DESC
               ? descriptors[id - SQL_ATTR_APP_ROW_DESC]
               : NULL;
}

static bool is_always_off(SQLINTEGER id)
{
    return id == SQL_ATTR_ASYNC_ENABLE || id == SQL_ATTR_ENABLE_AUTO_IPD;
}

static bool get_position(struct statement *statement, SQLINTEGER id, struct datum *value)
{
    struct report *report = &statement->handle.report;
    if (id == SQL_GET_BOOKMARK && !statement->options.use_bookmarks)
        return report_add(report, "HY011", "SQL_ATTR_USE_BOOKMARKS is off");
    if (!cursor_require_row(&statement->cursor, report))
        return false;
    *value = datum_of_number(id == SQL_GET_BOOKMARK ? DATUM_INTEGER : DATUM_LENGTH,
                             (SQLLEN)cursor_current_row(&statement->cursor));
    return true;
}

bool statement_get_attribute(struct statement *statement, SQLINTEGER id, struct datum *value)
{
    struct report *report = &statement->handle.report;
    const struct option *option = option_find(id);
    const struct alias *alias = alias_find(id);
    if (id == SQL_ATTR_CURSOR_TYPE && statement->cursor.state == CURSOR_OPEN) {
        *value = datum_of_number(DATUM_LENGTH, (SQLLEN)statement->cursor.type);
    } else if (id == SQL_ROWSET_SIZE) {
        *value = datum_of_number(DATUM_LENGTH, (SQLLEN)statement_rowset_size(statement));
    } else if (option) {
        *value = datum_of_number(DATUM_LENGTH, (SQLLEN)*option_in(statement, option));
    } else if (alias) {
        descriptor_get_field(descriptor_in(statement, alias->descriptor), 0, alias->field, value,
                             report);
        if (value->kind == DATUM_INTEGER)
            value->kind = DATUM_LENGTH;
    } else if (descriptor_in(statement, id)) {
        *value = datum_of_pointer(descriptor_in(statement, id));
    } else if (id == SQL_ATTR_FETCH_BOOKMARK_PTR) {
        *value = datum_of_pointer(statement->options.bookmark);
    } else if (is_always_off(id)) {
        *value = datum_of_number(DATUM_LENGTH, 0);
    } else if (id == SQL_ATTR_ROW_NUMBER || id == SQL_GET_BOOKMARK) {
        return get_position(statement, id, value);
    } else {
        return report_add(report, "HY092", "No statement attribute %d can be read", id);
    }
    return true;
}

static bool set_option(struct statement *statement, const struct option *option, SQLULEN number)
{
    struct report *report = &statement->handle.report;
    if (option->shapes_cursor && cursor_is_busy(&statement->cursor))
        return report_add(report, "24000", "Close the cursor before changing its kind");
    if (number < option->least || number > option->most)
        return report_add(report, "HY024", "%lu is not a value of statement attribute %d",
                          (unsigned long)number, option->id);
    *option_in(statement, option) = number;
    statement->options.chose_cursor_type |=
        option->id == SQL_ATTR_CURSOR_TYPE || option->id == SQL_ATTR_CURSOR_SCROLLABLE;
    if (option->settle)
        option->settle(statement);
    return true;
}

/* `own` is the statement's own descriptor, which a null handle brings back. */
static bool set_descriptor(struct statement *statement, struct descriptor **in_use,
                           struct descriptor *own, SQLHANDLE handle)
{
    struct report *report = &statement->handle.report;
    struct descriptor *descriptor =
        handle ? (struct descriptor *)handle_check(SQL_HANDLE_DESC, handle) : own;
    if (!descriptor || descriptor->handle.connection != statement->handle.connection)
        return report_add(report, "HY024", "That is not a descriptor of this connection");
    if (descriptor != own && descriptor->statement)
        return report_add(report, "HY017", "That descriptor belongs to a statement");
    *in_use = descriptor;
    return true;
}

bool attribute_stay_synchronous(const struct datum *value, struct report *report)
{
    if (value->number != 0)
        report_add(report, "01S02", "Calls stay synchronous: each returns when it is done");
    return true;
}

bool statement_set_attribute(struct statement *statement, SQLINTEGER id, const struct datum *value)
{
    struct report *report = &statement->handle.report;
    const struct option *option = option_find(id);
    if (option)
        return set_option(statement, option, (SQLULEN)value->number);
    const struct alias *alias = alias_find(id);
    if (alias)
        return descriptor_set_field(descriptor_in(statement, alias->descriptor), 0, alias->field,
                                    value, report);
    if (id == SQL_ATTR_APP_ROW_DESC)
        return set_descriptor(statement, &statement->ard, &statement->own_ard, value->pointer);
    if (id == SQL_ATTR_APP_PARAM_DESC)
        return set_descriptor(statement, &statement->apd, &statement->own_apd, value->pointer);
    if (descriptor_in(statement, id))
        return report_add(report, "HY017", "An implementation descriptor cannot be replaced");
    if (id == SQL_ATTR_ASYNC_ENABLE)
        return attribute_stay_synchronous(value, report);
    if (is_always_off(id))
        return value->number == 0 ||
               report_add(report, "HYC00", "The feature of statement attribute %d is not supported",
                          id);
    if (id != SQL_ATTR_FETCH_BOOKMARK_PTR)
        return report_add(report, "HY092", "No statement attribute %d can be set", id);
    statement->options.bookmark = value->pointer;
    return true;
}
