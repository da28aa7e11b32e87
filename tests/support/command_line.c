#include "support/command_line.h"

#include <stdlib.h>
#include <string.h>

void command_line_add(struct command_line *line, const char *format, ...)
{
    if (line->count + 1 == sizeof line->words / sizeof *line->words)
        support_fail("too many options for %s", line->words[0]);
    va_list arguments;
    va_start(arguments, format);
    line->words[line->count++] = must_format_list(format, arguments);
    va_end(arguments);
    line->words[line->count] = NULL;
}

void command_line_add_all(struct command_line *line, const char *const *words)
{
    for (; words && *words; words++)
        command_line_add(line, "%s", *words);
}

void command_line_drop(struct command_line *line, const char *word)
{
    int kept = 0;
    for (int i = 0; i < line->count; i++) {
        if (strcmp(line->words[i], word) == 0)
            free((char *)line->words[i]);
        else
            line->words[kept++] = line->words[i];
    }
    line->count = kept;
    line->words[kept] = NULL;
}

void command_line_free(struct command_line *line)
{
    while (line->count > 0)
        free((char *)line->words[--line->count]);
}
