#include "odbc/columns/plans.h"

#include "odbc/columns/bit_columns.h"
#include "odbc/columns/bookmark.h"

#include <stdlib.h>

struct fetch_request plan_request(const struct data_source *source, bool binary,
                                  struct c_format format)
{
    return (struct fetch_request){
        .options = &source->conversion,
        .recoder = source->recoder,
        .format = format,
        .binary = binary,
    };
}

void plan_make(struct fetch_plan *plan, const struct plans *plans, const struct wire_column *column,
               bool binary, struct c_format format)
{
    struct fetch_request request = plan_request(plans->query->source, binary, format);
    request.max_length = plans->max_length;
    request.bits = bit_column_form(plans->query, plans->columns, column);
    fetch_plan_make(plan, column, &request);
}

void plans_forget(struct plans *plans)
{
    plans_unbind(plans);
    for (size_t i = 0; plans->columns && i < plans->columns->count; i++)
        plans->asked[i].c_type = INT32_MAX;
}

void plans_free(struct plans *plans)
{
    wire_columns_release(plans->columns);
    free(plans->bound);
    free(plans->asked);
    *plans = (struct plans){.query = plans->query, .max_length = plans->max_length};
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

bool plans_follow_result(struct plans *plans, struct wire_columns *columns, bool binary,
                         struct report *report)
{
    struct data_source *source = plans->query->source;
    data_source_update_recoder(source);
    if (plans->columns == columns && plans->binary == binary &&
        plans->charset_epoch == source->charset_epoch)
        return true;
    if (!make_room(plans, columns->count))
        return report_add_no_memory(report);
    wire_columns_release(plans->columns);
    plans->columns = wire_columns_retain(columns);
    plans->binary = binary;
    plans->charset_epoch = source->charset_epoch;
    plans_forget(plans);
    return true;
}

bool plans_bind(struct plans *plans, const struct descriptor *ard, SQLULEN use_bookmarks,
                struct report *report)
{
    const struct descriptor_record *record = descriptor_record(ard, 0);
    plans->bookmark_type = 0;
    if (record_is_bound(record)) {
        if (!use_bookmarks)
            return report_add(report, "07009",
                              "Column 0 is bound, but SQL_ATTR_USE_BOOKMARKS is off");
        plans->bookmark_type = bookmark_type_of(record->concise_type, use_bookmarks);
        plans->bookmark = place_of(ard, record, plans->bookmark_type);
    }

    plans->bound_count = 0;
    for (size_t i = 0; i < plans->columns->count; i++) {
        record = descriptor_record(ard, i + 1);
        if (!record_is_bound(record))
            continue;
        struct bound_column *bound = &plans->bound[plans->bound_count++];
        bound->index = i;
        plan_make(&bound->plan, plans, &plans->columns->items[i], plans->binary,
                  record_format(record));
        bound->place = place_of(ard, record, bound->plan.format.type);
        bound->is_plain = record->data && record->indicator == record->octet_length_pointer;
    }
    plans->revision = ard->revision;
    return true;
}

const struct fetch_plan *plans_ask(struct plans *plans, size_t index, SQLSMALLINT c_type)
{
    struct asked_column *asked = &plans->asked[index];
    if (asked->c_type != c_type) {
        plan_make(&asked->plan, plans, &plans->columns->items[index], plans->binary,
                  c_format_of(c_type));
        asked->c_type = c_type;
    }
    return &asked->plan;
}
