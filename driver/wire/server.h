/* Who answered: what a server's greeting says about it. */
#ifndef TURNOUT_WIRE_SERVER_H
#define TURNOUT_WIRE_SERVER_H

#include <stdbool.h>
#include <stdint.h>

struct wire_server {
    bool is_mariadb;
    uint32_t version;      /* 10.11.6 is 101106 */
    char version_text[96]; /* without MariaDB's "5.5.5-" */
    uint32_t connection_id;
    bool tracks_session;   /* OK packets can carry changes */
    bool executes_in_bulk; /* COM_STMT_BULK_EXECUTE */
};

#endif
