/* The attributes of connections and statements. */
#ifndef TURNOUT_ODBC_STATEMENTS_ATTRIBUTES_H
#define TURNOUT_ODBC_STATEMENTS_ATTRIBUTES_H

#include "odbc/statements/statement.h"

/* Whether setting it takes a string. */
bool connection_attribute_is_text(SQLINTEGER id);

bool connection_get_attribute(struct connection *connection, SQLINTEGER id, struct datum *value);
bool connection_set_attribute(struct connection *connection, SQLINTEGER id,
                              const struct datum *value);

bool statement_get_attribute(struct statement *statement, SQLINTEGER id, struct datum *value);
bool statement_set_attribute(struct statement *statement, SQLINTEGER id, const struct datum *value);

/* For the attributes that ask for asynchronous calls: 01S02, and they stay off. */
bool attribute_stay_synchronous(const struct datum *value, struct report *report);

#endif
