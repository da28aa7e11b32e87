/* haMode=sequential: the first usable host of the list, for as long as it works. */
#include "routing/modes/modes.h"

#include "routing/pass.h"

const struct mode mode_sequential = {
    .name = "sequential",
    .has_blocklist = true,
    .retries_failed_host = true,
    .search = pass_try_sources,
    .pick = order_pick_first,
};
