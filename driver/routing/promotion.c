#include "routing/promotion.h"

/* Every replica is asked, because writing to one of two would split the data. */
static enum search_result try_replicas(struct pass *pass)
{
    const struct member_list *members = &pass->routing->members;
    struct backend *found = NULL;
    size_t found_at = 0;
    enum search_result result = SEARCH_EXHAUSTED;
    for (size_t i = 0; i < members->count && result == SEARCH_EXHAUSTED; i++) {
        if (!members->items[i].is_replica || pass->is_down[i])
            continue;
        struct backend *backend = NULL;
        result = pass_open(pass, i, ROLE_SOURCE, WANT_WRITABLE, &backend);
        if (result == SEARCH_FOUND && found) {
            error_set(&pass->error, "08001",
                      "followPromotion will not choose between two writable replicas, %s and %s",
                      found->host->label, backend->host->label);
            backend_close(backend);
            result = SEARCH_REFUSED;
        } else if (result == SEARCH_FOUND) {
            found = backend;
            found_at = i;
            result = SEARCH_EXHAUSTED;
        }
    }
    if (!found || result != SEARCH_EXHAUSTED) {
        backend_close(found);
        return result;
    }
    pass_settle(pass, found_at, ROLE_SOURCE, found);
    return SEARCH_FOUND;
}

enum search_result promotion_try_writable(struct pass *pass)
{
    enum search_result result = pass_try_hosts(pass, WANT_WRITABLE);
    bool follows = pass->routing->config->follow_promotion && !pass_is_by_choice(pass);
    return result == SEARCH_EXHAUSTED && follows ? try_replicas(pass) : result;
}
