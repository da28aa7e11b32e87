/* SQLTables. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/lookup.h"
#include "odbc/catalog/result.h"

static const struct result_column columns[] = {
    RESULT_QUALIFIERS("TABLE"),
    {"TABLE_NAME", RESULT_NAME, false, NULL},
    {"TABLE_TYPE", RESULT_NAME, false, NULL},
    {"REMARKS", RESULT_TEXT, false, NULL},
};
static const struct grid_key order[] = {{3, false}, {0, false}, {2, false}};
static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};

struct table_type {
    const char *server_name;
    const char *name;
};

/* The first also stands for any other, such as SYSTEM VERSIONED. */
static const struct table_type table_types[] = {
    {"BASE TABLE", "TABLE"},          {"VIEW", "VIEW"},
    {"SYSTEM VIEW", "SYSTEM TABLE"},  {"SEQUENCE", "SEQUENCE"},
    {"TEMPORARY", "LOCAL TEMPORARY"},
};

enum {
    TYPES_OF_MYSQL = 3,
    MARIADB_WITH_TEMPORARY_TABLES_LISTED = 110200,
};

static const struct table_type *find_type(struct span server_name)
{
    for (size_t i = 0; i < COUNT_OF(table_types); i++) {
        if (span_is(server_name, table_types[i].server_name))
            return &table_types[i];
    }
    return &table_types[0];
}

/* `list` is as in "'TABLE', VIEW"; an empty one has every type. */
static bool is_listed(const struct table_type *type, struct span list)
{
    if (span_trim(list).size == 0)
        return true;
    for (struct span item; span_next_item(&list, ',', &item);) {
        item = span_trim(item);
        if (item.size >= 2 && item.data[0] == '\'' && item.data[item.size - 1] == '\'')
            item = (struct span){item.data + 1, item.size - 2};
        if (span_is(item, "%") || span_is(item, type->name) || span_is(item, type->server_name))
            return true;
    }
    return false;
}

static void add_row(const struct catalog_context *context, struct grid *rows, struct span database,
                    struct span table, const char *type, struct span remarks)
{
    result_add_qualifiers(context, rows, database);
    grid_add(rows, table);
    grid_add_text(rows, type);
    grid_add(rows, remarks);
}

static bool list_tables(const struct catalog_context *context, struct catalog_object table,
                        struct span types, struct grid *rows)
{
    static const char *const wanted[] = {"TABLE_SCHEMA", "TABLE_NAME", "TABLE_TYPE",
                                         "TABLE_COMMENT"};
    struct lookup lookup = {.context = context};
    struct grid found = {.width = COUNT_OF(wanted)};
    lookup_database(&lookup, "TABLE_SCHEMA", table,
                    context->conversion->odbc2 ? ARGUMENT_SCHEMA_PATTERN : ARGUMENT_PATTERN);
    lookup_name(&lookup, "TABLE_NAME", table.name, ARGUMENT_PATTERN);
    bool succeeded = lookup_run(&lookup, "TABLES", wanted, &found);
    for (size_t i = 0; i < found.row_count; i++) {
        const struct span *row = found.rows[i];
        const struct table_type *type = find_type(row[2]);
        /* A view has no comment, and the servers put the word VIEW there. */
        struct span remarks = span_is(row[2], "VIEW") ? span_of("") : row[3];
        if (is_listed(type, types))
            add_row(context, rows, row[0], row[1], type->name, remarks);
    }
    grid_free(&found);
    return succeeded;
}

static bool list_databases(const struct catalog_context *context, struct grid *rows)
{
    static const char *const wanted[] = {"SCHEMA_NAME"};
    struct lookup lookup = {.context = context};
    struct grid found = {.width = COUNT_OF(wanted)};
    bool succeeded = context->config->no_catalog || lookup_run(&lookup, "SCHEMATA", wanted, &found);
    for (size_t i = 0; i < found.row_count; i++)
        add_row(context, rows, found.rows[i][0], span_of(NULL), NULL, span_of(NULL));
    grid_free(&found);
    return succeeded;
}

static void list_types(const struct catalog_context *context, struct grid *rows)
{
    const struct wire_server *server = &cluster_traits(context->cluster)->server;
    size_t count = server->is_mariadb ? COUNT_OF(table_types) : TYPES_OF_MYSQL;
    if (server->is_mariadb && server->version < MARIADB_WITH_TEMPORARY_TABLES_LISTED)
        count--;
    for (size_t i = 0; i < count; i++)
        add_row(context, rows, span_of(NULL), span_of(NULL), table_types[i].name, span_of(NULL));
}

/* For an empty name. The list of schemas, and that of tables with no catalog, stay empty. */
static bool lists_all(const struct catalog_context *context, struct catalog_object table)
{
    bool lists_schemas = table.catalog.size == 0 && span_is(table.schema, "%");
    return context->config->behaviours.empty_name_matches_all && !lists_schemas &&
           !(table.catalog.data && table.catalog.size == 0 && table.schema.size == 0);
}

struct cluster_reply *catalog_tables(const struct catalog_context *context,
                                     struct catalog_object table, struct span types)
{
    struct grid rows = {.width = shape.column_count};
    /* An empty name, unlike a null pointer, asks for one of the special lists. */
    bool is_special = table.name.data && table.name.size == 0 && table.schema.size == 0;
    bool succeeded = true;
    if (is_special && span_is(table.catalog, "%"))
        succeeded = list_databases(context, &rows);
    else if (is_special && table.catalog.size == 0 && span_is(types, "%"))
        list_types(context, &rows);
    else if (!table.name.data || table.name.size > 0 || lists_all(context, table))
        succeeded = list_tables(context, table, types, &rows);
    return result_finish(context, &shape, &rows, succeeded);
}
