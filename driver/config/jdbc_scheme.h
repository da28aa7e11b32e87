/* What the start of a JDBC URL means to MySQL's, MariaDB's and AWS's drivers. */
#ifndef TURNOUT_CONFIG_JDBC_SCHEME_H
#define TURNOUT_CONFIG_JDBC_SCHEME_H

#include "base/span.h"

struct jdbc_scheme {
    const char *name;     /* after "jdbc:" */
    const char *keys;     /* what it stands for, as a connection string */
    bool is_mysql;        /* read as Connector/J reads it, and with its defaults */
    bool hosts_are_equal; /* with no haMode, several hosts are sequential */
    bool
        orders_sources; /* hosts are sources unless typed, and go in order; replicas are balanced */
};

#define JDBC_SCHEME_FORMS                                                                          \
    "jdbc:mysql:[loadbalance:|replication:|aws:]//, "                                              \
    "jdbc:mysql+srv:[loadbalance:|replication:]//, "                                               \
    "jdbc:mariadb:[sequential:|loadbalance:|load-balance-read:|replication:|aurora:]//, and "      \
    "these after jdbc:aws-wrapper:"

/* Takes the scheme and its // off `url`. False if it is none that is known. */
bool jdbc_scheme_take(struct span *url, struct jdbc_scheme *scheme);

#endif
