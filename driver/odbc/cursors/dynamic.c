#include "odbc/cursors/dynamic.h"

enum {
    LANDMARKS = 32 /* on each side of a gap */
};

/* The place between two rows, known by the keys of the rows around it. */
struct gap {
    uint64_t before[LANDMARKS];
    uint64_t after[LANDMARKS];
    size_t before_count;
    size_t after_count;
    uint64_t last_before; /* where those rows are after a reload; 0 for none */
    uint64_t first_after;
};

/* FNV-1a over the key's cells. */
static bool hash_key(struct cursor *cursor, uint64_t number, uint64_t *hash)
{
    const uint64_t prime = UINT64_C(0x100000001b3);
    struct row row;
    if (!cursor_read_row(cursor, number, &row, cursor->call->report))
        return false;
    *hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < cursor->columns->count; i++) {
        if (!base_table_in_key(&cursor->table, i))
            continue;
        struct span cell = row.cells[i];
        for (size_t at = 0; at < cell.size; at++)
            *hash = (*hash ^ (uint8_t)cell.data[at]) * prime;
        *hash = (*hash ^ cell.size) * prime;
    }
    return true;
}

/* For the gap just before row `number`. */
static bool mark_gap(struct cursor *cursor, uint64_t number, struct gap *gap)
{
    for (uint64_t row = number - 1; row >= 1 && gap->before_count < LANDMARKS; row--)
        if (!hash_key(cursor, row, &gap->before[gap->before_count++]))
            return false;
    for (uint64_t row = number; row <= cursor->taken && gap->after_count < LANDMARKS; row++)
        if (!hash_key(cursor, row, &gap->after[gap->after_count++]))
            return false;
    return true;
}

static bool is_among(uint64_t hash, const uint64_t *hashes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (hashes[i] == hash)
            return true;
    return false;
}

/* A row that an update moved past the gap is ignored, so that no row between is skipped. */
static bool find_gap(struct cursor *cursor, struct gap *gap)
{
    for (uint64_t row = 1; row <= cursor->taken && !gap->first_after; row++) {
        uint64_t hash = 0;
        if (!hash_key(cursor, row, &hash))
            return false;
        if (is_among(hash, gap->before, gap->before_count))
            gap->last_before = row;
        else if (is_among(hash, gap->after, gap->after_count))
            gap->first_after = row;
    }
    return true;
}

static bool reload(struct cursor *cursor)
{
    struct results *results = cursor->results;
    results_discard(results, cursor->call);
    results->reply = query_run_again(cursor->query, cursor->call);
    if (!results->reply)
        return cursor_finish(cursor, STEP_FAILED);
    const struct wire_columns *columns = cluster_reply_result(results->reply)->columns;
    if (columns && wire_columns_match(columns, cursor->columns))
        return cursor_load(cursor);
    report_add(cursor->call->report, "HY000", "The cursor's columns have changed");
    return cursor_finish(cursor, STEP_FAILED);
}

bool dynamic_refresh(struct cursor *cursor, struct scroll_state *state)
{
    if (!base_table_find(&cursor->table, cursor->call))
        return false;
    if (!cursor->table.has_key || cursor->rowset.size == 0)
        return reload(cursor);

    struct gap start = {0};
    struct gap end = {0};
    uint64_t first = cursor->rowset.first;
    if (!mark_gap(cursor, first, &start) || !mark_gap(cursor, first + cursor->rowset.size, &end) ||
        !reload(cursor) || !find_gap(cursor, &start) || !find_gap(cursor, &end))
        return false;
    if (start.first_after || start.last_before)
        state->first = (int64_t)(start.first_after ? start.first_after : start.last_before + 1);
    if (end.last_before || end.first_after)
        state->next = (int64_t)(end.last_before ? end.last_before + 1 : end.first_after);
    else
        state->next = state->first;
    return true;
}
