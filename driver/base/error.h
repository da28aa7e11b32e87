/* One error or warning, in the terms that ODBC reports it. Making one never allocates. */
#ifndef TURNOUT_BASE_ERROR_H
#define TURNOUT_BASE_ERROR_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    ERROR_MESSAGE_SIZE = 1024
};

struct error {
    char sqlstate[6];
    bool from_server; /* `native` is then the server's error number */
    int32_t native;
    char message[ERROR_MESSAGE_SIZE]; /* UTF-8; a longer one is cut between characters */
};

extern const struct error error_no_memory;

/*
 * These return false, so that a failing function can end with `return error_set(...)`. They take a
 * NULL `error`, for a caller that needs no reason.
 */
bool error_set(struct error *error, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool error_set_list(struct error *error, const char *sqlstate, const char *format,
                    va_list arguments) __attribute__((format(printf, 3, 0)));
/* "`what`: the system's text for `cause`"; see platform/cause.h. */
bool error_set_system(struct error *error, const char *sqlstate, const char *what, int cause);
/* The same, but HY001 if the process has run out of descriptors, threads or memory. */
bool error_set_shortage_or(struct error *error, const char *sqlstate, const char *what, int cause);
bool error_set_no_memory(struct error *error);

/* Whether the SQLSTATE starts with `prefix`. */
bool error_is(const struct error *error, const char *prefix);

#endif
