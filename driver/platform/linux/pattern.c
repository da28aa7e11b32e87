#include "platform/pattern.h"

#include <regex.h>
#include <stdlib.h>

struct pattern {
    regex_t compiled;
};

enum pattern_check pattern_check(const char *expression)
{
    regex_t compiled;
    int result = regcomp(&compiled, expression, REG_EXTENDED | REG_NOSUB);
    if (result != 0)
        return result == REG_ESPACE ? PATTERN_NO_MEMORY : PATTERN_INVALID;
    regfree(&compiled);
    return PATTERN_VALID;
}

struct pattern *pattern_compile(const char *expression)
{
    struct pattern *pattern = malloc(sizeof *pattern);
    if (pattern && regcomp(&pattern->compiled, expression, REG_EXTENDED) == 0)
        return pattern;
    free(pattern);
    return NULL;
}

void pattern_free(struct pattern *pattern)
{
    if (pattern)
        regfree(&pattern->compiled);
    free(pattern);
}

bool pattern_matches_whole(const struct pattern *pattern, const char *text, size_t size)
{
    regmatch_t match;
    return regexec(&pattern->compiled, text, 1, &match, 0) == 0 && match.rm_so == 0 &&
           (size_t)match.rm_eo == size;
}
