/*
 * The second oracle: a query that libmariadb prepares anew, and executes once. MySQL takes a
 * marker's type from its place, so even that can differ from the query with literals.
 */
#ifndef DIFFERENTIAL_FRESH_H
#define DIFFERENTIAL_FRESH_H

#include "outcome.h"

#include <mysql.h>

void fresh_query(MYSQL *session, const struct statement *statement, const struct value *values,
                 struct outcome *outcome);

#endif
