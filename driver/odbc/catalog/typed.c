#include "odbc/catalog/typed.h"

struct type_description typed_describe(const struct catalog_context *context,
                                       struct span declaration, struct span length,
                                       bool is_nullable)
{
    struct wire_column column = type_column_declared(declaration, (uint64_t)grid_number(length));
    column.flags |= is_nullable ? 0 : WIRE_COLUMN_NOT_NULL;
    struct type_description type;
    type_describe(&column, context->conversion, &type);
    return type;
}

void typed_add_sizes(struct grid *rows, const struct type_description *type)
{
    grid_add_number(rows, type->concise_type);
    grid_add_text(rows, type->type_name);
    grid_add_number(rows, type->column_size);
    grid_add_number(rows, type->octet_length);
    grid_add_number_if(rows, type->has_digits, type->digits);
}

void typed_add_all(struct grid *rows, const struct type_description *type, struct span remarks,
                   struct span default_value, struct span position)
{
    typed_add_sizes(rows, type);
    grid_add_number_if(rows, type->radix != 0, type->radix);
    grid_add_number(rows, type->nullable);
    grid_add(rows, remarks);
    grid_add(rows, default_value);
    grid_add_number(rows, type->verbose_type);
    grid_add_number_if(rows, type->datetime_code != 0, type->datetime_code);
    grid_add_number_if(rows, type->is_string, type->octet_length);
    grid_add(rows, position);
    grid_add_text(rows, type->nullable == SQL_NO_NULLS ? "NO" : "YES");
}
