/* The SET statement, and the characteristics of transactions. */
#ifndef TURNOUT_SQL_SET_H
#define TURNOUT_SQL_SET_H

#include "sql/scan.h"

/* These start after the word SET. The first takes MariaDB's STATEMENT ... FOR, if there. */
bool scan_statement_settings(struct scan *scan);
void scan_set(struct scan *scan);

/* ISOLATION LEVEL, READ WRITE and so on, to the statement's end. */
void scan_characteristics(struct scan *scan, bool for_session);

#endif
