/* The DSN keys that change how values are described and converted: all that convert/ sees. */
#ifndef TURNOUT_CONFIG_VALUE_KEYS_H
#define TURNOUT_CONFIG_VALUE_KEYS_H

#include "config/behaviours.h"

struct value_keys {
    bool pad_space;
    bool no_bigint;
    bool no_binary_result;
    bool no_date_overflow;
    bool zero_date_to_min;
    bool min_date_to_zero;
    bool zero_date_is_error;
    bool time_as_text;
    unsigned max_column_size; /* the most that a column is described as; it never cuts data */
    struct behaviours behaviours;
};

#endif
