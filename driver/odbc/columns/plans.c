#include "odbc/columns/plans.h"

#include "odbc/columns/bit_columns.h"
#include "odbc/columns/bookmark.h"
#include "odbc/statements/statement.h"

#include <stdlib.h>

struct fetch_request plan_request(const struct connection *connection, bool binary,
                                  struct c_format format)
{
    return (struct fetch_request){
        .options = &connection->conversion,
        .recoder = connection->recoder,
        .format = format,
        .binary = binary,
    };
}

void plan_make(struct fetch_plan *plan, struct statement *statement,
               const struct wire_column *column, bool binary, struct c_format format)
{
    struct fetch_request request = plan_request(statement->handle.connection, binary, format);
    request.max_length = statement->options.max_length;
    request.bits = bit_column_form(statement, column);
    fetch_plan_make(plan, column, &request);
}

void plans_forget(struct plans *plans)
{
    plans->revision = 0;
    for (size_t i = 0; plans->columns && i < plans->columns->count; i++)
        plans->asked[i].c_type = INT32_MAX;
}

void plans_free(struct plans *plans)
{
    wire_columns_release(plans->columns);
    free(plans->bound);
    free(plans->asked);
    *plans = (struct plans){0};
}

static bool make_room(struct plans *plans, size_t count)
{
    if (count <= plans->capacity)
        return true;
    plans_free(plans);
    plans->bound = malloc(count * sizeof *plans->bound);
    plans->asked = malloc(count * sizeof *plans->asked);
    plans->capacity = plans->bound && plans->asked ? count : 0;
    return plans->capacity > 0;
}

bool plans_follow_cursor(struct statement *statement)
{
    struct plans *plans = &statement->plans;
    const struct cursor *cursor = &statement->cursor;
    struct connection *connection = statement->handle.connection;
    connection_recoder(connection);
    if (plans->columns == cursor->columns && plans->binary == cursor->binary &&
        plans->charset_epoch == connection->charset_epoch)
        return true;
    if (!make_room(plans, cursor->columns->count))
        return report_add_no_memory(&statement->handle.report);
    wire_columns_release(plans->columns);
    plans->columns = wire_columns_retain(cursor->columns);
    plans->binary = cursor->binary;
    plans->charset_epoch = connection->charset_epoch;
    plans_forget(plans);
    return true;
}

bool plans_bind(struct statement *statement)
{
    struct plans *plans = &statement->plans;
    const struct descriptor *ard = statement->ard;
    const struct descriptor_record *record = descriptor_record(ard, 0);
    plans->bookmark_type = 0;
    if (record_is_bound(record)) {
        if (!statement->options.use_bookmarks)
            return report_add(&statement->handle.report, "07009",
                              "Column 0 is bound, but SQL_ATTR_USE_BOOKMARKS is off");
        plans->bookmark_type =
            bookmark_type_of(record->concise_type, statement->options.use_bookmarks);
        plans->bookmark = place_of(ard, record, plans->bookmark_type);
    }

    plans->bound_count = 0;
    for (size_t i = 0; i < plans->columns->count; i++) {
        record = descriptor_record(ard, i + 1);
        if (!record_is_bound(record))
            continue;
        struct bound_column *bound = &plans->bound[plans->bound_count++];
        bound->index = i;
        plan_make(&bound->plan, statement, &plans->columns->items[i], plans->binary,
                  record_format(record));
        bound->place = place_of(ard, record, bound->plan.format.type);
        bound->is_plain = record->data && record->indicator == record->octet_length_pointer;
    }
    plans->revision = ard->revision;
    return true;
}
