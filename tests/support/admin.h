/* The root session behind server_sql. Inside the support library only. */
#ifndef SUPPORT_ADMIN_H
#define SUPPORT_ADMIN_H

#include "support/server.h"

struct admin *admin_create(void);
void admin_destroy(struct admin *admin);

/* The next statement logs in again. */
void admin_disconnect(struct admin *admin);

#endif
