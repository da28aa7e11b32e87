/* One server with two databases that start alike: the driver's, and its twin. */
#ifndef DIFFERENTIAL_STAGE_H
#define DIFFERENTIAL_STAGE_H

#include "twin.h"

#define DRIVEN_DATABASE "driven"
#define TWIN_DATABASE "twin"

struct stage {
    struct server *server;
    const char *driver; /* its path */
    const char *keys;   /* more for the connection string */
    MYSQL *observer;    /* reads uncommitted rows, so that neither side's session is disturbed */
    MYSQL *blocker;     /* keeps the rows of both tables `held` locked */
    long long limit;    /* on prepared statements; -1 if lifted */
};

struct stage stage_start(const char *driver, const char *keys);
void stage_stop(struct stage *stage);

/* Puts the tables and the server's limit back as they began. */
void stage_reset(struct stage *stage);

void stage_limit_prepares(struct stage *stage, enum prepare_limit limit);
/* Lifts the limit for the twin's sake, or puts it back. */
void stage_suspend_limit(struct stage *stage, bool suspends);

/* Every table, or those that `sql` names if it is not NULL. */
void stage_read_tables(struct stage *stage, const char *database, const char *sql,
                       struct outcome *outcome);

#endif
