#include "odbc/cursors/fetch.h"

#include "odbc/columns/bookmark.h"
#include "odbc/cursors/dynamic.h"
#include "odbc/handles/diagnostics.h"

/* What one fetch is asked for, and how far it has got. */
struct fetch {
    size_t asked;
    SQLULEN *count;
    SQLUSMALLINT *statuses;
    uint64_t bookmark;
    bool is_extended;

    size_t filled;
    size_t failed;
};

bool fetch_bind_column(struct cursor *cursor, size_t number, SQLSMALLINT c_type, void *data,
                       SQLLEN capacity, SQLLEN *length)
{
    struct report *report = cursor->call->report;
    if (!data && !length) {
        descriptor_unbind(cursor->ard, number);
        return true;
    }
    if (!c_type_is_valid(c_type))
        return report_conversion(report, CONVERT_BAD_C_TYPE);
    if (capacity < 0)
        return report_conversion(report, CONVERT_BAD_LENGTH);
    if (number == 0 && !cursor->options.use_bookmarks)
        return report_add(report, "07009", "Column 0 needs SQL_ATTR_USE_BOOKMARKS");
    if (number == 0 && !bookmark_type_is_valid(c_type))
        return report_conversion(report, CONVERT_RESTRICTED);

    struct descriptor_record *record = descriptor_edit(cursor->ard, number, report);
    if (!record)
        return false;
    record_bind(record, c_type, data, capacity, length);
    return true;
}

