#include "cluster/log.h"

#include "config/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* Opened for each line: lines are rare, and the file can then be rotated at any time. */
static int open_log(const struct config *config)
{
    return open(config->log_file, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK | O_NOCTTY,
                0600);
}

bool log_check(const struct config *config, struct error *error)
{
    if (!config->log_file || config->log_level == LOG_LEVEL_OFF)
        return true;
    int file = open_log(config);
    if (file < 0) {
        error_set_system(error, "08001", config->log_file, errno);
        return error_set(error, "08001", "logFile must name a file that can be written: %s",
                         error->message);
    }
    close(file);
    return true;
}

static size_t format_line(char *line, size_t capacity, const struct config *config,
                          enum log_level level, const char *message)
{
    struct span level_name = key_word(key_find(span_of("logLevel")), level);
    struct timespec now;
    struct tm utc;
    clock_gettime(CLOCK_REALTIME, &now);
    gmtime_r(&now.tv_sec, &utc);
    (void)snprintf(line, capacity, "%04d-%02d-%02dT%02d:%02d:%02d.%03ldZ %.*s [%d] %.64s: %s",
                   utc.tm_year + 1900, utc.tm_mon + 1, utc.tm_mday, utc.tm_hour, utc.tm_min,
                   utc.tm_sec, now.tv_nsec / 1000000, SPAN_ARGS(level_name), (int)getpid(),
                   config->dsn ? config->dsn : "-", message);
    size_t size = strlen(line);
    /* Names and servers' messages must not be able to start a line of their own. */
    for (size_t i = 0; i < size; i++) {
        if ((unsigned char)line[i] < ' ' || line[i] == '\x7F')
            line[i] = ' ';
    }
    line[size] = '\n';
    return size + 1;
}

void log_line(const struct config *config, enum log_level level, const char *format, ...)
{
    if (!config->log_file || level > config->log_level)
        return;
    struct error event;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&event, "01000", format, arguments);
    va_end(arguments);

    char line[ERROR_MESSAGE_SIZE + 192];
    size_t size = format_line(line, sizeof line, config, level, event.message);
    int file = open_log(config);
    if (file < 0)
        return;
    while (write(file, line, size) < 0 && errno == EINTR)
        continue;
    close(file);
}
