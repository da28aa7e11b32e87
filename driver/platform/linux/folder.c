#include "platform/folder.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int folder_check(const char *path)
{
    DIR *folder = opendir(path);
    if (!folder)
        return errno;
    closedir(folder);
    return 0;
}

/* Not alphasort, which depends on the locale. */
static int compare_names(const struct dirent **left, const struct dirent **right)
{
    return strcmp((*left)->d_name, (*right)->d_name);
}

bool folder_visit(const char *path,
                  bool (*visit)(void *context, const char *path, const char *name), void *context)
{
    struct dirent **entries = NULL;
    int count = scandir(path, &entries, NULL, compare_names);
    bool goes_on = true;
    for (int i = 0; i < count; i++) {
        char entry_path[PATH_MAX + NAME_MAX + 1];
        (void)snprintf(entry_path, sizeof entry_path, "%s/%s", path, entries[i]->d_name);
        goes_on = goes_on && visit(context, entry_path, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return goes_on;
}
