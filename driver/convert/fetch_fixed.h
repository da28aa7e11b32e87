/* Cells as C types of a fixed size: one general way, and shorter ones for the common pairs. */
#ifndef TURNOUT_CONVERT_FETCH_FIXED_H
#define TURNOUT_CONVERT_FETCH_FIXED_H

#include "convert/fetch_plan.h"

/* Any cell to any such type, by way of a value. */
fetch_function fetch_fixed;

/* A way with no value between, which leaves unusual cells to fetch_fixed; NULL for none. */
fetch_function *fetch_direct_choose(const struct fetch_plan *plan);

#endif
