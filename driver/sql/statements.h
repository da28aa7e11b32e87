/* What each sort of statement does, by its first words. */
#ifndef TURNOUT_SQL_STATEMENTS_H
#define TURNOUT_SQL_STATEMENTS_H

#include "sql/scan.h"

/* Reads from a statement's first token, though not always to its last. */
void scan_statement(struct scan *scan);

#endif
