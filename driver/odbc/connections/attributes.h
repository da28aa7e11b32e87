/*
 * SQLGetConnectAttr and SQLSetConnectAttr. Before the connection is open, attributes are kept for
 * its start; after that, the cluster has those of the session.
 */
#ifndef TURNOUT_ODBC_CONNECTIONS_ATTRIBUTES_H
#define TURNOUT_ODBC_CONNECTIONS_ATTRIBUTES_H

#include "odbc/connections/connection.h"

/* Whether setting it takes a string. */
bool connection_attribute_is_text(SQLINTEGER id);

bool connection_get_attribute(struct connection *connection, SQLINTEGER id, struct datum *value);
bool connection_set_attribute(struct connection *connection, SQLINTEGER id,
                              const struct datum *value);

#endif
