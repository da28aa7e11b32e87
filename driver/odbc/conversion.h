/* The keys of a DSN that change how values are described and converted. */
#ifndef TURNOUT_ODBC_CONVERSION_H
#define TURNOUT_ODBC_CONVERSION_H

#include "config/config.h"
#include "convert/options.h"

static inline struct convert_options convert_options_of(const struct config *config, bool odbc2,
                                                        bool wide)
{
    return (struct convert_options){
        .odbc2 = odbc2,
        .wide = wide,
        .pad_space = config->pad_space,
        .no_bigint = config->no_bigint,
        .no_binary_result = config->no_binary_result,
        .no_date_overflow = config->no_date_overflow,
        .zero_date_to_min = config->zero_date_to_min,
        .min_date_to_zero = config->min_date_to_zero,
        .zero_date_is_error = config->zero_date_is_error,
        .time_as_text = config->time_as_text,
        .max_column_size = config->max_column_size,
    };
}

#endif
