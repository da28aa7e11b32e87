#include "odbc/cursors/fetch.h"

#include "odbc/columns/bookmark.h"
#include "odbc/cursors/scroll.h"
#include "odbc/handles/diagnostics.h"

/* One fetch. */
struct rowset {
    size_t asked;
    SQLULEN *count;
    SQLUSMALLINT *statuses;
    uint64_t bookmark;
    bool is_extended;

    size_t filled;
    size_t failed;
};

static void unbind_column(struct descriptor *ard, size_t number, struct report *report)
{
    if (!descriptor_record(ard, number))
        return;
    *descriptor_edit(ard, number, report) = descriptor_blank_record(ard);
    size_t count = (size_t)ard->header.count;
    if (number != count)
        return;
    while (count > 0 && !record_is_bound(descriptor_record(ard, count)))
        count--;
    descriptor_lower_count(ard, count);
}

bool fetch_bind_column(struct statement *statement, size_t number, SQLSMALLINT c_type, void *data,
                       SQLLEN capacity, SQLLEN *length)
{
    struct report *report = &statement->handle.report;
    if (!data && !length) {
        unbind_column(statement->ard, number, report);
        return true;
    }
    if (!c_type_is_valid(c_type))
        return report_conversion(report, CONVERT_BAD_C_TYPE);
    if (capacity < 0)
        return report_conversion(report, CONVERT_BAD_LENGTH);
    if (number == 0 && !statement->options.use_bookmarks)
        return report_add(report, "07009", "Column 0 needs SQL_ATTR_USE_BOOKMARKS");
    if (number == 0 && !bookmark_type_is_valid(c_type))
        return report_conversion(report, CONVERT_RESTRICTED);

    struct descriptor_record *record = descriptor_edit(statement->ard, number, report);
    if (!record)
        return false;
    record_bind(record, c_type, data, capacity, length);
    return true;
}

/* Reports what went wrong with one value, and returns the row's status with that counted in. */
__attribute__((cold)) static SQLUSMALLINT note_value(struct statement *statement,
                                                     enum convert_status status, size_t slot,
                                                     size_t number, SQLUSMALLINT row_status)
{
    struct report *report = &statement->handle.report;
    size_t first = report->count;
    statement->cursor.left_unfilled |=
        leaves_unfilled(status, (size_t)descriptor_record(statement->ard, number)->octet_length);
    statement->cursor.cut_columns |= (uint64_t)(status == CONVERT_TRUNCATED) << number % 64;
    if (convert_failed(status) && row_status != SQL_ROW_ERROR && statement->cursor.is_extended)
        report_add(report, "01S01", "Error in row");
    bool delivered = report_conversion(report, status);
    diagnostics_locate(report, first, slot + 1, number);
    return delivered && row_status != SQL_ROW_ERROR ? SQL_ROW_SUCCESS_WITH_INFO : SQL_ROW_ERROR;
}

/* For NULL, and for bindings that are not plain. */
__attribute__((noinline)) static enum convert_status
deliver_any_cell(const struct bound_column *bound, struct span cell, size_t slot, ptrdiff_t offset)
{
    return fetch_cell(&bound->plan, cell, place_at(&bound->place, slot, offset));
}

/* The inner loop of every fetch. */
static inline SQLUSMALLINT deliver_cells(struct statement *statement, const struct span *cells,
                                         size_t slot, ptrdiff_t offset)
{
    SQLUSMALLINT row_status = SQL_ROW_SUCCESS;
    const struct bound_column *bound = statement->plans.bound;
    for (const struct bound_column *end = bound + statement->plans.bound_count; bound < end;
         bound++) {
        const struct place *place = &bound->place;
        struct span cell = cells[bound->index];
        enum convert_status status = CONVERT_OK;
        if (__builtin_expect(bound->is_plain && cell.data, 1)) {
            SQLLEN unwanted;
            SQLLEN *length = place->length
                                 ? place_shift(place->length, place->length_stride, slot, offset)
                                 : &unwanted;
            status = bound->plan.convert(&bound->plan, cell,
                                         place_shift(place->data, place->data_stride, slot, offset),
                                         place->capacity, length);
            if (__builtin_expect(status == CONVERT_OK, 1))
                continue;
            if (status == CONVERT_NULL)
                status = deliver_any_cell(bound, (struct span){0}, slot, offset);
        } else {
            status = deliver_any_cell(bound, cell, slot, offset);
        }
        if (status != CONVERT_OK)
            row_status = note_value(statement, status, slot, bound->index + 1, row_status);
    }
    return row_status;
}

