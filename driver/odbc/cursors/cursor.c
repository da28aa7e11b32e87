#include "odbc/cursors/cursor.h"

#include "odbc/statements/statement.h"
#include "wire/row.h"

static struct row_change *changes_of(const struct cursor *cursor, size_t *count)
{
    *count = cursor->changes.size / sizeof(struct row_change);
    return (void *)cursor->changes.data;
}

void cursor_forget_rows(struct cursor *cursor)
{
    size_t count = 0;
    struct row_change *changes = changes_of(cursor, &count);
    for (size_t i = 0; i < count; i++)
        wire_columns_release(changes[i].columns);
    buffer_clear(&cursor->changes);
    if (cursor->rows)
        store_clear(cursor->rows);
    if (cursor->fresh_rows)
        store_clear(cursor->fresh_rows);
    cursor->split_row = 0;
}

void cursor_close(struct cursor *cursor)
{
    if (cursor->state == CURSOR_CLOSED)
        return;
    cursor_forget_rows(cursor);
    store_free(cursor->rows);
    store_free(cursor->fresh_rows);
    wire_columns_release(cursor->columns);
    fetch_progress_free(&cursor->progress);
    *cursor = (struct cursor){.cut_columns = cursor->cut_columns,
                              .cells = cursor->cells,
                              .changes = cursor->changes,
                              .source.in_key = cursor->source.in_key};
}

void cursor_free(struct cursor *cursor)
{
    buffer_free(&cursor->cells);
    buffer_free(&cursor->changes);
    buffer_free(&cursor->source.in_key);
}

static bool attach(struct statement *statement)
{
    struct cursor *cursor = &statement->cursor;
    cursor->result = cluster_reply_result(statement->results.reply);
    wire_columns_release(cursor->columns);
    cursor->columns = wire_columns_retain(cursor->result->columns);
    cursor->binary = cursor->result->binary;
    cursor->is_complete = false;
    cursor->taken = 0;
    cursor->limit = statement_row_limit(statement);
    return plans_follow_cursor(statement);
}

static bool may_turn_static(const struct statement *statement)
{
    return !statement->options.chose_cursor_type &&
           !statement->handle.connection->config->forward_cursor;
}

bool cursor_open(struct statement *statement)
{
    const struct config *config = statement->handle.connection->config;
    struct cursor *cursor = &statement->cursor;
    cursor->state = CURSOR_OPEN;
    cursor->keeps_rows = config->behaviours.default_cursor_scrolls && !config->streams_results &&
                         may_turn_static(statement);
    cursor->is_abandoned = false;
    cursor->type = statement->options.cursor_type;
    if (cursor->type == SQL_CURSOR_DYNAMIC && !dynamic_is_possible(statement)) {
        cursor->type = SQL_CURSOR_STATIC;
        if (statement->query.native)
            report_add(&statement->handle.report, "01S02",
                       "The cursor is static: only a plain SELECT without bookmarks is dynamic");
    }
    return cursor->type == SQL_CURSOR_FORWARD_ONLY ? attach(statement) : cursor_load(statement);
}

static bool load_rest(struct statement *statement)
{
    struct cursor *cursor = &statement->cursor;
    enum cluster_step step = STEP_READY;
    while (step == STEP_READY && cursor->taken < cursor->limit) {
        step = cluster_reply_next_row(statement->results.reply, &statement->call);
        if (step != STEP_READY)
            break;
        cursor->taken++;
        if (!cursor_keep_row(cursor, cursor->result->row, &statement->handle.report))
            step = STEP_FAILED;
    }
    return cursor_finish(statement, step == STEP_READY ? STEP_END : step);
}

bool cursor_load(struct statement *statement)
{
    cursor_forget_rows(&statement->cursor);
    statement->cursor.rows_skipped = 0;
    return attach(statement) ? load_rest(statement) : cursor_finish(statement, STEP_FAILED);
}

