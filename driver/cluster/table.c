#include "cluster/table.h"

#include "wire/row.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    NUMBER_SIZE = 32
};

struct table table_begin(void)
{
    return (struct table){.rows = store_create()};
}

void table_add_text(struct table *table, const char *text)
{
    wire_row_append_cell(&table->row, span_of(text));
}

void table_add_number(struct table *table, int64_t number)
{
    char text[NUMBER_SIZE];
    (void)snprintf(text, sizeof text, "%" PRId64, number);
    table_add_text(table, number < 0 ? NULL : text);
}

void table_end_row(struct table *table)
{
    struct error error;
    if (!table->rows || table->row.failed ||
        !store_append(table->rows, buffer_span(&table->row), &error))
        table->failed = true;
    buffer_clear(&table->row);
}

struct cluster_reply *table_finish(struct table *table, const struct table_heading *headings,
                                   size_t count, struct call *call)
{
    struct wire_column items[TABLE_MAX_COLUMNS];
    for (size_t i = 0; i < count; i++) {
        bool is_number = headings[i].is_number;
        items[i] = (struct wire_column){
            .name = span_of(headings[i].name),
            .length = is_number ? 20 : 4 * ERROR_MESSAGE_SIZE,
            .collation = is_number ? WIRE_COLLATION_BINARY : WIRE_COLLATION_UTF8MB4,
            .type = is_number ? WIRE_TYPE_LONGLONG : WIRE_TYPE_VAR_STRING,
        };
    }
    buffer_free(&table->row);
    struct wire_columns *columns =
        table->failed || !table->rows ? NULL : wire_columns_create(items, count);
    struct cluster_reply *reply = columns ? cluster_reply_from_rows(columns, table->rows) : NULL;
    if (!columns)
        store_free(table->rows);
    if (!reply)
        report_add_no_memory(call->report);
    return reply;
}
