#include "sql/facts.h"

#include <stdlib.h>

bool sql_facts_still_hold(const struct sql_facts *known, const struct sql_facts *now)
{
    bool is_milder = now->kind == STATEMENT_PLAIN_READ && known->kind == STATEMENT_OTHER;
    return (now->kind == known->kind || is_milder) &&
           now->statement_count == known->statement_count &&
           now->marker_count == known->marker_count &&
           (now->marker_count == 0 ||
            memcmp(now->markers, known->markers, now->marker_count * sizeof *now->markers) == 0);
}

void sql_facts_free(struct sql_facts *facts)
{
    for (size_t i = 0; i < facts->pin_count; i++)
        free(facts->pins[i].name);
    for (size_t i = 0; i < facts->variable_count; i++)
        free(facts->variables[i].name);
    free(facts->markers);
    free(facts->pins);
    free(facts->variables);
    free(facts->local_file);
    *facts = (struct sql_facts){.kind = STATEMENT_OTHER};
}
