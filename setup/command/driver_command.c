/* turnout driver: odbcinst.ini.in, filled in for wherever the libraries lie now. */
#include "command/output.h"
#include "driver_entry.h"

#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

static const char placeholder[] = "@TURNOUT_LIBRARY_FOLDER@";

/* Beside this program in a build tree; else where installing put them. */
static bool find_libraries(char folder[PATH_MAX])
{
    static const char *const places[] = {".", LIBRARIES_FROM_PROGRAM};
    char program[PATH_MAX], path[2 * PATH_MAX];
    if (!realpath("/proc/self/exe", program))
        return false;
    const char *own = dirname(program);
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        (void)snprintf(path, sizeof path, "%s/%s/libturnout.so", own, places[i]);
        if (access(path, R_OK) == 0)
            return realpath(dirname(path), folder);
    }
    return false;
}

enum status run_driver(const struct arguments *arguments)
{
    (void)arguments;
    char folder[PATH_MAX];
    if (!find_libraries(folder))
        return complain("libturnout.so is neither beside this program nor in %s from it",
                        LIBRARIES_FROM_PROGRAM);
    const char *rest = DRIVER_ENTRY;
    for (const char *at; (at = strstr(rest, placeholder)); rest = at + strlen(placeholder))
        printf("%.*s%s", (int)(at - rest), rest, folder);
    printf("%s", rest);
    return STATUS_OK;
}
