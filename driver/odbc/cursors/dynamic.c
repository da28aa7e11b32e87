#include "odbc/cursors/dynamic.h"

#include "odbc/cursors/base_table.h"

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

bool dynamic_is_possible(const struct statement *statement)
{
    const struct sql_facts *facts = statement->query.facts;
    return facts && facts->is_select && facts->kind == STATEMENT_PLAIN_READ &&
           statement->batch.job.end == 1 && !statement->options.use_bookmarks;
}

bool dynamic_remember(struct statement *statement, const struct wire_param *params)
{
    struct dynamic *dynamic = &statement->dynamic;
    buffer_clear(&dynamic->params);
    arena_clear(&dynamic->arena);
    for (size_t i = 0; dynamic_is_possible(statement) && i < statement->query.facts->marker_count;
         i++) {
        struct wire_param param = params[i];
        if (!param_copy_value(&param, &dynamic->arena))
            return report_add_no_memory(&statement->handle.report);
        buffer_append(&dynamic->params, &param, sizeof param);
    }
    return !dynamic->params.failed || report_add_no_memory(&statement->handle.report);
}

void dynamic_free(struct dynamic *dynamic)
{
    buffer_free(&dynamic->params);
    arena_free(&dynamic->arena);
}

/* FNV-1a over the key's cells. */
static bool hash_key(struct statement *statement, uint64_t number, uint64_t *hash)
{
    const uint64_t prime = UINT64_C(0x100000001b3);
    struct cursor *cursor = &statement->cursor;
    struct row row;
    if (!cursor_read_row(cursor, number, &row, &statement->handle.report))
        return false;
    *hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < cursor->columns->count; i++) {
        if (!row_source_in_key(&cursor->source, i))
            continue;
        struct span cell = row.cells[i];
        for (size_t at = 0; at < cell.size; at++)
            *hash = (*hash ^ (uint8_t)cell.data[at]) * prime;
        *hash = (*hash ^ cell.size) * prime;
    }
    return true;
}

/* For the gap just before row `number`. */
static bool mark_gap(struct statement *statement, uint64_t number, struct gap *gap)
{
    for (uint64_t row = number - 1; row >= 1 && gap->before_count < LANDMARKS; row--)
        if (!hash_key(statement, row, &gap->before[gap->before_count++]))
            return false;
    for (uint64_t row = number; row <= statement->cursor.taken && gap->after_count < LANDMARKS;
         row++)
        if (!hash_key(statement, row, &gap->after[gap->after_count++]))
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
static bool find_gap(struct statement *statement, struct gap *gap)
{
    for (uint64_t row = 1; row <= statement->cursor.taken && !gap->first_after; row++) {
        uint64_t hash = 0;
        if (!hash_key(statement, row, &hash))
            return false;
        if (is_among(hash, gap->before, gap->before_count))
            gap->last_before = row;
        else if (is_among(hash, gap->after, gap->after_count))
            gap->first_after = row;
    }
    return true;
}

static bool reload(struct statement *statement)
{
    struct results *results = &statement->results;
    struct request_arguments arguments = {.params = (const void *)statement->dynamic.params.data};
    results_discard(results, &statement->call);
    results->reply =
        cluster_statement_execute(statement->query.native, &statement->call, arguments);
    if (!results->reply)
        return cursor_finish(statement, STEP_FAILED);
    const struct wire_columns *columns = cluster_reply_result(results->reply)->columns;
    if (columns && wire_columns_match(columns, statement->cursor.columns))
        return cursor_load(statement);
    report_add(&statement->handle.report, "HY000", "The cursor's columns have changed");
    return cursor_finish(statement, STEP_FAILED);
}

bool dynamic_refresh(struct statement *statement, struct scroll_state *state)
{
    const struct cursor *cursor = &statement->cursor;
    if (!row_source_find(statement, &statement->call))
        return false;
    if (!cursor->source.has_key || cursor->size == 0)
        return reload(statement);

    struct gap start = {0};
    struct gap end = {0};
    uint64_t first = cursor->first;
    if (!mark_gap(statement, first, &start) || !mark_gap(statement, first + cursor->size, &end) ||
        !reload(statement) || !find_gap(statement, &start) || !find_gap(statement, &end))
        return false;
    if (start.first_after || start.last_before)
        state->first = (int64_t)(start.first_after ? start.first_after : start.last_before + 1);
    if (end.last_before || end.first_after)
        state->next = (int64_t)(end.last_before ? end.last_before + 1 : end.first_after);
    else
        state->next = state->first;
    return true;
}
