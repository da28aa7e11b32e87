#include "execution/look_ahead.h"

#include "base/store.h"
#include "link/preview.h"

/* Some clients ask for a count after every query, and their first row must not wait long for it. */
#define PATIENCE (2 * SECOND)

int64_t look_ahead(const struct execution *execution, struct call *call, uint64_t most)
{
    struct link *link = execution->cluster->lane->link;
    struct link_preview preview = {.room = STORE_MEMORY_BUDGET};
    int64_t give_up_at = 0;
    for (;;) {
        enum preview_status status = link_preview_rows(link, &preview);
        uint64_t rows = preview.rows + (execution->first_row.data != NULL);
        if (status == PREVIEW_AT_END || rows >= most)
            return (int64_t)(rows < most ? rows : most);
        if (give_up_at == 0)
            give_up_at = clock_earlier(clock_deadline(PATIENCE), call_deadline(call));
        if (status == PREVIEW_STUCK || call_is_cancelled(call) || clock_now() >= give_up_at ||
            !link_preview_more(link))
            return -1;
    }
}
