/*
 * How the support library gives up. Its functions return no errors: a server that will not start
 * fails the running test case, or ends a program that has no cases, with the cause.
 */
#ifndef SUPPORT_FAIL_H
#define SUPPORT_FAIL_H

#include <stdarg.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

_Noreturn void support_fail(const char *format, ...) PRINTF_LIKE(1);

/* From now on, failures on the calling thread go to `handler`. Those on others end the program. */
void support_on_failure(void (*handler)(const char *message));

/* calloc and asprintf that fail the test instead of returning NULL. */
void *must_allocate(size_t size) __attribute__((returns_nonnull));
char *must_format(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

char *must_format_list(const char *format, va_list arguments) __attribute__((returns_nonnull));

/* snprintf that fails the test instead of truncating. */
void must_print(char *out, size_t size, const char *format, ...) PRINTF_LIKE(3);

/* The first value of rows printed as text. `origin` names them in a failure. */
long long must_parse_integer(const char *text, const char *origin);

#endif
