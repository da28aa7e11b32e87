#include "odbc/cursors/fetch.h"

#include "odbc/columns/bookmark.h"
#include "odbc/handles/diagnostics.h"

__attribute__((cold)) static SQLRETURN conclude(struct statement *statement,
                                                enum convert_status status, size_t number)
{
    if (status == CONVERT_NO_DATA)
        return SQL_NO_DATA;
    struct report *report = &statement->handle.report;
    bool delivered = report_conversion(report, status);
    diagnostics_locate(report, 0, statement->cursor.position + 1, number);
    return return_code(delivered);
}

static inline void turn_to_column(struct cursor *cursor, size_t number)
{
    if (cursor->read_column != number) {
        cursor->read_column = number;
        fetch_progress_restart(&cursor->progress);
    }
}

static inline SQLRETURN read_piece(struct statement *statement, size_t number,
                                   const struct fetch_plan *plan, struct span bytes,
                                   const struct fetch_target *target)
{
    turn_to_column(&statement->cursor, number);
    enum convert_status status = fetch_piece(plan, &statement->cursor.progress, bytes, target);
    return status == CONVERT_OK ? SQL_SUCCESS : conclude(statement, status, number);
}

static const struct fetch_plan *plan_for(struct statement *statement, size_t index,
                                         SQLSMALLINT c_type)
{
    struct plans *plans = &statement->plans;
    struct asked_column *asked = &plans->asked[index];
    if (asked->c_type != c_type) {
        plan_make(&asked->plan, statement, &plans->columns->items[index], plans->binary,
                  c_format_of(c_type));
        asked->c_type = c_type;
    }
    return &asked->plan;
}

static SQLRETURN read_bookmark(struct statement *statement, SQLSMALLINT c_type,
                               const struct fetch_target *target)
{
    struct cursor *cursor = &statement->cursor;
    if (cursor->read_column == 0)
        return SQL_NO_DATA;
    c_type = bookmark_type_of(c_type, statement->options.use_bookmarks);
    enum convert_status status = bookmark_write(cursor_current_row(cursor), c_type, *target);
    if (status == CONVERT_OK)
        turn_to_column(cursor, 0);
    return conclude(statement, status, 0);
}

__attribute__((noinline)) static SQLRETURN read_any_value(struct statement *statement,
                                                          size_t number, SQLSMALLINT c_type,
                                                          const struct fetch_target *target)
{
    struct cursor *cursor = &statement->cursor;
    struct report *report = &statement->handle.report;
    struct row row;
    if (!cursor_require_row(cursor, report))
        return SQL_ERROR;
    if (number > cursor->columns->count || (number == 0 && !statement->options.use_bookmarks))
        return return_code(report_add(report, "07009", "The result has no column %zu", number));

    const struct descriptor_record *record = descriptor_record(statement->ard, number);
    if (c_type == SQL_ARD_TYPE && !record)
        return return_code(report_add(report, "07009", "The ARD has no record %zu", number));
    struct c_format format = c_type == SQL_ARD_TYPE ? record_format(record) : c_format_of(c_type);
    if (number == 0)
        return read_bookmark(statement, format.type, target);
    if (!cursor_read_undeleted_row(cursor, cursor_current_row(cursor), &row, report))
        return SQL_ERROR;

    struct cell cell = row_cell(cursor, &row, number - 1);
    if (c_type != SQL_ARD_TYPE && !row.fresh_cells)
        return read_piece(statement, number, plan_for(statement, number - 1, c_type), cell.bytes,
                          target);
    struct fetch_plan plan;
    plan_make(&plan, statement, cell.column, cell.binary, format);
    return read_piece(statement, number, &plan, cell.bytes, target);
}

SQLRETURN fetch_value(struct statement *statement, size_t number, SQLSMALLINT c_type,
                      const struct fetch_target *target)
{
    const struct cursor *cursor = &statement->cursor;
    size_t index = number - 1;
    /* The usual case: the row is still the reply's, and the column is read as it was before. */
    if (cursor->is_live && cursor->changes.size == 0 && index < cursor->columns->count &&
        statement->plans.asked[index].c_type == c_type)
        return read_piece(statement, number, &statement->plans.asked[index].plan,
                          cursor->result->cells[index], target);
    return read_any_value(statement, number, c_type, target);
}
