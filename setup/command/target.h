/* What is being checked: a DSN or a connection string, read as the driver reads it. */
#ifndef TURNOUT_COMMAND_TARGET_H
#define TURNOUT_COMMAND_TARGET_H

#include "command/findings.h"
#include "config/config.h"

struct target {
    struct buffer given;   /* as a connection string */
    struct config *config; /* NULL if the settings, or the driver, cannot be used */
    int64_t timeout;
    struct findings findings; /* what is wrong before any host is tried */
};

void target_load(struct target *target, const char *argument, int64_t timeout);
void target_free(struct target *target);

/* For every later connection; `config` stays as it was read. */
void target_set_password(struct target *target, const char *password);

/* The hosts as they are now, from SERVER, the hosts file or SRV records. */
bool target_hosts(const struct target *target, struct host_list *hosts, struct error *error);

/* The connection string that reaches `host` alone, with the target's login and TLS. */
void target_aim(const struct target *target, const struct host_spec *host, struct buffer *out);

#endif
