/*
 * SQLForeignKeys. Rules come from a query of their own, since MariaDB shows a key's columns to
 * users from whom it hides its rules, and a join would lose those keys.
 */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/lookup.h"
#include "odbc/catalog/result.h"

#include <sqlext.h>

enum part_cell {
    PART_DATABASE,
    PART_TABLE,
    PART_KEY_NAME,
    PART_POSITION,
    PART_COLUMN,
    PART_PRIMARY_DATABASE,
    PART_PRIMARY_TABLE,
    PART_PRIMARY_COLUMN,
    PART_CELL_COUNT,
};

enum rule_cell {
    RULE_KEY_NAME,
    RULE_UPDATE,
    RULE_DELETE,
    RULE_PRIMARY_KEY_NAME,
    RULE_CELL_COUNT,
};

static const struct result_column columns[] = {
    RESULT_QUALIFIERS("PKTABLE"),
    {"PKTABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
    {"PKCOLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
    RESULT_QUALIFIERS("FKTABLE"),
    {"FKTABLE_NAME", RESULT_NAME, NOT_NULL, NULL},
    {"FKCOLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
    {"KEY_SEQ", RESULT_SMALLINT, NOT_NULL, NULL},
    {"UPDATE_RULE", RESULT_SMALLINT, false, NULL},
    {"DELETE_RULE", RESULT_SMALLINT, false, NULL},
    {"FK_NAME", RESULT_NAME, false, NULL},
    {"PK_NAME", RESULT_NAME, false, NULL},
    {"DEFERRABILITY", RESULT_SMALLINT, false, NULL},
};
/* One of the two tables is the same in every row, so this is the order for either question. */
static const struct grid_key order[] = {{0, false}, {2, false}, {4, false},
                                        {6, false}, {8, true},  {11, false}};
static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};

/* Older servers must open every table of the databases searched, so by default that is one. */
static bool read_parts(const struct catalog_context *context, struct catalog_object primary,
                       struct catalog_object foreign, struct grid *parts)
{
    static const char *const wanted[PART_CELL_COUNT] = {
        "TABLE_SCHEMA",          "TABLE_NAME",
        "CONSTRAINT_NAME",       "ORDINAL_POSITION",
        "COLUMN_NAME",           "REFERENCED_TABLE_SCHEMA",
        "REFERENCED_TABLE_NAME", "REFERENCED_COLUMN_NAME"};
    static const struct grid_key by_table[] = {{PART_DATABASE, false}, {PART_TABLE, false}};
    if (!primary.name.data && !foreign.name.data)
        return report_add(context->call->report, "HY009",
                          "SQLForeignKeys needs the name of at least one of the two tables");
    struct lookup lookup = {.context = context};
    lookup_condition(&lookup, "REFERENCED_TABLE_NAME IS NOT NULL");
    if (primary.name.size > 0 || foreign.name.size == 0) {
        lookup_database(&lookup, "REFERENCED_TABLE_SCHEMA", primary, ARGUMENT_ORDINARY);
        lookup_name(&lookup, "REFERENCED_TABLE_NAME",
                    primary.name.data ? primary.name : foreign.name, ARGUMENT_ORDINARY);
    }
    if (foreign.name.size > 0)
        lookup_table(&lookup, foreign, ARGUMENT_ORDINARY);
    else if (foreign.catalog.size > 0 || foreign.schema.size > 0)
        lookup_database(&lookup, "TABLE_SCHEMA", foreign, ARGUMENT_ORDINARY);
    else if (context->config->null_is_current)
        lookup_database(&lookup, "TABLE_SCHEMA", primary, ARGUMENT_ORDINARY);
    if (!lookup_run(&lookup, "KEY_COLUMN_USAGE", wanted, parts))
        return false;
    grid_sort(parts, by_table, COUNT_OF(by_table));
    return true;
}

static bool read_rules(const struct catalog_context *context, const struct span *part,
                       struct grid *rules)
{
    static const char *const wanted[RULE_CELL_COUNT] = {"CONSTRAINT_NAME", "UPDATE_RULE",
                                                        "DELETE_RULE", "UNIQUE_CONSTRAINT_NAME"};
    struct lookup lookup = {.context = context};
    lookup_name(&lookup, "CONSTRAINT_SCHEMA", part[PART_DATABASE], ARGUMENT_VERBATIM);
    lookup_name(&lookup, "TABLE_NAME", part[PART_TABLE], ARGUMENT_VERBATIM);
    return lookup_run(&lookup, "REFERENTIAL_CONSTRAINTS", wanted, rules);
}

static void add_rule(struct grid *rows, struct span rule)
{
    static const char *const names[] = {
        [SQL_CASCADE] = "CASCADE",         [SQL_RESTRICT] = "RESTRICT",
        [SQL_SET_NULL] = "SET NULL",       [SQL_NO_ACTION] = "NO ACTION",
        [SQL_SET_DEFAULT] = "SET DEFAULT",
    };
    size_t code = 0;
    while (code < COUNT_OF(names) && !span_is(rule, names[code]))
        code++;
    grid_add_number_if(rows, code < COUNT_OF(names), (int64_t)code);
}

static void add_row(const struct catalog_context *context, struct grid *rows,
                    const struct span *part, const struct grid *rules)
{
    static const struct span unknown[RULE_CELL_COUNT];
    const struct span *rule = unknown;
    for (size_t i = 0; i < rules->row_count; i++) {
        if (span_equals(rules->rows[i][RULE_KEY_NAME], part[PART_KEY_NAME]))
            rule = rules->rows[i];
    }
    result_add_qualifiers(context, rows, part[PART_PRIMARY_DATABASE]);
    grid_add(rows, part[PART_PRIMARY_TABLE]);
    grid_add(rows, part[PART_PRIMARY_COLUMN]);
    result_add_qualifiers(context, rows, part[PART_DATABASE]);
    grid_add(rows, part[PART_TABLE]);
    grid_add(rows, part[PART_COLUMN]);
    grid_add(rows, part[PART_POSITION]);
    add_rule(rows, rule[RULE_UPDATE]);
    add_rule(rows, rule[RULE_DELETE]);
    grid_add(rows, part[PART_KEY_NAME]);
    grid_add(rows, rule[RULE_PRIMARY_KEY_NAME]);
    grid_add_number(rows, SQL_NOT_DEFERRABLE);
}

static bool is_same_table(const struct span *left, const struct span *right)
{
    return span_equals(left[PART_TABLE], right[PART_TABLE]) &&
           span_equals(left[PART_DATABASE], right[PART_DATABASE]);
}

struct cluster_reply *catalog_foreign_keys(const struct catalog_context *context,
                                           struct catalog_object primary,
                                           struct catalog_object foreign)
{
    struct grid rows = {.width = shape.column_count};
    struct grid parts = {.width = PART_CELL_COUNT};
    struct grid rules = {.width = RULE_CELL_COUNT};
    bool succeeded = read_parts(context, primary, foreign, &parts);
    for (size_t i = 0; succeeded && i < parts.row_count; i++) {
        if (i == 0 || !is_same_table(parts.rows[i - 1], parts.rows[i]))
            succeeded = read_rules(context, parts.rows[i], &rules);
        add_row(context, &rows, parts.rows[i], &rules);
    }
    grid_free(&rules);
    grid_free(&parts);
    return result_finish(context, &shape, &rows, succeeded);
}
