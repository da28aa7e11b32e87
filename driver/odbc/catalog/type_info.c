/* SQLGetTypeInfo. */
#include "odbc/catalog/catalog.h"
#include "odbc/catalog/typed.h"

static const struct result_column columns[] = {
    {"TYPE_NAME", RESULT_NAME, NOT_NULL, NULL},
    {"DATA_TYPE", RESULT_SMALLINT, NOT_NULL, NULL},
    {"COLUMN_SIZE", RESULT_INTEGER, false, "PRECISION"},
    {"LITERAL_PREFIX", RESULT_NAME, false, NULL},
    {"LITERAL_SUFFIX", RESULT_NAME, false, NULL},
    {"CREATE_PARAMS", RESULT_NAME, false, NULL},
    {"NULLABLE", RESULT_SMALLINT, NOT_NULL, NULL},
    {"CASE_SENSITIVE", RESULT_SMALLINT, NOT_NULL, NULL},
    {"SEARCHABLE", RESULT_SMALLINT, NOT_NULL, NULL},
    {"UNSIGNED_ATTRIBUTE", RESULT_SMALLINT, false, NULL},
    {"FIXED_PREC_SCALE", RESULT_SMALLINT, NOT_NULL, "MONEY"},
    {"AUTO_UNIQUE_VALUE", RESULT_SMALLINT, false, "AUTO_INCREMENT"},
    {"LOCAL_TYPE_NAME", RESULT_NAME, false, NULL},
    {"MINIMUM_SCALE", RESULT_SMALLINT, false, NULL},
    {"MAXIMUM_SCALE", RESULT_SMALLINT, false, NULL},
    {"SQL_DATA_TYPE", RESULT_SMALLINT, NOT_NULL, NULL},
    {"SQL_DATETIME_SUB", RESULT_SMALLINT, false, NULL},
    {"NUM_PREC_RADIX", RESULT_INTEGER, false, NULL},
    {"INTERVAL_PRECISION", RESULT_SMALLINT, false, NULL},
};
static const struct grid_key order[] = {{1, true}};
static const struct result_shape shape = {columns, COUNT_OF(columns), order, COUNT_OF(order)};

static void add_row(struct grid *rows, const struct type_description *type)
{
    bool is_number = type->radix != 0;
    grid_add_text(rows, type->type_name);
    grid_add_number(rows, type->concise_type);
    grid_add_number(rows, type->column_size);
    grid_add_text(rows, type->literal_prefix);
    grid_add_text(rows, type->literal_suffix);
    grid_add_text(rows, type->create_params);
    grid_add_number(rows, SQL_NULLABLE);
    grid_add_number(rows, type->case_sensitive);
    grid_add_number(rows, type->searchable);
    grid_add_number_if(rows, is_number, type->is_unsigned);
    grid_add_number(rows, SQL_FALSE);
    grid_add_number_if(rows, is_number, SQL_FALSE);
    grid_add_text(rows, type->type_name);
    grid_add_number_if(rows, type->has_digits, 0);
    grid_add_number_if(rows, type->has_digits, type->digits);
    grid_add_number(rows, type->verbose_type);
    grid_add_number_if(rows, type->datetime_code != 0, type->datetime_code);
    grid_add_number_if(rows, is_number, type->radix);
    grid_add_null(rows);
}

static bool is_between(int value, int first, int last)
{
    return value >= first && value <= last;
}

static bool is_odbc_type(int type)
{
    return is_between(type, SQL_GUID, SQL_VARCHAR) ||
           is_between(type, SQL_TYPE_DATE, SQL_TYPE_TIMESTAMP) ||
           is_between(type, SQL_INTERVAL_YEAR, SQL_INTERVAL_MINUTE_TO_SECOND);
}

/* Dates and times have one code in ODBC 2 and another in 3, and either may be asked for. */
static int as_odbc3(int type)
{
    return is_between(type, SQL_DATE, SQL_TIMESTAMP) ? type - SQL_DATE + SQL_TYPE_DATE : type;
}

static void add_if_asked(struct grid *rows, const struct type_description *type, int asked)
{
    if (asked == SQL_ALL_TYPES || as_odbc3(asked) == as_odbc3(type->concise_type))
        add_row(rows, type);
}

/* No column is described as one of these, but applications look them up to create tables. */
static void add_synonyms(struct grid *rows, struct type_description type, int asked)
{
    static const struct {
        SQLSMALLINT stands_for;
        SQLSMALLINT type;
        const char *name;
    } synonyms[] = {
        {SQL_DECIMAL, SQL_NUMERIC, "NUMERIC"},
        {SQL_DOUBLE, SQL_FLOAT, "DOUBLE PRECISION"},
    };
    for (size_t i = 0; i < COUNT_OF(synonyms); i++) {
        if (type.concise_type == synonyms[i].stands_for) {
            type.concise_type = type.verbose_type = synonyms[i].type;
            type.type_name = synonyms[i].name;
            add_if_asked(rows, &type, asked);
        }
    }
}

struct cluster_reply *catalog_type_info(const struct catalog_context *context, int sql_type)
{
    if (!is_odbc_type(sql_type)) {
        (void)report_add(context->call->report, "HY004", "%d is not an SQL data type", sql_type);
        return NULL;
    }
    struct grid rows = {.width = shape.column_count};
    const struct wire_server *server = &cluster_traits(context->cluster)->server;
    struct convert_options narrow = *context->conversion;
    struct convert_options wide = *context->conversion;
    narrow.wide = false;
    wide.wide = true;
    struct type_description forms[2];
    for (size_t i = 0; type_describe_nth(i, server, &narrow, &forms[0]) &&
                       type_describe_nth(i, server, &wide, &forms[1]);
         i++) {
        add_if_asked(&rows, &forms[0], sql_type);
        if (forms[1].concise_type != forms[0].concise_type)
            add_if_asked(&rows, &forms[1], sql_type);
        add_synonyms(&rows, forms[0], sql_type);
    }
    return result_finish(context, &shape, &rows, true);
}
