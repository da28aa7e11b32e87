/* The cells that describe a type, which several catalog results share. */
#ifndef TURNOUT_ODBC_CATALOG_TYPED_H
#define TURNOUT_ODBC_CATALOG_TYPED_H

#include "convert/types.h"
#include "odbc/catalog/result.h"

/* `declaration` and `length` are information_schema's cells. */
struct type_description typed_describe(const struct catalog_context *context,
                                       struct span declaration, struct span length,
                                       bool is_nullable);

/* clang-format off */
#define TYPED_SIZE_COLUMNS                                      \
    {"DATA_TYPE", RESULT_SMALLINT, NOT_NULL, NULL},             \
    {"TYPE_NAME", RESULT_NAME, NOT_NULL, NULL},                 \
    {"COLUMN_SIZE", RESULT_INTEGER, false, "PRECISION"},        \
    {"BUFFER_LENGTH", RESULT_INTEGER, false, "LENGTH"},         \
    {"DECIMAL_DIGITS", RESULT_SMALLINT, false, "SCALE"}

#define TYPED_ALL_COLUMNS                                       \
    TYPED_SIZE_COLUMNS,                                         \
    {"NUM_PREC_RADIX", RESULT_SMALLINT, false, "RADIX"},        \
    {"NULLABLE", RESULT_SMALLINT, NOT_NULL, NULL},              \
    {"REMARKS", RESULT_TEXT, false, NULL},                      \
    {"COLUMN_DEF", RESULT_TEXT, false, NULL},                   \
    {"SQL_DATA_TYPE", RESULT_SMALLINT, NOT_NULL, NULL},         \
    {"SQL_DATETIME_SUB", RESULT_SMALLINT, false, NULL},         \
    {"CHAR_OCTET_LENGTH", RESULT_INTEGER, false, NULL},         \
    {"ORDINAL_POSITION", RESULT_INTEGER, NOT_NULL, NULL},       \
    {"IS_NULLABLE", RESULT_NAME, false, NULL}
/* clang-format on */

/* The cells of those two runs of columns. */
void typed_add_sizes(struct grid *rows, const struct type_description *type);
void typed_add_all(struct grid *rows, const struct type_description *type, struct span remarks,
                   struct span default_value, struct span position);

#endif
