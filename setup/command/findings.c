#include "command/findings.h"

#include "command/output.h"

#include <stdlib.h>

void findings_add(struct findings *findings, enum status status, const char *fix,
                  const char *format, ...)
{
    struct error text;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&text, "", format, arguments);
    va_end(arguments);
    findings->items =
        or_exit(realloc(findings->items, (findings->count + 1) * sizeof *findings->items));
    findings->items[findings->count++] =
        (struct finding){status, or_exit(strdup(text.message)), fix};
}

bool findings_have(const struct findings *findings, const char *problem)
{
    for (size_t i = 0; i < findings->count; i++) {
        if (strcmp(findings->items[i].problem, problem) == 0)
            return true;
    }
    return false;
}

enum status findings_worst(const struct findings *findings)
{
    enum status worst = STATUS_OK;
    for (size_t i = 0; i < findings->count; i++) {
        if (findings->items[i].status > worst)
            worst = findings->items[i].status;
    }
    return worst;
}

void findings_free(struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++)
        free(findings->items[i].problem);
    free(findings->items);
    *findings = (struct findings){0};
}
