#include "config/jdbc_scheme.h"

#define PICKS_ONCE "haMode=loadbalance;loadBalancePickOnce=true"

static const struct jdbc_scheme mysql_schemes[] = {
    {"mysql:loadbalance:", "haMode=loadbalance", .is_mysql = true},
    {"mysql:replication:", "haMode=replication", .is_mysql = true},
    {"mysql:aws:", "", .is_mysql = true, .hosts_are_equal = true},
    {"mysql:", "", .is_mysql = true},
    {"mysql+srv:loadbalance:", "dnsSrv=true;haMode=loadbalance", .is_mysql = true},
    {"mysql+srv:replication:", "dnsSrv=true;haMode=replication", .is_mysql = true},
    {"mysql+srv:", "dnsSrv=true", .is_mysql = true},
};

/* After "mariadb:"; or after "mysql:", which MariaDB's connector also took until version 3. */
static const struct jdbc_scheme mariadb_modes[] = {
    {"sequential:", .keys = "haMode=sequential"},
    {"loadbalance:", .keys = PICKS_ONCE},
    {"load-balance:", .keys = PICKS_ONCE},
    {"failover:", .keys = PICKS_ONCE},
    {"replication:", .keys = "haMode=replication"},
    {"load-balance-read:", "", .orders_sources = true},
    {"load_balance_read:", "", .orders_sources = true},
    {"aurora:", .keys = "haMode=replication;followPromotion=true"},
    {"none:", "", .hosts_are_equal = true},
    {"", "", .hosts_are_equal = true},
};

static bool take(struct span *text, const char *start)
{
    if (!span_starts_with(*text, start))
        return false;
    *text = (struct span){text->data + strlen(start), text->size - strlen(start)};
    return true;
}

static bool take_mysql(struct span *url, struct jdbc_scheme *scheme)
{
    for (size_t i = 0; i < COUNT_OF(mysql_schemes); i++) {
        struct span rest = *url;
        if (take(&rest, mysql_schemes[i].name) && take(&rest, "//")) {
            *url = rest;
            *scheme = mysql_schemes[i];
            return true;
        }
    }
    return false;
}

/* MariaDB's manual also writes a mode with no // after it. */
static bool take_mariadb(struct span *url, struct jdbc_scheme *scheme)
{
    if (!take(url, "mariadb:") && !take(url, "mysql:"))
        return false;
    const struct jdbc_scheme *mode = mariadb_modes;
    while (!take(url, mode->name))
        mode++;
    *scheme = *mode;
    return take(url, "//") || mode->name[0];
}

bool jdbc_scheme_take(struct span *url, struct jdbc_scheme *scheme)
{
    if (!take(url, "jdbc:"))
        return false;
    bool is_wrapped = take(url, "aws-wrapper:");
    if (!take_mysql(url, scheme) && !take_mariadb(url, scheme))
        return false;
    scheme->hosts_are_equal |= is_wrapped;
    return true;
}
