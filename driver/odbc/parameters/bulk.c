#include "odbc/parameters/bulk.h"

enum {
    /* Fewer would not repay the round trips that guard them. */
    FEWEST_ROWS = 8,
    /* A trial can show nothing, as when its row is a duplicate. */
    ROWS_BETWEEN_TRIALS = 16,
};

static bool begin_holding(struct statement *statement, size_t row)
{
    struct batch *batch = &statement->batch;
    if (batch->job.end - row <= FEWEST_ROWS)
        return false;
    batch->held = (struct held_rows){
        .first = row,
        .room = cluster_statement_bulk_room(statement->query.native),
    };
    arena_clear(&batch->inputs.arena);
    buffer_clear(&batch->params);
    return batch->held.room.bytes > 0;
}

/* Never the last row, which goes alone so that LAST_INSERT_ID() and ROW_COUNT() are its own. */
bool bulk_hold(struct statement *statement, size_t row)
{
    struct batch *batch = &statement->batch;
    struct held_rows *held = &batch->held;
    if (row + 1 == batch->job.end || (held->count == 0 && !begin_holding(statement, row)))
        return false;
    struct wire_param *params = buffer_extend(&batch->params, batch->inputs.count * sizeof *params);
    if (!params || !inputs_convert_plainly(&batch->inputs, row, params, held->room.bytes))
        return false;
    size_t size = held->room.row_overhead;
    for (size_t i = 0; i < batch->inputs.count; i++)
        size += params[i].value.size;
    if (size > held->room.bytes)
        return false;
    held->room.bytes -= size;
    held->count++;
    return true;
}

struct request_arguments bulk_take(struct statement *statement, size_t row)
{
    struct batch *batch = &statement->batch;
    struct held_rows *held = &batch->held;
    const struct wire_param *params = (const void *)batch->params.data;
    struct request_arguments arguments = {
        .params = params + (row - held->first) * batch->inputs.count,
        .wants_warnings_by_row = batch->job.statuses != NULL,
    };
    size_t left = held->first + held->count - row;
    if (left < FEWEST_ROWS || row < held->alone_until)
        return arguments;
    struct bulk_room room = cluster_statement_bulk_room(statement->query.native);
    if (room.bytes > 0 && !room.needs_trial) {
        arguments.row_count = left;
    } else if (room.bytes > 0 && row >= held->next_trial) {
        arguments.row_count = 1;
        held->next_trial = row + ROWS_BETWEEN_TRIALS;
    }
    return arguments;
}
