#include "base/error.h"

#include "platform/cause.h"

#include <stdio.h>
#include <string.h>

const struct error error_no_memory = {.sqlstate = "HY001", .message = "Out of memory"};

static void drop_last_character(char *message, size_t size)
{
    while (size > 0 && (message[size - 1] & 0xC0) == 0x80)
        size--;
    if (size > 0)
        message[size - 1] = '\0';
}

bool error_set_list(struct error *error, const char *sqlstate, const char *format,
                    va_list arguments)
{
    /* Built aside, because the arguments may point into `error` itself. */
    struct error made = {0};
    (void)snprintf(made.sqlstate, sizeof made.sqlstate, "%s", sqlstate);
    if (vsnprintf(made.message, sizeof made.message, format, arguments) >= ERROR_MESSAGE_SIZE)
        drop_last_character(made.message, ERROR_MESSAGE_SIZE - 1);
    if (error)
        *error = made;
    return false;
}

bool error_set(struct error *error, const char *sqlstate, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(error, sqlstate, format, arguments);
    va_end(arguments);
    return false;
}

bool error_set_system(struct error *error, const char *sqlstate, const char *what, int cause)
{
    char text[128];
    return error_set(error, sqlstate, "%s: %s", what, cause_text(cause, text, sizeof text));
}

bool error_set_shortage_or(struct error *error, const char *sqlstate, const char *what, int cause)
{
    return error_set_system(error, cause_is_shortage(cause) ? "HY001" : sqlstate, what, cause);
}

bool error_set_no_memory(struct error *error)
{
    return error_set(error, error_no_memory.sqlstate, "%s", error_no_memory.message);
}

bool error_is(const struct error *error, const char *prefix)
{
    return strncmp(error->sqlstate, prefix, strlen(prefix)) == 0;
}
