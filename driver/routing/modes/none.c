/* One host and no haMode: a lost link is opened again. */
#include "routing/modes/modes.h"

#include "routing/pass.h"

const struct mode mode_none = {
    .name = "plain",
    .has_blocklist = true,
    .connects_in_one_pass = true,
    .search = pass_try_sources,
    .pick = order_pick_first,
};
