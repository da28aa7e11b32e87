#include "sql/limits.h"

bool sql_limits_read_to(struct sql_limits *limits, const char *marker)
{
    while (limits->lexer.next <= marker) {
        struct sql_token token = sql_lexer_next(&limits->lexer);
        if (token.kind == TOKEN_END)
            return false;
        bool goes_on = token.kind == TOKEN_NUMBER || token.symbol == '?' || token.symbol == ',' ||
                       sql_token_is(&token, "offset");
        limits->is_in_limit = sql_token_is(&token, "limit") || (limits->is_in_limit && goes_on);
    }
    return limits->is_in_limit;
}