/* Values that were read again may be in the other protocol, so the plans do not serve. */
static SQLUSMALLINT deliver_fresh_cells(struct statement *statement, const struct row *row,
                                        size_t slot, ptrdiff_t offset)
{
    SQLUSMALLINT row_status = SQL_ROW_SUCCESS;
    for (size_t i = 0; i < statement->plans.bound_count; i++) {
        const struct bound_column *bound = &statement->plans.bound[i];
        struct cell cell = row_cell(&statement->cursor, row, bound->index);
        struct fetch_plan plan;
        plan_make(&plan, statement, cell.column, cell.binary, bound->plan.format);
        enum convert_status status =
            fetch_cell(&plan, cell.bytes, place_at(&bound->place, slot, offset));
        if (status != CONVERT_OK)
            row_status = note_value(statement, status, slot, bound->index + 1, row_status);
    }
    return row_status;
}

static SQLUSMALLINT deliver_bookmark(struct statement *statement, uint64_t number, size_t slot,
                                     SQLUSMALLINT row_status)
{
    const struct plans *plans = &statement->plans;
    enum convert_status status =
        bookmark_write(number, plans->bookmark_type,
                       place_at(&plans->bookmark, slot, place_bind_offset(statement->ard)));
    return status == CONVERT_OK ? row_status : note_value(statement, status, slot, 0, row_status);
}

SQLUSMALLINT fetch_stored_row(struct statement *statement, uint64_t number, size_t slot)
{
    struct row row;
    if (!cursor_read_row(&statement->cursor, number, &row, &statement->handle.report))
        return SQL_ROW_ERROR;
    ptrdiff_t offset = place_bind_offset(statement->ard);
    SQLUSMALLINT status = row.fresh_cells ? deliver_fresh_cells(statement, &row, slot, offset)
                                          : deliver_cells(statement, row.cells, slot, offset);
    if (statement->plans.bookmark_type)
        status = deliver_bookmark(statement, number, slot, status);
    return status == SQL_ROW_SUCCESS || row_status(&row) == SQL_ROW_DELETED ? row_status(&row)
                                                                            : status;
}

static inline void count_row(struct rowset *rowset, SQLUSMALLINT status)
{
    if (rowset->statuses)
        rowset->statuses[rowset->filled] = status;
    rowset->failed += status == SQL_ROW_ERROR;
    rowset->filled++;
}

/*
 * Writing a large block to a file would slow down the largest fetches, so rows past the store's
 * memory are kept only when the application is likely to come back to them: for a column that it
 * did not bind, or to edit them.
 */
static bool keeps_every_row(const struct statement *statement)
{
    return statement->plans.bound_count < statement->cursor.columns->count ||
           statement->options.concurrency != SQL_CONCUR_READ_ONLY ||
           !statement->options.retrieve_data || statement->cursor_name ||
           statement->cursor.keeps_rows;
}

static inline bool fill_forward(struct statement *statement, struct rowset *rowset)
{
    struct cursor *cursor = &statement->cursor;
    if (!cursor->keeps_rows) {
        if (cursor->rows || cursor->changes.size > 0)
            cursor_forget_rows(cursor);
        cursor->rows_skipped = cursor->taken;
    }
    cursor->first = cursor->taken + 1;
    bool is_block = rowset->asked > 1;
    bool stores = is_block || cursor->keeps_rows;
    uint64_t room = stores && keeps_every_row(statement) ? UINT64_MAX : STORE_MEMORY_BUDGET;
    uint64_t block_size = 0;
    ptrdiff_t offset = place_bind_offset(statement->ard);

    enum cluster_step step = STEP_READY;
    while (rowset->filled < rowset->asked) {
        step = cursor->taken == cursor->limit
                   ? STEP_END
                   : cluster_reply_next_row(statement->results.reply, &statement->call);
        if (step != STEP_READY)
            break;
        cursor->taken++;
        SQLUSMALLINT status = SQL_ROW_SUCCESS;
        if (statement->options.retrieve_data) {
            status = deliver_cells(statement, cursor->result->cells, rowset->filled, offset);
            if (statement->plans.bookmark_type)
                status = deliver_bookmark(statement, cursor->taken, rowset->filled, status);
        }
        count_row(rowset, status);
        block_size += cursor->result->row.size + STORE_RECORD_OVERHEAD;
        if (stores && (block_size <= room || status != SQL_ROW_SUCCESS) &&
            !cursor_keep_row(cursor, cursor->result->row, &statement->handle.report))
            return cursor_finish(statement, STEP_FAILED);
    }
    cursor->is_live = !is_block && rowset->filled > 0;
    cursor->is_after_end = rowset->filled == 0;
    return step == STEP_READY || cursor_finish(statement, step);
}

