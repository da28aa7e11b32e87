/* Which markers are the counts of a LIMIT or OFFSET, where SQL text allows only bare digits. */
#ifndef TURNOUT_SQL_LIMITS_H
#define TURNOUT_SQL_LIMITS_H

#include "sql/lexer.h"

/* Zeroed but for the lexer, it is at the start of the text. */
struct sql_limits {
    struct sql_lexer lexer;
    bool is_in_limit;
};

/* Reads on as far as `marker`, and returns whether it is such a count. Give markers in order. */
bool sql_limits_read_to(struct sql_limits *limits, const char *marker);

#endif
