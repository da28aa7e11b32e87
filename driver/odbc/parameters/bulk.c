#include "odbc/parameters/bulk.h"

enum {
    /* Fewer would not repay the round trips that guard them. */
    FEWEST_ROWS = 8,
    /* A trial can show nothing, as when its row is a duplicate. */
    ROWS_BETWEEN_TRIALS = 16,
};

static bool begin_holding(struct held_rows *held, struct inputs *inputs, size_t row, size_t end)
{
    if (end - row <= FEWEST_ROWS)
        return false;
    *held = (struct held_rows){
        .statement = held->statement,
        .first = row,
        .room = cluster_statement_bulk_room(held->statement),
    };
    arena_clear(&inputs->arena);
    buffer_clear(&inputs->params);
    return held->room.bytes > 0;
}

/* Never the last row, which goes alone so that LAST_INSERT_ID() and ROW_COUNT() are its own. */
bool bulk_hold(struct held_rows *held, struct inputs *inputs, size_t row, size_t end)
{
    if (!held->statement || row + 1 == end ||
        (held->count == 0 && !begin_holding(held, inputs, row, end)))
        return false;
    struct wire_param *params = buffer_extend(&inputs->params, inputs->count * sizeof *params);
    if (!params || !inputs_convert_plainly(inputs, row, params, held->room.bytes))
        return false;
    size_t size = held->room.row_overhead;
    for (size_t i = 0; i < inputs->count; i++)
        size += params[i].value.size;
    if (size > held->room.bytes)
        return false;
    held->room.bytes -= size;
    held->count++;
    return true;
}

struct request_arguments bulk_take(struct held_rows *held, const struct inputs *inputs, size_t row)
{
    const struct wire_param *params = (const void *)inputs->params.data;
    struct request_arguments arguments = {.params = params + (row - held->first) * inputs->count};
    size_t left = held->first + held->count - row;
    if (left < FEWEST_ROWS || row < held->alone_until)
        return arguments;
    struct bulk_room room = cluster_statement_bulk_room(held->statement);
    if (room.bytes > 0 && !room.needs_trial) {
        arguments.row_count = left;
    } else if (room.bytes > 0 && row >= held->next_trial) {
        arguments.row_count = 1;
        held->next_trial = row + ROWS_BETWEEN_TRIALS;
    }
    return arguments;
}
