/* The root session behind server_sql. Inside the support library only. */
#ifndef SUPPORT_ADMIN_H
#define SUPPORT_ADMIN_H

#include "support/server.h"

struct admin *admin_create(void);
void admin_destroy(struct admin *admin);

/* The next statement logs in again. */
void admin_disconnect(struct admin *admin);

/*
 * Logs in once as each account. caching_sha2_password then takes them over TCP with neither TLS nor
 * the server's key, and in the same number of packets every time.
 */
void admin_cache_passwords(const struct server *server);

#endif
