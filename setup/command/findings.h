/* What a check found wrong, each with its fix. A zeroed list is empty. */
#ifndef TURNOUT_COMMAND_FINDINGS_H
#define TURNOUT_COMMAND_FINDINGS_H

#include "command/command.h"

#include <stddef.h>

struct finding {
    enum status status; /* STATUS_OK for a note, which does not change the exit code */
    char *problem;
    const char *fix; /* NULL when the problem's own text gives it */
};

struct findings {
    struct finding *items;
    size_t count;
};

void findings_add(struct findings *findings, enum status status, const char *fix,
                  const char *format, ...) __attribute__((format(printf, 4, 5)));
bool findings_have(const struct findings *findings, const char *problem);
enum status findings_worst(const struct findings *findings);
void findings_free(struct findings *findings);

#endif
