#include "odbc/catalog/result.h"

#include "base/store.h"
#include "wire/row.h"

enum {
    MAX_COLUMNS = 19, /* SQLGetTypeInfo and SQLProcedureColumns */
    BYTES_PER_CHARACTER = 4,
};

static const struct wire_column wire_types[] = {
    [RESULT_NAME] = {.type = WIRE_TYPE_VAR_STRING,
                     .length = 128 * BYTES_PER_CHARACTER,
                     .collation = WIRE_COLLATION_UTF8MB4},
    [RESULT_TEXT] = {.type = WIRE_TYPE_VAR_STRING,
                     .length = 2048 * BYTES_PER_CHARACTER,
                     .collation = WIRE_COLLATION_UTF8MB4},
    [RESULT_FLAG] = {.type = WIRE_TYPE_STRING,
                     .length = BYTES_PER_CHARACTER,
                     .collation = WIRE_COLLATION_UTF8MB4},
    [RESULT_SMALLINT] = {.type = WIRE_TYPE_SHORT, .length = 6, .collation = WIRE_COLLATION_BINARY},
    [RESULT_INTEGER] = {.type = WIRE_TYPE_LONG, .length = 11, .collation = WIRE_COLLATION_BINARY},
};

void result_add_qualifiers(const struct catalog_context *context, struct grid *rows,
                           struct span database)
{
    grid_add(rows, context->config->no_catalog ? span_of(NULL) : database);
    grid_add_null(rows);
}

static struct wire_columns *create_columns(const struct result_shape *shape, bool odbc2)
{
    struct wire_column items[MAX_COLUMNS];
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct result_column *column = &shape->columns[i];
        items[i] = wire_types[column->type];
        items[i].name = span_of(odbc2 && column->odbc2_name ? column->odbc2_name : column->name);
        items[i].flags = column->not_null ? WIRE_COLUMN_NOT_NULL : 0;
    }
    return wire_columns_create(items, shape->column_count);
}

static bool store_rows(struct store *store, const struct grid *rows, struct error *error)
{
    struct buffer record = {0};
    bool stored = true;
    for (size_t row = 0; stored && row < rows->row_count; row++) {
        buffer_clear(&record);
        for (size_t column = 0; column < rows->width; column++)
            wire_row_append_cell(&record, rows->rows[row][column]);
        stored = record.failed ? error_set_no_memory(error)
                               : store_append(store, buffer_span(&record), error);
    }
    buffer_free(&record);
    return stored;
}

static struct cluster_reply *create_reply(const struct catalog_context *context,
                                          const struct result_shape *shape, struct grid *rows)
{
    struct error error;
    (void)error_set_no_memory(&error);
    struct cluster_reply *reply = NULL;
    struct wire_columns *columns = create_columns(shape, context->conversion->odbc2);
    struct store *store = store_create();
    bool is_ready = columns && store && grid_finish(rows);
    if (is_ready)
        grid_sort(rows, shape->order, shape->order_count);
    if (is_ready && store_rows(store, rows, &error)) {
        reply = cluster_reply_from_rows(columns, store);
    } else {
        wire_columns_release(columns);
        store_free(store);
    }
    if (!reply)
        (void)report_add_error(context->call->report, &error);
    return reply;
}

struct cluster_reply *result_finish(const struct catalog_context *context,
                                    const struct result_shape *shape, struct grid *rows,
                                    bool succeeded)
{
    struct cluster_reply *reply = succeeded ? create_reply(context, shape, rows) : NULL;
    grid_free(rows);
    return reply;
}
