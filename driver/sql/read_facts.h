/* Reads SQL text, which may hold several statements, into the facts of sql/facts.h. */
#ifndef TURNOUT_SQL_READ_FACTS_H
#define TURNOUT_SQL_READ_FACTS_H

#include "sql/facts.h"

/* Fails only for lack of memory: text that is not valid SQL is the server's to refuse. */
bool sql_facts_read(struct sql_facts *facts, struct span sql, struct sql_mode mode,
                    struct error *error);

#endif
