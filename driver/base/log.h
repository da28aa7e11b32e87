/* The lines of logFile. Callers pass no password, SQL text or parameter value. */
#ifndef TURNOUT_BASE_LOG_H
#define TURNOUT_BASE_LOG_H

#include "base/error.h"

enum log_level {
    LOG_LEVEL_OFF,
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO, /* the default */
    LOG_LEVEL_DEBUG,
};

struct log {
    char *file; /* NULL for none */
    enum log_level level;
    const char *dsn; /* optional: named in each line */
};

/* Whether the log, if there is one, can be written. */
bool log_check(const struct log *log, struct error *error);

void log_line(const struct log *log, enum log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
