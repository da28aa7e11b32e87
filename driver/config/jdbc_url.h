/* The URLs of MySQL Connector/J and MariaDB Connector/J, turned into this driver's keys. */
#ifndef TURNOUT_CONFIG_JDBC_URL_H
#define TURNOUT_CONFIG_JDBC_URL_H

#include "config/jdbc_scheme.h"
#include "config/settings.h"

/* Adds the keys that `url` stands for, the one that counts first. */
bool jdbc_url_parse(struct settings *settings, struct span url, struct jdbc_scheme *scheme,
                    struct error *error);

#endif
