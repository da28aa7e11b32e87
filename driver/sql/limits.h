/* Which markers are the counts of a LIMIT or OFFSET, where SQL text allows only bare digits. */
#ifndef TURNOUT_SQL_LIMITS_H
#define TURNOUT_SQL_LIMITS_H

#include "sql/lexer.h"

/* Zeroed but for the lexer, it is at the start of the text. */
struct sql_limits {
    struct sql_lexer lexer;
    bool is_in_limit;
};

/* Reads on as far as `marker`, so markers must be asked about in their order. */
bool sql_limits_have(struct sql_limits *limits, const char *marker);

#endif
