/* A command line under construction, which owns its words. Zeroed, it is empty. */
#ifndef SUPPORT_COMMAND_LINE_H
#define SUPPORT_COMMAND_LINE_H

#include "support/fail.h"

struct command_line {
    const char *words[128]; /* ending in NULL */
    int count;
};

void command_line_add(struct command_line *line, const char *format, ...) PRINTF_LIKE(2);
/* `words` end in NULL, or are NULL. */
void command_line_add_all(struct command_line *line, const char *const *words);
void command_line_drop(struct command_line *line, const char *word);
void command_line_free(struct command_line *line);

#endif
