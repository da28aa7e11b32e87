#include "expectation.h"

#include "fresh.h"
#include "literal.h"
#include "rules.h"

#include <mysqld_error.h>

static bool ends_array(const struct step *step, int fate)
{
    return fate == ER_LOCK_WAIT_TIMEOUT || (fate != FATE_DONE && !step->has_statuses);
}

void expectation_make(struct expectation *expectation, struct stage *stage, MYSQL *twin,
                      const struct step *step)
{
    expectation_free(expectation);
    bool allows_fresh = rules_allow_fresh(step);
    if (allows_fresh)
        stage_suspend_limit(stage, true);
    struct buffer sql = {0};
    for (unsigned row = 0; row < step->row_count; row++) {
        buffer_clear(&sql);
        literal_write(&sql, twin, &step->statement, step->values[row]);
        twin_query(twin, buffer_text(&sql), &expectation->literal[row]);
        if (allows_fresh)
            fresh_query(twin, &step->statement, step->values[row], &expectation->fresh[row]);
        if (ends_array(step, expectation->literal[row].fates[0]) &&
            (!allows_fresh || ends_array(step, expectation->fresh[row].fates[0])))
            break;
    }
    buffer_free(&sql);
    if (allows_fresh)
        stage_suspend_limit(stage, false);
}

/* This only chooses. The joined outcome is then compared in full. */
static bool fits(const struct outcome *part, const struct outcome *driven, unsigned row,
                 size_t offset)
{
    size_t size = driven->rows.size > offset ? driven->rows.size - offset : 0;
    if (size > part->rows.size)
        size = part->rows.size;
    return part->fates[0] == driven->fates[row] &&
           (size == 0 || memcmp(driven->rows.data + offset, part->rows.data, size) == 0);
}

unsigned expectation_join(const struct expectation *expectation, const struct step *step,
                          const struct outcome *driven, struct outcome *joined)
{
    unsigned fresh_count = 0;
    for (unsigned row = 0; row < step->row_count; row++) {
        const struct outcome *part = &expectation->literal[row];
        const struct outcome *fresh = &expectation->fresh[row];
        if (fresh->fates[0] != FATE_UNUSED && !fits(part, driven, row, joined->rows.size) &&
            fits(fresh, driven, row, joined->rows.size)) {
            part = fresh;
            fresh_count++;
        }
        outcome_append(joined, row, part);
        if (ends_array(step, part->fates[0])) {
            /* The call is SQL_ERROR, after which ODBC gives no results and no count. */
            buffer_clear(&joined->rows);
            joined->rows_compared = 0;
            joined->changed = 0;
            break;
        }
    }
    return fresh_count;
}

void expectation_free(struct expectation *expectation)
{
    for (size_t row = 0; row < MAX_ROWS; row++) {
        outcome_free(&expectation->literal[row]);
        outcome_free(&expectation->fresh[row]);
    }
}
