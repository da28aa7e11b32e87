#include "base/log.h"

#include "platform/calendar.h"
#include "platform/file.h"
#include "platform/program.h"

#include <stdio.h>
#include <string.h>

bool log_check(const struct log *log, struct error *error)
{
    if (!log->file || log->level == LOG_LEVEL_OFF)
        return true;
    struct file file;
    int cause = file_open_to_append(&file, log->file);
    if (cause) {
        error_set_system(error, "08001", log->file, cause);
        return error_set(error, "08001", "logFile must name a file that can be written: %s",
                         error->message);
    }
    file_close(&file);
    return true;
}

static size_t format_line(char *line, size_t capacity, const struct log *log, enum log_level level,
                          const char *message)
{
    static const char *const names[] = {"off", "error", "warning", "info", "debug"};
    struct calendar_time now = calendar_now_utc();
    (void)snprintf(line, capacity, "%04d-%02d-%02dT%02d:%02d:%02d.%03dZ %s [%d] %.64s: %s",
                   now.year, now.month, now.day, now.hour, now.minute, now.second, now.millisecond,
                   names[level], program_process_id(), log->dsn ? log->dsn : "-", message);
    size_t size = strlen(line);
    /* Names and servers' messages must not be able to start a line of their own. */
    for (size_t i = 0; i < size; i++) {
        if ((unsigned char)line[i] < ' ' || line[i] == '\x7F')
            line[i] = ' ';
    }
    line[size] = '\n';
    return size + 1;
}

void log_line(const struct log *log, enum log_level level, const char *format, ...)
{
    if (!log->file || level > log->level)
        return;
    struct error event;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&event, "01000", format, arguments);
    va_end(arguments);

    char line[ERROR_MESSAGE_SIZE + 192];
    size_t size = format_line(line, sizeof line, log, level, event.message);
    /* Opened for each line: lines are rare, and the file can then be rotated at any time. */
    struct file file;
    if (file_open_to_append(&file, log->file) != 0)
        return;
    file_append(&file, line, size);
    file_close(&file);
}
