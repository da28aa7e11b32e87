#include "odbc/bulk.h"

enum {
    /* Fewer would not repay the round trips that guard them. */
    FEWEST_ROWS = 8,
    /* A trial can show nothing, as when its row is a duplicate. */
    ROWS_BETWEEN_TRIALS = 16,
};

/* Stops before a row that is ignored, comes at execution, has a diagnostic or does not fit. */
static size_t read_rows(struct batch *batch, size_t first, size_t end, struct bulk_room room)
{
    arena_clear(&batch->arena);
    buffer_clear(&batch->params);
    size_t bytes = 0;
    size_t row = first;
    for (; row < end; row++) {
        struct wire_param *params =
            buffer_extend(&batch->params, batch->input_count * sizeof *params);
        if (!params || !batch_convert_plainly(batch, row, params))
            break;
        bytes += room.row_overhead;
        for (size_t i = 0; i < batch->input_count; i++)
            bytes += params[i].value.size;
        if (bytes > room.bytes)
            break;
    }
    return row - first;
}

bool bulk_gather(struct statement *statement, size_t first, struct cluster_arguments *arguments)
{
    struct batch *batch = &statement->batch;
    /* The last row goes alone, so that LAST_INSERT_ID() and ROW_COUNT() are its own. */
    size_t end = batch->job.end - 1;
    if (end - first < FEWEST_ROWS || first < batch->alone_until)
        return false;
    struct bulk_room room = cluster_statement_bulk_room(statement->query.native);
    if (room.bytes == 0)
        return false;
    if (room.needs_trial && first < batch->next_trial)
        return false;

    size_t count = read_rows(batch, first, room.needs_trial ? first + 1 : end, room);
    if (count < (room.needs_trial ? 1 : FEWEST_ROWS)) {
        batch->alone_until = first + count + 1;
        return false;
    }
    batch->next_trial = first + ROWS_BETWEEN_TRIALS;
    *arguments = (struct cluster_arguments){
        .params = (const void *)batch->params.data,
        .row_count = count,
        .wants_warnings_by_row = batch->job.statuses != NULL,
    };
    return true;
}
