/* SQLProcedures and SQLProcedureColumns. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/lookup.h"
#include "odbc/catalog/typed.h"

struct cluster_reply *catalog_procedures(const struct catalog_context *context,
                                         struct catalog_object procedure)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("PROCEDURE"),
        {"PROCEDURE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"NUM_INPUT_PARAMS", RESULT_INTEGER, false, NULL},
        {"NUM_OUTPUT_PARAMS", RESULT_INTEGER, false, NULL},
        {"NUM_RESULT_SETS", RESULT_INTEGER, false, NULL},
        {"REMARKS", RESULT_TEXT, false, NULL},
        {"PROCEDURE_TYPE", RESULT_SMALLINT, false, NULL},
    };
    static const struct grid_key order[] = {{0, false}, {2, false}, {7, true}};
    static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};
    static const char *const wanted[] = {"ROUTINE_SCHEMA", "ROUTINE_NAME", "ROUTINE_TYPE",
                                         "ROUTINE_COMMENT"};
    struct grid rows = {.width = shape.column_count};
    struct grid found = {.width = COUNT_OF(wanted)};
    struct lookup lookup = {.context = context};
    lookup_database(&lookup, "ROUTINE_SCHEMA", procedure, ARGUMENT_SCHEMA_PATTERN);
    lookup_name(&lookup, "ROUTINE_NAME", procedure.name, ARGUMENT_PATTERN | ARGUMENT_ANY_CASE);
    bool succeeded = lookup_run(&lookup, "ROUTINES", wanted, &found);
    for (size_t i = 0; i < found.row_count; i++) {
        const struct span *row = found.rows[i];
        bool is_function = span_is(row[2], "FUNCTION");
        if (!is_function && !span_is(row[2], "PROCEDURE"))
            continue;
        result_add_qualifiers(context, &rows, row[0]);
        grid_add(&rows, row[1]);
        grid_add_null(&rows);
        grid_add_null(&rows);
        grid_add_null(&rows);
        grid_add(&rows, row[3]);
        grid_add_number(&rows, is_function ? SQL_PT_FUNCTION : SQL_PT_PROCEDURE);
    }
    grid_free(&found);
    return result_finish(context, &shape, &rows, succeeded);
}

enum parameter_cell {
    PARAMETER_DATABASE,
    PARAMETER_ROUTINE,
    PARAMETER_ROUTINE_TYPE,
    PARAMETER_POSITION, /* 0 for a function's value */
    PARAMETER_NAME,
    PARAMETER_MODE,
    PARAMETER_DECLARATION,
    PARAMETER_LENGTH,
    PARAMETER_CELL_COUNT,
};

static int direction_of(const struct span *parameter)
{
    if (grid_number(parameter[PARAMETER_POSITION]) == 0)
        return SQL_RETURN_VALUE;
    if (span_is(parameter[PARAMETER_MODE], "INOUT"))
        return SQL_PARAM_INPUT_OUTPUT;
    return span_is(parameter[PARAMETER_MODE], "OUT") ? SQL_PARAM_OUTPUT : SQL_PARAM_INPUT;
}

static void add_parameter(const struct catalog_context *context, struct grid *rows,
                          const struct span *parameter)
{
    struct type_description type = typed_describe(context, parameter[PARAMETER_DECLARATION],
                                                  parameter[PARAMETER_LENGTH], true);
    result_add_qualifiers(context, rows, parameter[PARAMETER_DATABASE]);
    grid_add(rows, parameter[PARAMETER_ROUTINE]);
    grid_add(rows, parameter[PARAMETER_NAME].data ? parameter[PARAMETER_NAME] : span_of(""));
    grid_add_number(rows, direction_of(parameter));
    typed_add_all(rows, &type, span_of(""), span_of(NULL), parameter[PARAMETER_POSITION]);
}

struct cluster_reply *catalog_procedure_columns(const struct catalog_context *context,
                                                struct catalog_object procedure, struct span column)
{
    static const struct result_column columns[] = {
        RESULT_QUALIFIERS("PROCEDURE"),
        {"PROCEDURE_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"COLUMN_NAME", RESULT_NAME, NOT_NULL, NULL},
        {"COLUMN_TYPE", RESULT_SMALLINT, NOT_NULL, NULL},
        TYPED_ALL_COLUMNS,
    };
    static const struct result_shape shape = {columns, COUNT_OF(columns), NULL, 0};
    static const char *const wanted[PARAMETER_CELL_COUNT] = {
        "SPECIFIC_SCHEMA", "SPECIFIC_NAME",  "ROUTINE_TYPE",   "ORDINAL_POSITION",
        "PARAMETER_NAME",  "PARAMETER_MODE", "DTD_IDENTIFIER", "CHARACTER_MAXIMUM_LENGTH"};
    static const struct grid_key order[] = {{PARAMETER_DATABASE, false},
                                            {PARAMETER_ROUTINE, false},
                                            {PARAMETER_ROUTINE_TYPE, false},
                                            {PARAMETER_POSITION, true}};
    struct grid rows = {.width = shape.column_count};
    struct grid found = {.width = PARAMETER_CELL_COUNT};
    struct lookup lookup = {.context = context};
    lookup_database(&lookup, "SPECIFIC_SCHEMA", procedure, ARGUMENT_SCHEMA_PATTERN);
    lookup_name(&lookup, "SPECIFIC_NAME", procedure.name, ARGUMENT_PATTERN | ARGUMENT_ANY_CASE);
    lookup_name(&lookup, "PARAMETER_NAME", column, ARGUMENT_COLUMNS);
    bool succeeded = lookup_run(&lookup, "PARAMETERS", wanted, &found);
    if (succeeded)
        grid_sort(&found, order, COUNT_OF(order));
    for (size_t i = 0; i < found.row_count; i++)
        add_parameter(context, &rows, found.rows[i]);
    grid_free(&found);
    return result_finish(context, &shape, &rows, succeeded);
}
