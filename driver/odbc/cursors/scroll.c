#include "odbc/cursors/scroll.h"

#include <sqlext.h>

/* Beyond any result, and small enough that sums of rows cannot overflow. */
static const int64_t far = INT64_MAX / 4;

static struct scroll_target at(int64_t row)
{
    return (struct scroll_target){.row = row > 0 ? row : 0};
}

/* A step back of no more than a rowset still finds rows, though it overshoots the first. */
static struct scroll_target back_from(const struct scroll_state *state, int64_t row, int64_t step)
{
    if (row - step < 1 && row > 1 && step <= state->rowset_size)
        return (struct scroll_target){.row = 1, .is_clamped = true};
    return at(row - step);
}

static struct scroll_target absolute(const struct scroll_state *state, int64_t offset)
{
    return offset < 0 ? back_from(state, state->last + 1, -offset) : at(offset);
}

static struct scroll_target relative(const struct scroll_state *state, int64_t offset)
{
    if (state->is_after_end)
        return offset < 0 ? absolute(state, offset) : at(state->last + 1);
    return offset < 0 ? back_from(state, state->first, -offset) : at(state->first + offset);
}

bool scroll_find(const struct scroll_state *state, int orientation, int64_t offset,
                 struct scroll_target *target)
{
    offset = offset > far ? far : offset < -far ? -far : offset;
    int64_t last_rowset = state->last - state->rowset_size + 1;
    switch (orientation) {
    case SQL_FETCH_NEXT:
        *target = at(state->is_after_end ? state->last + 1 : state->first == 0 ? 1 : state->next);
        return true;
    case SQL_FETCH_PRIOR:
        *target = relative(state, -state->rowset_size);
        return true;
    case SQL_FETCH_RELATIVE:
        *target = relative(state, offset);
        return true;
    case SQL_FETCH_ABSOLUTE:
        *target = absolute(state, offset);
        return true;
    case SQL_FETCH_FIRST:
        *target = at(1);
        return true;
    case SQL_FETCH_LAST:
        *target = at(last_rowset > 1 ? last_rowset : 1);
        return true;
    case SQL_FETCH_BOOKMARK:
        *target = at(state->bookmark + offset);
        return true;
    default:
        return false;
    }
}