static bool check_orientation(struct statement *statement, SQLSMALLINT orientation,
                              uint64_t bookmark)
{
    const struct cursor *cursor = &statement->cursor;
    struct report *report = &statement->handle.report;
    if (cursor->type == SQL_CURSOR_FORWARD_ONLY && !cursor_make_scrollable(statement))
        return false;
    if (orientation != SQL_FETCH_BOOKMARK)
        return true;
    if (!statement->options.use_bookmarks)
        return report_add(report, "HY106", "SQL_FETCH_BOOKMARK needs SQL_ATTR_USE_BOOKMARKS");
    return cursor_require_bookmark(cursor, bookmark, report);
}

__attribute__((noinline)) static bool fill_scrolled(struct statement *statement,
                                                    struct rowset *rowset, SQLSMALLINT orientation,
                                                    SQLLEN offset)
{
    struct cursor *cursor = &statement->cursor;
    struct report *report = &statement->handle.report;
    struct scroll_state state = {
        .first = (int64_t)cursor->first,
        .next = (int64_t)(cursor->first + cursor->asked),
        .rowset_size = (int64_t)rowset->asked,
        .bookmark = (int64_t)rowset->bookmark,
        .is_after_end = cursor->is_after_end,
    };
    if (cursor->type == SQL_CURSOR_DYNAMIC &&
        !(dynamic_refresh(statement, &state) && plans_bind(statement)))
        return false;
    state.last = (int64_t)cursor->taken;
    struct scroll_target target;
    if (!scroll_find(&state, orientation, offset, &target))
        return report_add(report, "HY106", "Unknown fetch orientation %d", orientation);
    if (target.is_clamped)
        report_add(report, "01S06", "The rowset starts at the first row, not before it");

    cursor->first = (uint64_t)target.row;
    cursor->is_after_end = target.row > state.last;
    for (uint64_t number = cursor->first;
         number >= 1 && number <= cursor->taken && rowset->filled < rowset->asked; number++)
        count_row(rowset, statement->options.retrieve_data
                              ? fetch_stored_row(statement, number, rowset->filled)
                              : SQL_ROW_SUCCESS);
    return true;
}

static inline SQLRETURN fetch(struct statement *statement, struct rowset *rowset,
                              SQLSMALLINT orientation, SQLLEN offset)
{
    struct cursor *cursor = &statement->cursor;
    if (cursor->state != CURSOR_OPEN)
        return return_code(cursor_require_open(cursor, &statement->handle.report));
    if (orientation != SQL_FETCH_NEXT &&
        !check_orientation(statement, orientation, rowset->bookmark))
        return SQL_ERROR;
    if (statement->plans.revision != statement->ard->revision && !plans_bind(statement))
        return SQL_ERROR;

    cursor->is_extended = rowset->is_extended;
    cursor->extended_statuses = rowset->statuses;
    bool succeeded = cursor->type == SQL_CURSOR_FORWARD_ONLY
                         ? fill_forward(statement, rowset)
                         : fill_scrolled(statement, rowset, orientation, offset);
    if (rowset->count)
        *rowset->count = succeeded ? rowset->filled : 0;
    if (!succeeded)
        return SQL_ERROR;
    cursor->size = rowset->filled;
    cursor->asked = rowset->asked;
    cursor_set_position(cursor, 0);
    for (size_t slot = rowset->filled; rowset->statuses && slot < rowset->asked; slot++)
        rowset->statuses[slot] = SQL_ROW_NOROW;
    if (rowset->filled == 0)
        return SQL_NO_DATA;
    return return_code(rowset->failed < rowset->filled);
}

SQLRETURN fetch_rowset(struct statement *statement, SQLSMALLINT orientation, SQLLEN offset)
{
    struct rowset rowset = {
        .asked = statement->ard->header.array_size,
        .count = statement->ird.header.rows_processed,
        .statuses = statement->ird.header.array_status,
    };
    if (orientation == SQL_FETCH_BOOKMARK)
        rowset.bookmark = bookmark_read(statement->options.bookmark);
    return fetch(statement, &rowset, orientation, offset);
}

SQLRETURN fetch_extended(struct statement *statement, SQLSMALLINT orientation, SQLLEN offset,
                         SQLULEN *count, SQLUSMALLINT *statuses)
{
    struct rowset rowset = {
        .asked = statement_rowset_size(statement),
        .count = count,
        .statuses = statuses,
        .bookmark = (uint32_t)offset,
        .is_extended = true,
    };
    return fetch(statement, &rowset, orientation, orientation == SQL_FETCH_BOOKMARK ? 0 : offset);
}
