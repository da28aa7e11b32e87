#include "fresh.h"

#include "twin.h"

#include <stdlib.h>

struct argument {
    union {
        uint64_t integer;
        double real;
        MYSQL_TIME moment;
    };
    struct buffer bytes;
};

static MYSQL_TIME moment_of(const struct value *value)
{
    MYSQL_TIME moment = {0};
    unsigned *fields[] = {&moment.year, &moment.month,  &moment.day,
                          &moment.hour, &moment.minute, &moment.second};
    char *next = (char *)value->sample;
    for (size_t i = value->type->family == FAMILY_TIME ? 3 : 0; i < COUNT_OF(fields) && *next;
         i++) {
        *fields[i] = (unsigned)strtoul(next, &next, 10);
        next += *next != '\0';
    }
    moment.second_part = strtoul(next, NULL, 10);
    return moment;
}

static enum enum_field_types field_type_of(enum family family)
{
    switch (family) {
    case FAMILY_INTEGER:
        return MYSQL_TYPE_LONGLONG;
    case FAMILY_REAL:
        return MYSQL_TYPE_DOUBLE;
    case FAMILY_DECIMAL:
        return MYSQL_TYPE_NEWDECIMAL;
    case FAMILY_TEXT:
        return MYSQL_TYPE_VAR_STRING;
    case FAMILY_BYTES:
        return MYSQL_TYPE_BLOB;
    case FAMILY_DATE:
        return MYSQL_TYPE_DATE;
    case FAMILY_TIME:
        return MYSQL_TYPE_TIME;
    case FAMILY_TIMESTAMP:
        return MYSQL_TYPE_DATETIME;
    default:
        return MYSQL_TYPE_NULL;
    }
}

static MYSQL_BIND argument_bind(struct argument *argument, const struct value *value)
{
    enum family family = value_family(value);
    MYSQL_BIND bind = {.buffer_type = field_type_of(family), .buffer = argument};
    if (family == FAMILY_INTEGER) {
        argument->integer = strtoull(value->sample, NULL, 10);
        bind.is_unsigned = value->type->c_type == SQL_C_UBIGINT;
    } else if (family == FAMILY_REAL) {
        argument->real = value_real(value);
    } else if (family & FAMILY_TEMPORALS) {
        argument->moment = moment_of(value);
    } else {
        value_spell(value, &argument->bytes);
        bind.buffer = (char *)buffer_span(&argument->bytes).data;
        bind.buffer_length = argument->bytes.size;
    }
    return bind;
}

struct cell {
    char text[OUTCOME_MAX_CELL];
    unsigned long size;
    my_bool is_null;
};

static void rows_read(MYSQL_STMT *stmt, struct outcome *outcome)
{
    unsigned count = mysql_stmt_field_count(stmt);
    MYSQL_RES *columns = mysql_stmt_result_metadata(stmt);
    MYSQL_BIND *binds = must_allocate(count * sizeof *binds);
    struct cell *cells = must_allocate(count * sizeof *cells);
    for (unsigned i = 0; i < count; i++)
        binds[i] = (MYSQL_BIND){.buffer_type = MYSQL_TYPE_STRING,
                                .buffer = cells[i].text,
                                .buffer_length = sizeof cells[i].text,
                                .length = &cells[i].size,
                                .is_null = &cells[i].is_null};
    mysql_stmt_bind_result(stmt, binds);
    int status;
    for (; (status = mysql_stmt_fetch(stmt)) == 0; outcome_end_row(outcome)) {
        for (unsigned i = 0; i < count; i++) {
            enum cell_kind kind = twin_cell_kind(mysql_fetch_field_direct(columns, i));
            outcome_add_cell(outcome, i, cells[i].is_null ? CELL_NULL : kind,
                             (struct span){cells[i].text, cells[i].size});
        }
    }
    if (status == MYSQL_NO_DATA)
        outcome_end_result(outcome);
    mysql_free_result(columns);
    free(binds);
    free(cells);
}

void fresh_query(MYSQL *session, const struct statement *statement, const struct value *values,
                 struct outcome *outcome)
{
    struct argument arguments[MAX_MARKERS] = {0};
    MYSQL_BIND binds[MAX_MARKERS];
    for (unsigned i = 0; i < statement->marker_count; i++)
        binds[i] = argument_bind(&arguments[i], &values[i]);

    MYSQL_STMT *stmt = mysql_stmt_init(session);
    if (mysql_stmt_prepare(stmt, statement->sql, strlen(statement->sql)) == 0 &&
        mysql_stmt_bind_param(stmt, binds) == 0 && mysql_stmt_execute(stmt) == 0)
        rows_read(stmt, outcome);
    /* The library keeps an error among the rows on the session alone. */
    if (mysql_stmt_errno(stmt))
        twin_conclude(outcome, statement->sql, mysql_stmt_errno(stmt), mysql_stmt_error(stmt));
    else
        twin_conclude(outcome, statement->sql, mysql_errno(session), mysql_error(session));
    mysql_stmt_close(stmt);
    /* A close has no answer, and the server's count of statements must be settled. */
    mysql_ping(session);
    for (unsigned i = 0; i < statement->marker_count; i++)
        buffer_free(&arguments[i].bytes);
}
