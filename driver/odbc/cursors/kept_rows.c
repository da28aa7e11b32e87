#include "odbc/cursors/kept_rows.h"

#include "wire/row.h"

static struct row_change *changes_of(const struct kept_rows *rows, size_t *count)
{
    *count = rows->changes.size / sizeof(struct row_change);
    return (void *)rows->changes.data;
}

void kept_rows_forget(struct kept_rows *rows)
{
    size_t count = 0;
    struct row_change *changes = changes_of(rows, &count);
    for (size_t i = 0; i < count; i++)
        wire_columns_release(changes[i].columns);
    buffer_clear(&rows->changes);
    if (rows->records)
        store_clear(rows->records);
    if (rows->fresh_records)
        store_clear(rows->fresh_records);
    rows->split_row = 0;
}

void kept_rows_close(struct kept_rows *rows)
{
    kept_rows_forget(rows);
    store_free(rows->records);
    store_free(rows->fresh_records);
    *rows = (struct kept_rows){.cells = rows->cells, .changes = rows->changes};
}

void kept_rows_free(struct kept_rows *rows)
{
    buffer_free(&rows->cells);
    buffer_free(&rows->changes);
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

bool kept_rows_add(struct kept_rows *rows, uint64_t number, struct span record,
                   struct report *report)
{
    rows->split_row = 0;
    uint64_t index = number - rows->skipped - 1;
    for (uint64_t i = rows->records ? store_count(rows->records) : 0; i < index; i++)
        if (!append(&rows->records, span_of(""), report))
            return false;
    return append(&rows->records, record, report);
}

/* Where the change to a row is, or would go. */
static size_t change_place(const struct kept_rows *rows, uint64_t number)
{
    size_t low = 0;
    size_t high = 0;
    const struct row_change *changes = changes_of(rows, &high);
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (changes[middle].row < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static struct row_change *change_find(const struct kept_rows *rows, uint64_t number)
{
    size_t count = 0;
    struct row_change *changes = changes_of(rows, &count);
    size_t place = change_place(rows, number);
    return place < count && changes[place].row == number ? &changes[place] : NULL;
}

static struct row_change *change_insert(struct kept_rows *rows, uint64_t number)
{
    size_t place = change_place(rows, number);
    rows->changes.failed = false;
    if (!buffer_extend(&rows->changes, sizeof(struct row_change)))
        return NULL;
    size_t count = 0;
    struct row_change *changes = changes_of(rows, &count);
    memmove(&changes[place + 1], &changes[place], (count - 1 - place) * sizeof *changes);
    changes[place] = (struct row_change){.row = number};
    return &changes[place];
}

bool kept_rows_note_change(struct kept_rows *rows, uint64_t number, SQLUSMALLINT status,
                           const struct cluster_result *fresh, struct report *report)
{
    if (fresh && !append(&rows->fresh_records, fresh->row, report))
        return false;
    struct row_change *change = change_find(rows, number);
    if (!change)
        change = change_insert(rows, number);
    if (!change)
        return report_add_no_memory(report);
    change->status = status;
    change->is_lost = !fresh && status == SQL_ROW_UPDATED;
    if (fresh) {
        wire_columns_release(change->columns);
        change->columns = wire_columns_retain(fresh->columns);
        change->binary = fresh->binary;
        change->index = store_count(rows->fresh_records) - 1;
    }
    return true;
}

static bool split(struct span record, const struct wire_columns *columns, bool binary,
                  struct span *cells, struct report *report)
{
    return wire_row_split(record, columns, binary, cells) ||
           report_add(report, "HY000", "A row in the cursor's temporary file is damaged");
}

/* A row that was added through the cursor has nothing stored but its change. */
static bool split_kept(struct kept_rows *rows, const struct row *row, struct span *cells,
                       struct report *report)
{
    uint64_t number = row->number;
    if (rows->split_row == number)
        return true;
    rows->split_row = 0;
    struct span record = {0};
    struct error error;
    uint64_t index = number - rows->skipped - 1;
    if (rows->records && index < store_count(rows->records) &&
        !store_read(rows->records, index, &record, &error))
        return report_add_error(report, &error);
    if (record.size == 0 && !row->fresh_cells)
        return report_add(report, "HY109",
                          "A forward-only cursor keeps only the first 1 MiB of a block whose "
                          "columns are all bound: use a smaller block or a static cursor");
    if (record.size == 0)
        memset(cells, 0, row->columns->count * sizeof *cells);
    else if (!split(record, row->columns, row->binary, cells, report))
        return false;
    rows->split_row = number;
    return true;
}

bool kept_rows_read(struct kept_rows *rows, struct row *row, struct report *report)
{
    size_t count = row->columns->count;
    buffer_clear(&rows->cells);
    struct span *cells = buffer_extend(&rows->cells, 2 * count * sizeof *cells);
    if (!cells)
        return report_add_no_memory(report);
    const struct row_change *change = change_find(rows, row->number);
    bool is_fresh = change && change->columns;
    row->change = change;
    row->fresh_cells = is_fresh ? cells + count : NULL;
    if (!row->cells && !split_kept(rows, row, cells, report))
        return false;
    if (!row->cells)
        row->cells = cells;
    if (!is_fresh)
        return true;

    struct span record;
    struct error error;
    if (!store_read(rows->fresh_records, change->index, &record, &error))
        return report_add_error(report, &error);
    return split(record, change->columns, change->binary, cells + count, report);
}

struct cell row_cell(const struct row *row, size_t index)
{
    const struct wire_column *column = &row->columns->items[index];
    if (row->fresh_cells && column_is_stored(column))
        return (struct cell){row->fresh_cells[index], &row->change->columns->items[index],
                             row->change->binary};
    return (struct cell){row->cells[index], column, row->binary};
}