bool cursor_make_scrollable(struct statement *statement)
{
    struct cursor *cursor = &statement->cursor;
    if (!may_turn_static(statement) || (cursor->taken > 0 && !cursor->keeps_rows))
        return report_add(&statement->handle.report, "HY106",
                          "A forward-only cursor can only fetch the next rows: set "
                          "SQL_ATTR_CURSOR_TYPE to SQL_CURSOR_STATIC before executing");
    cursor->type = SQL_CURSOR_STATIC;
    cursor->is_live = false;
    return load_rest(statement);
}

bool cursor_count_rows(struct statement *statement)
{
    const struct config *config = statement->handle.connection->config;
    struct cursor *cursor = &statement->cursor;
    struct cluster_reply *reply = statement->results.reply;
    if (cursor->state != CURSOR_OPEN || cursor->is_complete || cursor->is_counted)
        return true;
    cursor->is_counted = true;
    uint64_t most = cursor->limit - cursor->taken;
    int64_t left = -1;
    bool succeeded = cluster_reply_count_rows(reply, &statement->call, most, &left);
    if (succeeded && left < 0 && config->behaviours.counts_large_results &&
        !config->streams_results)
        succeeded = cluster_reply_store(reply, &statement->call, most) &&
                    cluster_reply_count_rows(reply, &statement->call, most, &left);
    if (!succeeded)
        return cursor_finish(statement, STEP_FAILED);
    if (left >= 0)
        statement->results.row_count = (SQLLEN)cursor->taken + left;
    return true;
}

bool cursor_finish(struct statement *statement, enum cluster_step step)
{
    struct cursor *cursor = &statement->cursor;
    struct results *results = &statement->results;
    if (step == STEP_FAILED) {
        results_discard(results, &statement->call);
        cursor->state = CURSOR_FAILED;
        cursor->size = 0;
        cursor->is_live = false;
        return false;
    }
    if (cursor->is_complete)
        return true;
    /* Rows past SQL_ATTR_MAX_ROWS would otherwise be saved when the link is next needed. */
    const struct sql_facts *facts = statement->query.facts;
    if (cursor->taken == cursor->limit && facts && sql_is_lone_read(facts) &&
        results->waiting.size == 0)
        results_discard(results, &statement->call);
    cursor->is_complete = true;
    cursor->limit = cursor->taken;
    results->row_count = (SQLLEN)cursor->taken;
    return true;
}

static bool append(struct store **store, struct span record, struct report *report)
{
    if (!*store)
        *store = store_create();
    if (!*store)
        return report_add_no_memory(report);
    struct error error;
    return store_append(*store, record, &error) || report_add_error(report, &error);
}

bool cursor_keep_row(struct cursor *cursor, struct span record, struct report *report)
{
    cursor->split_row = 0;
    uint64_t index = cursor->taken - cursor->rows_skipped - 1;
    for (uint64_t i = cursor->rows ? store_count(cursor->rows) : 0; i < index; i++)
        if (!append(&cursor->rows, span_of(""), report))
            return false;
    return append(&cursor->rows, record, report);
}

