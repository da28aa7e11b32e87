/*
 * The mysqld that the tests run: the one that TURNOUT_MYSQLD names, or else the system's MariaDB.
 * Knows its make and version, the options that make it start quickly, and how to install its data.
 */
#ifndef SUPPORT_INSTALLATION_H
#define SUPPORT_INSTALLATION_H

#include "support/command_line.h"

#include <limits.h>
#include <stdbool.h>

struct installation {
    char mysqld[PATH_MAX];
    char base[PATH_MAX];
    char plugins[PATH_MAX];
    bool is_mariadb;
    bool is_mysql8; /* or later */
    int version;    /* 10.11.6 is 101106 */
    bool has_semi_sync;
};

const struct installation *installation(void);

/*
 * SQL that names tx_isolation or tx_read_only, as this server spells them. The text lasts until the
 * calling thread's next call.
 */
const char *installation_spell(const char *sql);

/* Starts `line` with mysqld and the options of every server whose data is in FOLDER/data. */
void installation_command(struct command_line *line, const char *folder);

/* Makes the system tables in FOLDER/data, with a root account that has no password. */
void installation_make_data(const char *folder);

#endif
