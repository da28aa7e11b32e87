#include "odbc/cursors/get_data.h"

#include "odbc/columns/bookmark.h"
#include "odbc/handles/diagnostics.h"

__attribute__((cold)) static SQLRETURN conclude(struct cursor *cursor, enum convert_status status,
                                                size_t number)
{
    if (status == CONVERT_NO_DATA)
        return SQL_NO_DATA;
    struct report *report = cursor->call->report;
    bool delivered = report_conversion(report, status);
    diagnostics_locate(report, 0, cursor->rowset.position + 1, number);
    return return_code(delivered);
}

static inline void turn_to_column(struct cursor *cursor, size_t number)
{
    if (cursor->rowset.read_column != number) {
        cursor->rowset.read_column = number;
        fetch_progress_restart(&cursor->rowset.progress);
    }
}

static inline SQLRETURN read_piece(struct cursor *cursor, size_t number,
                                   const struct fetch_plan *plan, struct span bytes,
                                   const struct fetch_target *target)
{
    turn_to_column(cursor, number);
    enum convert_status status = fetch_piece(plan, &cursor->rowset.progress, bytes, target);
    return status == CONVERT_OK ? SQL_SUCCESS : conclude(cursor, status, number);
}

static SQLRETURN read_bookmark(struct cursor *cursor, SQLSMALLINT c_type,
                               const struct fetch_target *target)
{
    if (cursor->rowset.read_column == 0)
        return SQL_NO_DATA;
    c_type = bookmark_type_of(c_type, cursor->options.use_bookmarks);
    enum convert_status status = bookmark_write(cursor_current_row(cursor), c_type, *target);
    if (status == CONVERT_OK)
        turn_to_column(cursor, 0);
    return conclude(cursor, status, 0);
}

__attribute__((noinline)) static SQLRETURN read_any_value(struct cursor *cursor, size_t number,
                                                          SQLSMALLINT c_type,
                                                          const struct fetch_target *target)
{
    struct report *report = cursor->call->report;
    struct row row;
    if (!cursor_require_row(cursor, report))
        return SQL_ERROR;
    if (number > cursor->columns->count || (number == 0 && !cursor->options.use_bookmarks))
        return return_code(report_add(report, "07009", "The result has no column %zu", number));

    const struct descriptor_record *record = descriptor_record(cursor->ard, number);
    if (c_type == SQL_ARD_TYPE && !record)
        return return_code(report_add(report, "07009", "The ARD has no record %zu", number));
    struct c_format format = c_type == SQL_ARD_TYPE ? record_format(record) : c_format_of(c_type);
    if (number == 0)
        return read_bookmark(cursor, format.type, target);
    if (!cursor_read_undeleted_row(cursor, cursor_current_row(cursor), &row, report))
        return SQL_ERROR;

    struct cell cell = row_cell(&row, number - 1);
    if (c_type != SQL_ARD_TYPE && !row.fresh_cells)
        return read_piece(cursor, number, plans_ask(&cursor->plans, number - 1, c_type), cell.bytes,
                          target);
    struct fetch_plan plan;
    plan_make(&plan, &cursor->plans, cell.column, cell.binary, format);
    return read_piece(cursor, number, &plan, cell.bytes, target);
}

SQLRETURN get_data(struct cursor *cursor, size_t number, SQLSMALLINT c_type,
                   const struct fetch_target *target)
{
    size_t index = number - 1;
    /* The usual case: the row is still the reply's, and the column is read as it was before. */
    if (cursor->rowset.is_live && !kept_rows_have_changes(&cursor->rows) &&
        index < cursor->columns->count && cursor->plans.asked[index].c_type == c_type)
        return read_piece(cursor, number, &cursor->plans.asked[index].plan,
                          cursor->result->cells[index], target);
    return read_any_value(cursor, number, c_type, target);
}
