/* The lines of logFile. Callers pass no password, SQL text or parameter value. */
#ifndef TURNOUT_CLUSTER_LOG_H
#define TURNOUT_CLUSTER_LOG_H

#include "config/config.h"

/* Whether the log, if there is one, can be written. */
bool log_check(const struct config *config, struct error *error);

void log_line(const struct config *config, enum log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
