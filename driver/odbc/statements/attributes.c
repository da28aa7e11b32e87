#include "odbc/statements/attributes.h"

#include "odbc/statements/descriptor_calls.h"

#include <limits.h>

/* An attribute that is an SQLULEN within struct statement. */
struct option {
    SQLINTEGER id;
    bool shapes_cursor; /* and so cannot change while one is open */
    size_t offset;
    SQLULEN least;
    SQLULEN most;
};

#define AT(member) offsetof(struct statement, member)
#define CURSOR(member) AT(cursor.options.member)

static const struct option options[] = {
    {SQL_ATTR_QUERY_TIMEOUT, false, AT(query_timeout), 0, ULONG_MAX},
    {SQL_ATTR_MAX_ROWS, false, CURSOR(max_rows), 0, ULONG_MAX},
    {SQL_ATTR_MAX_LENGTH, false, AT(cursor.plans.max_length), 0, ULONG_MAX},
    {SQL_ATTR_NOSCAN, false, AT(no_scan), 0, SQL_NOSCAN_ON},
    {SQL_ATTR_RETRIEVE_DATA, false, CURSOR(retrieve_data), 0, SQL_RD_ON},
    {SQL_ATTR_METADATA_ID, false, AT(metadata_id), 0, SQL_TRUE},
    {SQL_ROWSET_SIZE, false, CURSOR(rowset_size), 1, DESCRIPTOR_MAX_ARRAY},
    {SQL_ATTR_KEYSET_SIZE, false, CURSOR(keyset_size), 0, ULONG_MAX},
    {SQL_ATTR_CURSOR_TYPE, true, CURSOR(type), 0, SQL_CURSOR_STATIC},
    {SQL_ATTR_CONCURRENCY, true, CURSOR(concurrency), 1, SQL_CONCUR_VALUES},
    {SQL_ATTR_CURSOR_SCROLLABLE, true, CURSOR(scrollable), 0, SQL_SCROLLABLE},
    {SQL_ATTR_CURSOR_SENSITIVITY, true, CURSOR(sensitivity), 0, SQL_SENSITIVE},
    {SQL_ATTR_SIMULATE_CURSOR, true, CURSOR(simulation), 0, SQL_SC_UNIQUE},
    {SQL_ATTR_USE_BOOKMARKS, true, CURSOR(use_bookmarks), 0, SQL_UB_VARIABLE},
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
    return (SQLULEN *)((char *)statement + option->offset);
}

/* NULL unless `id` names one of the four. */
static struct descriptor *descriptor_in(struct statement *statement, SQLINTEGER id)
{
    struct descriptor *const descriptors[] = {statement->cursor.ard, statement->parameters.apd,
                                              &statement->ird, &statement->ipd};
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
    if (id == SQL_GET_BOOKMARK && !statement->cursor.options.use_bookmarks)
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
        *value = datum_of_number(DATUM_LENGTH, (SQLLEN)cursor_rowset_size(&statement->cursor));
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
        *value = datum_of_pointer(statement->cursor.options.bookmark);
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
    cursor_options_settle(&statement->cursor.options, option->id, statement->handle.source->config,
                          report);
    statement->call.timeout = timeout_of_seconds(statement->query_timeout);
    if (option->id == SQL_ATTR_MAX_LENGTH || option->id == SQL_ATTR_USE_BOOKMARKS)
        plans_forget(&statement->cursor.plans);
    return true;
}

/* `own` is the statement's own descriptor, which a null handle brings back. */
static bool set_descriptor(struct statement *statement, struct descriptor *own, SQLHANDLE handle)
{
    struct report *report = &statement->handle.report;
    struct descriptor *descriptor =
        handle ? (struct descriptor *)handle_check(SQL_HANDLE_DESC, handle) : own;
    if (!descriptor || descriptor->handle.connection != statement->handle.connection)
        return report_add(report, "HY024", "That is not a descriptor of this connection");
    if (descriptor != own && descriptor->statement)
        return report_add(report, "HY017", "That descriptor belongs to a statement");
    if (own == &statement->own_ard)
        cursor_use_ard(&statement->cursor, descriptor);
    else
        statement->parameters.apd = descriptor;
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
        return set_descriptor(statement, &statement->own_ard, value->pointer);
    if (id == SQL_ATTR_APP_PARAM_DESC)
        return set_descriptor(statement, &statement->own_apd, value->pointer);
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
    statement->cursor.options.bookmark = value->pointer;
    return true;
}
