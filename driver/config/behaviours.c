#include "config/behaviours.h"

struct behaviours behaviours_of(enum compatibility compatibility)
{
    static const struct behaviours table[] = {
        [COMPATIBILITY_TURNOUT] = {0},
        [COMPATIBILITY_VENDORS] =
            {
                .no_rows_is_success = true,
                .quiet_write_warnings = true,
                .disconnect_rolls_back = true,
                .counts_large_results = true,
                .out_parameters_as_result = true,
                .scrolls_without_key = true,
                .default_cursor_scrolls = true,
                .empty_name_matches_all = true,
                .binary_as_raw_text = true,
                .session_in_charset = true,
                .numeric_scale_from_apd = true,
                .type_keeps_scale = true,
                .text_ends_with_buffer = true,
                .auto_increment_nullable = true,
                .plain_type_names = true,
                .integers_described_wider = true,
                .last_key_wins = true,
                .url_sets_session = true,
                .socket_serves_loopback = true,
                .any_host_takes_writes = true,
                .one_host_one_pass = true,
            },
    };
    return table[compatibility];
}
