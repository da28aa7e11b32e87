/* The functions among which a plan chooses. */
#ifndef TURNOUT_CONVERT_FETCH_PATHS_H
#define TURNOUT_CONVERT_FETCH_PATHS_H

#include "convert/fetch.h"

/* Any cell to any C type of a fixed size. */
fetch_function fetch_fixed;

/* A shorter way to a C type of a fixed size, for the plan; NULL when it has none. */
fetch_function *fetch_direct_choose(const struct fetch_plan *plan);

/* The way to characters or bytes. */
fetch_function *fetch_string_choose(const struct fetch_plan *plan);

#endif
