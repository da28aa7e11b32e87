/* A statement with its values written in as a person would, by no code of the driver's. */
#ifndef DIFFERENTIAL_LITERAL_H
#define DIFFERENTIAL_LITERAL_H

#include "grammar.h"

#include <mysql.h>

/* `session` says how strings are escaped. */
void literal_write(struct buffer *sql, MYSQL *session, const struct statement *statement,
                   const struct value *values);

#endif
