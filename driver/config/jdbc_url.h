/* The URLs of MySQL Connector/J and MariaDB Connector/J, turned into this driver's keys. */
#ifndef TURNOUT_CONFIG_JDBC_URL_H
#define TURNOUT_CONFIG_JDBC_URL_H

#include "config/settings.h"

/* `is_mysql` tells whether the keys' jdbc_fallback applies. */
bool jdbc_url_parse(struct settings *settings, struct span url, bool *is_mysql,
                    struct error *error);

#endif
