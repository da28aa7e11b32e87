#include "odbc/columns/plain_type_name.h"

/* Each is its own name in lower case, and that of its UNSIGNED form. */
static const char *const lowered[] = {
    "char",   "varchar", "binary",   "varbinary", "text",      "blob",   "json",
    "bit",    "tinyint", "smallint", "year",      "mediumint", "bigint", "float",
    "double", "decimal", "geometry", "timestamp", "date",      "time",   "datetime",
};

static const struct {
    const char *name, *plain;
} renamed[] = {
    {"INT", "integer"},   {"ENUM", "char"},       {"SET", "char"},
    {"TINYTEXT", "text"}, {"MEDIUMTEXT", "text"}, {"LONGTEXT", "text"},
    {"TINYBLOB", "blob"}, {"MEDIUMBLOB", "blob"}, {"LONGBLOB", "blob"},
};

const char *plain_type_name(const struct wire_column *column, const char *name)
{
    if (column->type == WIRE_TYPE_NULL)
        return "null";
    struct span word = {name, strcspn(name, " ")};
    for (size_t i = 0; i < COUNT_OF(lowered); i++)
        if (span_is(word, lowered[i]))
            return lowered[i];
    for (size_t i = 0; i < COUNT_OF(renamed); i++)
        if (span_is(word, renamed[i].name))
            return renamed[i].plain;
    return name;
}
