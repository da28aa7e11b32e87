/* SQLGetStmtAttr and SQLSetStmtAttr. Each attribute is kept by the part that it steers. */
#ifndef TURNOUT_ODBC_STATEMENTS_ATTRIBUTES_H
#define TURNOUT_ODBC_STATEMENTS_ATTRIBUTES_H

#include "odbc/statements/statement.h"

bool statement_get_attribute(struct statement *statement, SQLINTEGER id, struct datum *value);
bool statement_set_attribute(struct statement *statement, SQLINTEGER id, const struct datum *value);

/* For the attributes that ask for asynchronous calls: 01S02, and they stay off. */
bool attribute_stay_synchronous(const struct datum *value, struct report *report);

#endif
