#include "support/fail.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local void (*failure_handler)(const char *message);

void support_on_failure(void (*handler)(const char *message))
{
    failure_handler = handler;
}

void support_fail(const char *format, ...)
{
    char message[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (failure_handler)
        failure_handler(message);
    fflush(stdout);
    fprintf(stderr, "FAILED: %s\n", message);
    /* Other threads may still be at work, so no exit handlers: the sandbox's keeper cleans up. */
    _Exit(EXIT_FAILURE);
}

void *must_allocate(size_t size)
{
    void *memory = calloc(1, size);
    if (!memory)
        support_fail("out of memory for %zu bytes", size);
    return memory;
}

char *must_format_list(const char *format, va_list arguments)
{
    char *text;
    if (vasprintf(&text, format, arguments) < 0)
        support_fail("cannot format \"%s\"", format);
    return text;
}

char *must_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = must_format_list(format, arguments);
    va_end(arguments);
    return text;
}

void must_print(char *out, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(out, size, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= size)
        support_fail("\"%s\" does not fit in %zu bytes", format, size);
}

long long must_parse_integer(const char *text, const char *origin)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    if (end == text || !strchr(",;", *end))
        support_fail("%s gave \"%s\", not an integer", origin, text);
    return value;
}
