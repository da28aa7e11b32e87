#include "support/footprint.h"

#include "support/fail.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int entries_in(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        support_fail("cannot list %s", path);
    int count = 0;
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

int footprint_descriptors(void)
{
    return entries_in("/proc/self/fd") - 1; /* the listing's own */
}

int footprint_threads(void)
{
    return entries_in("/proc/self/task");
}

long footprint_kib(const char *name)
{
    FILE *status = fopen("/proc/self/status", "re");
    if (!status)
        support_fail("cannot read /proc/self/status");
    size_t size = strlen(name);
    long kib = -1;
    for (char line[256]; fgets(line, sizeof line, status);)
        if (strncmp(line, name, size) == 0 && line[size] == ':')
            kib = strtol(line + size + 1, NULL, 10);
    fclose(status);
    if (kib < 0)
        support_fail("/proc/self/status has no %s", name);
    return kib;
}
