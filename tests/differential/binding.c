#include "binding.h"

#include "support/c_text.h"
#include "support/odbc.h"

#include <stdlib.h>

enum {
    SHORT_ELEMENT_SIZE = 128,
    PIECE_SIZE = 4096,
};

static size_t element_size(const struct value_type *type)
{
    switch (type->c_type) {
    case SQL_C_BIT:
    case SQL_C_STINYINT:
    case SQL_C_UTINYINT:
        return 1;
    case SQL_C_SSHORT:
    case SQL_C_USHORT:
        return 2;
    case SQL_C_SLONG:
    case SQL_C_ULONG:
    case SQL_C_FLOAT:
        return 4;
    case SQL_C_SBIGINT:
    case SQL_C_UBIGINT:
    case SQL_C_DOUBLE:
        return 8;
    case SQL_C_NUMERIC:
        return sizeof(SQL_NUMERIC_STRUCT);
    case SQL_C_TYPE_DATE:
        return sizeof(SQL_DATE_STRUCT);
    case SQL_C_TYPE_TIME:
        return sizeof(SQL_TIME_STRUCT);
    case SQL_C_TYPE_TIMESTAMP:
        return sizeof(SQL_TIMESTAMP_STRUCT);
    default:
        return type->is_long ? VALUE_MAX_SIZE : SHORT_ELEMENT_SIZE;
    }
}

/* Returns the value's size. */
static size_t element_write(char *element, const struct value *value)
{
    SQLSMALLINT c_type = value->type->c_type;
    const char *sample = value->sample;
    const char *point = strchr(sample, '.');
    char text[C_TEXT_SIZE];
    if (point && c_type == SQL_C_NUMERIC)
        must_print(text, sizeof text, "%.*s%se-%zu", (int)(point - sample), sample, point + 1,
                   strlen(point + 1));
    else
        must_print(text, sizeof text, "%s%s", sample,
                   point && c_type == SQL_C_TYPE_TIMESTAMP ? "000" : "");

    union c_buffer piece;
    size_t size = c_text_read(text, c_type, &piece);
    if (c_type != SQL_C_CHAR && c_type != SQL_C_WCHAR && c_type != SQL_C_BINARY)
        size = element_size(value->type);
    for (unsigned i = 0; i < value->repeats; i++)
        memcpy(element + i * size, &piece, size);
    return size * value->repeats;
}

static void marker_set(struct bound_marker *bound, SQLHSTMT stmt, const struct step *step,
                       unsigned marker)
{
    const struct value_type *type = step->values[0][marker].type;
    size_t size = element_size(type);
    if (bound->type != type) {
        free(bound->elements);
        bound->type = type;
        bound->elements = must_allocate(MAX_ROWS * size);
        assert_ok(STMT, stmt,
                  SQLBindParameter(stmt, (SQLUSMALLINT)(marker + 1), SQL_PARAM_INPUT, type->c_type,
                                   type->sql_type, 38, 0, bound->elements, (SQLLEN)size,
                                   bound->indicators));
    }
    for (unsigned row = 0; row < step->row_count; row++) {
        const struct value *value = &step->values[row][marker];
        bound->sizes[row] = (SQLLEN)element_write(bound->elements + row * size, value);
        bool is_late = step->sends_late && type->family & FAMILY_STRINGS;
        bound->indicators[row] = value->is_null ? SQL_NULL_DATA
                                 : is_late      ? SQL_DATA_AT_EXEC
                                                : bound->sizes[row];
    }
}

void binding_set(struct binding *binding, SQLHSTMT stmt, const struct step *step)
{
    for (unsigned marker = 0; marker < step->statement.marker_count; marker++)
        marker_set(&binding->markers[marker], stmt, step, marker);
    for (unsigned row = 0; row < MAX_ROWS; row++)
        binding->statuses[row] = SQL_PARAM_UNUSED;
    binding->processed = 0;
    SQLULEN rows = step->row_count;
    assert_ok(STMT, stmt, SQLSetStmtAttr(stmt, SQL_ATTR_PARAMSET_SIZE, (SQLPOINTER)rows, 0));
    assert_ok(STMT, stmt,
              SQLSetStmtAttr(stmt, SQL_ATTR_PARAM_STATUS_PTR,
                             step->has_statuses ? binding->statuses : NULL, 0));
    assert_ok(STMT, stmt,
              SQLSetStmtAttr(stmt, SQL_ATTR_PARAMS_PROCESSED_PTR, &binding->processed, 0));
}

static SQLLEN size_at(const struct binding *binding, const char *element)
{
    for (size_t marker = 0; marker < MAX_MARKERS; marker++) {
        const struct bound_marker *bound = &binding->markers[marker];
        for (size_t row = 0; bound->type && row < MAX_ROWS; row++)
            if (element == bound->elements + row * element_size(bound->type))
                return bound->sizes[row];
    }
    support_fail("SQLParamData asked for a value that is not bound");
}

SQLRETURN binding_put_data(struct binding *binding, SQLHSTMT stmt)
{
    SQLPOINTER element;
    SQLRETURN result;
    while ((result = SQLParamData(stmt, &element)) == SQL_NEED_DATA) {
        SQLLEN size = size_at(binding, element);
        for (SQLLEN sent = 0; sent == 0 || sent < size; sent += PIECE_SIZE)
            assert_ok(STMT, stmt,
                      SQLPutData(stmt, (char *)element + sent,
                                 size - sent < PIECE_SIZE ? size - sent : PIECE_SIZE));
    }
    return result;
}

void binding_free(struct binding *binding)
{
    for (size_t marker = 0; marker < MAX_MARKERS; marker++)
        free(binding->markers[marker].elements);
    *binding = (struct binding){0};
}
