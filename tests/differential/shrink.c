#include "shrink.h"

#include <stdlib.h>

struct shrinking {
    struct stage *stage;
    struct script *script;
    struct disagreement *disagreement;
};

static struct script script_without(const struct script *script, unsigned first, unsigned count)
{
    struct script copy = {must_allocate(script->count * sizeof *copy.steps), 0,
                          script->kills_links};
    for (unsigned i = 0; i < script->count; i++)
        if (i < first || i >= first + count)
            copy.steps[copy.count++] = script->steps[i];
    return copy;
}

/* Adopts the candidate if it still disagrees at that step, and otherwise frees it. */
static bool candidate_try(struct shrinking *shrinking, struct script candidate)
{
    struct disagreement found = {0};
    if (play(shrinking->stage, &candidate, &found, &(struct tally){0}) ||
        found.step != shrinking->disagreement->step) {
        script_free(&candidate);
        disagreement_free(&found);
        return false;
    }
    script_free(shrinking->script);
    disagreement_free(shrinking->disagreement);
    *shrinking->script = candidate;
    *shrinking->disagreement = found;
    return true;
}

static void steps_drop(struct shrinking *shrinking)
{
    const struct script *script = shrinking->script;
    for (unsigned run = script->count - 1; run > 0; run = run == 1 ? 0 : (run + 1) / 2) {
        for (unsigned first = 0; first + 1 < script->count;) {
            unsigned before_last = script->count - 1 - first;
            unsigned count = run < before_last ? run : before_last;
            if (!candidate_try(shrinking, script_without(script, first, count)))
                first += count;
        }
    }
}

static void rows_drop(struct shrinking *shrinking, unsigned index)
{
    const struct script *script = shrinking->script;
    for (unsigned row = script->steps[index].row_count;
         row-- > 0 && script->steps[index].row_count > 1;) {
        struct script candidate = script_without(script, 0, 0);
        struct step *step = &candidate.steps[index];
        step->row_count--;
        memmove(step->values + row, step->values + row + 1,
                (step->row_count - row) * sizeof *step->values);
        candidate_try(shrinking, candidate);
    }
}

void shrink(struct stage *stage, struct script *script, struct disagreement *disagreement)
{
    struct shrinking shrinking = {stage, script, disagreement};
    script->count = disagreement->step;
    steps_drop(&shrinking);
    for (unsigned i = 0; i < script->count; i++)
        rows_drop(&shrinking, i);
}
