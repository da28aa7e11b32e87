/* What the clauses and expressions of a statement do, beyond reading. */
#ifndef TURNOUT_SQL_EXPRESSIONS_H
#define TURNOUT_SQL_EXPRESSIONS_H

#include "sql/scan.h"

/* Notes what the rest of the statement does. */
void scan_expressions(struct scan *scan);
/* Stops at a comma or a FOR outside parentheses. */
void scan_expression(struct scan *scan);

#endif