/* Where the change to a row is, or would go. */
static size_t change_place(const struct cursor *cursor, uint64_t number)
{
    size_t low = 0;
    size_t high = 0;
    const struct row_change *changes = changes_of(cursor, &high);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (changes[middle].row < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct row_change *change_find(const struct cursor *cursor, uint64_t number)
{
    size_t count = 0;
    struct row_change *changes = changes_of(cursor, &count);
    size_t place = change_place(cursor, number);
    return place < count && changes[place].row == number ? &changes[place] : NULL;
}

static struct row_change *change_insert(struct cursor *cursor, uint64_t number)
{
    size_t place = change_place(cursor, number);
    cursor->changes.failed = false;
    if (!buffer_extend(&cursor->changes, sizeof(struct row_change)))
        return NULL;
    size_t count = 0;
    struct row_change *changes = changes_of(cursor, &count);
    memmove(&changes[place + 1], &changes[place], (count - 1 - place) * sizeof *changes);
    changes[place] = (struct row_change){.row = number};
    return &changes[place];
}

bool cursor_note_change(struct cursor *cursor, uint64_t number, SQLUSMALLINT status,
                        const struct cluster_result *fresh, struct report *report)
{
    if (fresh && !append(&cursor->fresh_rows, fresh->row, report))
        return false;
    struct row_change *change = change_find(cursor, number);
    if (!change)
        change = change_insert(cursor, number);
    if (!change)
        return report_add_no_memory(report);
    change->status = status;
    change->is_lost = !fresh && status == SQL_ROW_UPDATED;
    if (fresh) {
        wire_columns_release(change->columns);
        change->columns = wire_columns_retain(fresh->columns);
        change->binary = fresh->binary;
        change->index = store_count(cursor->fresh_rows) - 1;
    }
    cursor->read_column = SIZE_MAX;
    return true;
}

static bool split(struct span record, const struct wire_columns *columns, bool binary,
                  struct span *cells, struct report *report)
{
    return wire_row_split(record, columns, binary, cells) ||
           report_add(report, "HY000", "A row in the cursor's temporary file is damaged");
}

/* A row that was added through the cursor has nothing stored but its change. */
static bool split_stored(struct cursor *cursor, uint64_t number, bool has_fresh_cells,
                         struct span *cells, struct report *report)
{
    if (cursor->split_row == number)
        return true;
    cursor->split_row = 0;
    struct span record = {0};
    struct error error;
    uint64_t index = number - cursor->rows_skipped - 1;
    if (cursor->rows && index < store_count(cursor->rows) &&
        !store_read(cursor->rows, index, &record, &error))
        return report_add_error(report, &error);
    if (record.size == 0 && !has_fresh_cells)
        return report_add(report, "HY109",
                          "A forward-only cursor keeps only the first 1 MiB of a block whose "
                          "columns are all bound: use a smaller block or a static cursor");
    if (record.size == 0)
        memset(cells, 0, cursor->columns->count * sizeof *cells);
    else if (!split(record, cursor->columns, cursor->binary, cells, report))
        return false;
    cursor->split_row = number;
    return true;
}

bool cursor_read_row(struct cursor *cursor, uint64_t number, struct row *row, struct report *report)
{
    size_t count = cursor->columns->count;
    buffer_clear(&cursor->cells);
    struct span *cells = buffer_extend(&cursor->cells, 2 * count * sizeof *cells);
    if (!cells)
        return report_add_no_memory(report);
    const struct row_change *change = change_find(cursor, number);
    bool is_fresh = change && change->columns;
    *row = (struct row){number, cells, change, is_fresh ? cells + count : NULL};
    if (cursor->is_live)
        row->cells = cursor->result->cells;
    else if (!split_stored(cursor, number, is_fresh, cells, report))
        return false;
    if (!is_fresh)
        return true;

    struct span record;
    struct error error;
    if (!store_read(cursor->fresh_rows, change->index, &record, &error))
        return report_add_error(report, &error);
    return split(record, change->columns, change->binary, cells + count, report);
}

bool cursor_read_undeleted_row(struct cursor *cursor, uint64_t number, struct row *row,
                               struct report *report)
{
    return cursor_read_row(cursor, number, row, report) &&
           (row_status(row) != SQL_ROW_DELETED ||
            report_add(report, "HY109", "The row has been deleted"));
}

struct cell row_cell(const struct cursor *cursor, const struct row *row, size_t index)
{
    const struct wire_column *column = &cursor->columns->items[index];
    if (row->fresh_cells && column_is_stored(column))
        return (struct cell){row->fresh_cells[index], &row->change->columns->items[index],
                             row->change->binary};
    return (struct cell){row->cells[index], column, cursor->binary};
}

bool cursor_require_open(const struct cursor *cursor, struct report *report)
{
    return cursor->state == CURSOR_OPEN ||
           report_add(report, "24000", "%s",
                      cursor->state == CURSOR_FAILED ? "An earlier error closed the cursor"
                                                     : "The statement has no open cursor");
}

bool cursor_require_row(const struct cursor *cursor, struct report *report)
{
    return cursor_require_open(cursor, report) &&
           (cursor->size > 0 || report_add(report, "24000", "The cursor is not on a row"));
}

bool cursor_require_bookmark(const struct cursor *cursor, uint64_t number, struct report *report)
{
    return (number >= 1 && number <= cursor->taken) ||
           report_add(report, "HY111", "The bookmark is not one of this cursor's");
}
