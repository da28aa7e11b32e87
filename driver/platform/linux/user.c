#include "platform/user.h"

#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *user_variable(const char *name)
{
    return getenv(name);
}

const char *user_trusted_variable(const char *name)
{
    return secure_getenv(name);
}

bool user_home_folder(char *path, size_t capacity)
{
    struct passwd entry, *found = NULL;
    char storage[4096];
    (void)getpwuid_r(getuid(), &entry, storage, sizeof storage, &found);
    if (found)
        (void)snprintf(path, capacity, "%s", found->pw_dir);
    return found != NULL;
}