/* Reports what went wrong with one value, and returns the row's status with that counted in. */
__attribute__((cold)) static SQLUSMALLINT note_value(struct cursor *cursor,
                                                     enum convert_status status, size_t slot,
                                                     size_t number, SQLUSMALLINT row_status)
{
    struct report *report = cursor->call->report;
    size_t first = report->count;
    cursor->left_unfilled |=
        leaves_unfilled(status, (size_t)descriptor_record(cursor->ard, number)->octet_length);
    cursor->cut_columns |= (uint64_t)(status == CONVERT_TRUNCATED) << number % 64;
    if (convert_failed(status) && row_status != SQL_ROW_ERROR && cursor->rowset.is_extended)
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
static inline SQLUSMALLINT deliver_cells(struct cursor *cursor, const struct span *cells,
                                         size_t slot, ptrdiff_t offset)
{
    SQLUSMALLINT row_status = SQL_ROW_SUCCESS;
    const struct bound_column *bound = cursor->plans.bound;
    for (const struct bound_column *end = bound + cursor->plans.bound_count; bound < end; bound++) {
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
            row_status = note_value(cursor, status, slot, bound->index + 1, row_status);
    }
    return row_status;
}

/* Values that were read again may be in the other protocol, so the plans do not serve. */
static SQLUSMALLINT deliver_fresh_cells(struct cursor *cursor, const struct row *row, size_t slot,
                                        ptrdiff_t offset)
{
    SQLUSMALLINT row_status = SQL_ROW_SUCCESS;
    for (size_t i = 0; i < cursor->plans.bound_count; i++) {
        const struct bound_column *bound = &cursor->plans.bound[i];
        struct cell cell = row_cell(row, bound->index);
        struct fetch_plan plan;
        plan_make(&plan, &cursor->plans, cell.column, cell.binary, bound->plan.format);
        enum convert_status status =
            fetch_cell(&plan, cell.bytes, place_at(&bound->place, slot, offset));
        if (status != CONVERT_OK)
            row_status = note_value(cursor, status, slot, bound->index + 1, row_status);
    }
    return row_status;
}

static SQLUSMALLINT deliver_bookmark(struct cursor *cursor, uint64_t number, size_t slot,
                                     SQLUSMALLINT row_status)
{
    const struct plans *plans = &cursor->plans;
    enum convert_status status =
        bookmark_write(number, plans->bookmark_type,
                       place_at(&plans->bookmark, slot, place_bind_offset(cursor->ard)));
    return status == CONVERT_OK ? row_status : note_value(cursor, status, slot, 0, row_status);
}

SQLUSMALLINT fetch_kept_row(struct cursor *cursor, uint64_t number, size_t slot)
{
    struct row row;
    if (!cursor_read_row(cursor, number, &row, cursor->call->report))
        return SQL_ROW_ERROR;
    ptrdiff_t offset = place_bind_offset(cursor->ard);
    SQLUSMALLINT status = row.fresh_cells ? deliver_fresh_cells(cursor, &row, slot, offset)
                                          : deliver_cells(cursor, row.cells, slot, offset);
    if (cursor->plans.bookmark_type)
        status = deliver_bookmark(cursor, number, slot, status);
    return status == SQL_ROW_SUCCESS || row_status(&row) == SQL_ROW_DELETED ? row_status(&row)
                                                                            : status;
}

static inline void count_row(struct fetch *fetch, SQLUSMALLINT status)
{
    if (fetch->statuses)
        fetch->statuses[fetch->filled] = status;
    fetch->failed += status == SQL_ROW_ERROR;
    fetch->filled++;
}

/*
 * Writing a large block to a file would slow down the largest fetches, so rows past the store's
 * memory are kept only when the application is likely to come back to them: for a column that it
 * did not bind, or to edit them.
 */
static bool keeps_every_row(const struct cursor *cursor)
{
    return cursor->plans.bound_count < cursor->columns->count ||
           cursor->options.concurrency != SQL_CONCUR_READ_ONLY || !cursor->options.retrieve_data ||
           cursor->name || cursor->keeps_rows;
}

static inline bool fill_forward(struct cursor *cursor, struct fetch *fetch)
{
    if (!cursor->keeps_rows)
        kept_rows_restart(&cursor->rows, cursor->taken);
    cursor->rowset.first = cursor->taken + 1;
    bool is_block = fetch->asked > 1;
    bool stores = is_block || cursor->keeps_rows;
    uint64_t room = stores && keeps_every_row(cursor) ? UINT64_MAX : STORE_MEMORY_BUDGET;
    uint64_t block_size = 0;
    ptrdiff_t offset = place_bind_offset(cursor->ard);

    enum cluster_step step = STEP_READY;
    while (fetch->filled < fetch->asked) {
        step = cursor->taken == cursor->limit
                   ? STEP_END
                   : cluster_reply_next_row(cursor->results->reply, cursor->call);
        if (step != STEP_READY)
            break;
        cursor->taken++;
        SQLUSMALLINT status = SQL_ROW_SUCCESS;
        if (cursor->options.retrieve_data) {
            status = deliver_cells(cursor, cursor->result->cells, fetch->filled, offset);
            if (cursor->plans.bookmark_type)
                status = deliver_bookmark(cursor, cursor->taken, fetch->filled, status);
        }
        count_row(fetch, status);
        block_size += cursor->result->row.size + STORE_RECORD_OVERHEAD;
        if (stores && (block_size <= room || status != SQL_ROW_SUCCESS) &&
            !kept_rows_add(&cursor->rows, cursor->taken, cursor->result->row, cursor->call->report))
            return cursor_finish(cursor, STEP_FAILED);
    }
    cursor->rowset.is_live = !is_block && fetch->filled > 0;
    cursor->rowset.is_after_end = fetch->filled == 0;
    return step == STEP_READY || cursor_finish(cursor, step);
}

static bool check_orientation(struct cursor *cursor, SQLSMALLINT orientation, uint64_t bookmark)
{
    struct report *report = cursor->call->report;
    if (cursor->type == SQL_CURSOR_FORWARD_ONLY && !cursor_make_scrollable(cursor))
        return false;
    if (orientation != SQL_FETCH_BOOKMARK)
        return true;
    if (!cursor->options.use_bookmarks)
        return report_add(report, "HY106", "SQL_FETCH_BOOKMARK needs SQL_ATTR_USE_BOOKMARKS");
    return cursor_require_bookmark(cursor, bookmark, report);
}

__attribute__((noinline)) static bool fill_scrolled(struct cursor *cursor, struct fetch *fetch,
                                                    SQLSMALLINT orientation, SQLLEN offset)
{
    struct report *report = cursor->call->report;
    struct scroll_state state = {
        .first = (int64_t)cursor->rowset.first,
        .next = (int64_t)(cursor->rowset.first + cursor->rowset.asked),
        .rowset_size = (int64_t)fetch->asked,
        .bookmark = (int64_t)fetch->bookmark,
        .is_after_end = cursor->rowset.is_after_end,
    };
    if (cursor->type == SQL_CURSOR_DYNAMIC &&
        !(dynamic_refresh(cursor, &state) && cursor_bind(cursor)))
        return false;
    state.last = (int64_t)cursor->taken;
    struct scroll_target target;
    if (!scroll_find(&state, orientation, offset, &target))
        return report_add(report, "HY106", "Unknown fetch orientation %d", orientation);
    if (target.is_clamped)
        report_add(report, "01S06", "The rowset starts at the first row, not before it");

    cursor->rowset.first = (uint64_t)target.row;
    cursor->rowset.is_after_end = target.row > state.last;
    for (uint64_t number = cursor->rowset.first;
         number >= 1 && number <= cursor->taken && fetch->filled < fetch->asked; number++)
        count_row(fetch, cursor->options.retrieve_data
                             ? fetch_kept_row(cursor, number, fetch->filled)
                             : SQL_ROW_SUCCESS);
    return true;
}

static inline SQLRETURN run_fetch(struct cursor *cursor, struct fetch *fetch,
                                  SQLSMALLINT orientation, SQLLEN offset)
{
    if (cursor->state != CURSOR_OPEN)
        return return_code(cursor_require_open(cursor, cursor->call->report));
    if (orientation != SQL_FETCH_NEXT && !check_orientation(cursor, orientation, fetch->bookmark))
        return SQL_ERROR;
    if (cursor->plans.revision != cursor->ard->revision && !cursor_bind(cursor))
        return SQL_ERROR;

    cursor->rowset.is_extended = fetch->is_extended;
    cursor->rowset.extended_statuses = fetch->statuses;
    bool succeeded = cursor->type == SQL_CURSOR_FORWARD_ONLY
                         ? fill_forward(cursor, fetch)
                         : fill_scrolled(cursor, fetch, orientation, offset);
    if (fetch->count)
        *fetch->count = succeeded ? fetch->filled : 0;
    if (!succeeded)
        return SQL_ERROR;
    cursor->rowset.size = fetch->filled;
    cursor->rowset.asked = fetch->asked;
    cursor_set_position(cursor, 0);
    for (size_t slot = fetch->filled; fetch->statuses && slot < fetch->asked; slot++)
        fetch->statuses[slot] = SQL_ROW_NOROW;
    if (fetch->filled == 0)
        return SQL_NO_DATA;
    return return_code(fetch->failed < fetch->filled);
}

SQLRETURN fetch_rowset(struct cursor *cursor, SQLSMALLINT orientation, SQLLEN offset)
{
    struct fetch fetch = {
        .asked = cursor->ard->header.array_size,
        .count = cursor->ird->header.rows_processed,
        .statuses = cursor->ird->header.array_status,
    };
    if (orientation == SQL_FETCH_BOOKMARK)
        fetch.bookmark = bookmark_read(cursor->options.bookmark);
    return run_fetch(cursor, &fetch, orientation, offset);
}

SQLRETURN fetch_extended(struct cursor *cursor, SQLSMALLINT orientation, SQLLEN offset,
                         SQLULEN *count, SQLUSMALLINT *statuses)
{
    struct fetch fetch = {
        .asked = cursor_rowset_size(cursor),
        .count = count,
        .statuses = statuses,
        .bookmark = (uint32_t)offset,
        .is_extended = true,
    };
    return run_fetch(cursor, &fetch, orientation, orientation == SQL_FETCH_BOOKMARK ? 0 : offset);
}
