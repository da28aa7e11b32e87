/* One client's program, run on Turnout and on MariaDB's driver. */
#ifndef CLIENTS_COMPARE_H
#define CLIENTS_COMPARE_H

#include <stdbool.h>

bool peer_is_installed(void);

/* `program` is in ported/. Prints each difference that is not listed, and is false if any. */
bool compare_with_peer(const char *client, const char *program);

#endif
