#include "odbc/cursors/options.h"

static void substitute(SQLULEN *option, SQLULEN value, struct report *report, const char *why)
{
    if (*option != value)
        report_add(report, "01S02", "%s", why);
    *option = value;
}

static void settle_type(struct cursor_options *options, const struct config *config,
                        struct report *report)
{
    SQLULEN *type = &options->type;
    if (config && config->forward_cursor)
        substitute(type, SQL_CURSOR_FORWARD_ONLY, report,
                   "FORWARD_CURSOR makes every cursor forward-only");
    else if (*type == SQL_CURSOR_KEYSET_DRIVEN)
        substitute(type, SQL_CURSOR_STATIC, report,
                   "A static cursor takes the place of a keyset-driven one");
    else if (*type == SQL_CURSOR_DYNAMIC && !(config && config->dynamic_cursor))
        substitute(type, SQL_CURSOR_STATIC, report,
                   "The cursor is static: a dynamic one needs DYNAMIC_CURSOR=1");

    options->scrollable = *type != SQL_CURSOR_FORWARD_ONLY;
    if (*type == SQL_CURSOR_DYNAMIC)
        options->sensitivity = SQL_SENSITIVE;
    else if (*type == SQL_CURSOR_STATIC && options->concurrency == SQL_CONCUR_READ_ONLY)
        options->sensitivity = SQL_INSENSITIVE;
    else
        options->sensitivity = SQL_UNSPECIFIED;
}

void cursor_options_settle(struct cursor_options *options, SQLINTEGER id,
                           const struct config *config, struct report *report)
{
    if (id == SQL_ATTR_CURSOR_TYPE || id == SQL_ATTR_CURSOR_SCROLLABLE) {
        options->chose_type = true;
        if (id == SQL_ATTR_CURSOR_SCROLLABLE && !options->scrollable)
            options->type = SQL_CURSOR_FORWARD_ONLY;
        else if (id == SQL_ATTR_CURSOR_SCROLLABLE && options->type == SQL_CURSOR_FORWARD_ONLY)
            options->type = SQL_CURSOR_STATIC;
        settle_type(options, config, report);
    } else if (id == SQL_ATTR_CONCURRENCY) {
        options->refuses_edits = options->concurrency == SQL_CONCUR_READ_ONLY;
        if (!options->refuses_edits)
            substitute(&options->concurrency, SQL_CONCUR_VALUES, report,
                       "The cursor finds conflicts by comparing values");
        settle_type(options, config, report);
    } else if (id == SQL_ATTR_CURSOR_SENSITIVITY && options->sensitivity == SQL_SENSITIVE) {
        options->type = SQL_CURSOR_DYNAMIC;
        settle_type(options, config, report);
    } else if (id == SQL_ATTR_CURSOR_SENSITIVITY && options->sensitivity == SQL_INSENSITIVE) {
        options->concurrency = SQL_CONCUR_READ_ONLY;
        if (options->type == SQL_CURSOR_DYNAMIC)
            options->type = SQL_CURSOR_STATIC;
    } else if (id == SQL_ATTR_SIMULATE_CURSOR) {
        substitute(&options->simulation, SQL_SC_UNIQUE, report,
                   "A positioned statement always changes exactly one row");
    } else if (id == SQL_ATTR_KEYSET_SIZE) {
        substitute(&options->keyset_size, 0, report, "Cursors have no keyset");
    }
}
