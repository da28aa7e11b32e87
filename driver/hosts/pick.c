#include "hosts/pick.h"

static uint32_t rank(const struct candidate *candidate)
{
    return (candidate->blocked ? UINT32_C(1) << 16 : 0) + candidate->priority;
}

size_t pick_shortlist(const struct candidate *candidates, size_t count, size_t *shortlist)
{
    size_t listed = 0;
    uint32_t best = UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        if (!candidates[i].available || rank(&candidates[i]) > best)
            continue;
        if (rank(&candidates[i]) < best)
            listed = 0;
        best = rank(&candidates[i]);
        shortlist[listed++] = i;
    }
    return listed;
}

static uint64_t cost(const struct candidate *candidate, enum balance_strategy strategy)
{
    switch (strategy) {
    case STRATEGY_BEST_RESPONSE_TIME:
        return candidate->response_time < 0 ? 0 : (uint64_t)candidate->response_time + 1;
    case STRATEGY_SERVER_AFFINITY:
        return candidate->affinity;
    case STRATEGY_LEAST_CONNECTIONS:
        return candidate->links_in_use;
    default:
        return 0;
    }
}

/* Every strategy takes the cheapest host, and differs only in the cost and in how ties fall. */
size_t pick_balanced(const struct candidate *candidates, const size_t *shortlist, size_t count,
                     struct pick_inputs inputs)
{
    uint64_t lowest = cost(&candidates[shortlist[0]], inputs.strategy);
    size_t ties = 1;
    for (size_t i = 1; i < count; i++) {
        uint64_t price = cost(&candidates[shortlist[i]], inputs.strategy);
        if (price < lowest) {
            lowest = price;
            ties = 1;
        } else if (price == lowest) {
            ties++;
        }
    }
    uint64_t skip = (inputs.strategy == STRATEGY_ROUND_ROBIN ? inputs.turn : inputs.random) % ties;
    for (size_t i = 0; i < count; i++) {
        if (cost(&candidates[shortlist[i]], inputs.strategy) == lowest && skip-- == 0)
            return shortlist[i];
    }
    return shortlist[0];
}
