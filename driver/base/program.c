#include "base/program.h"

#include <link.h>
#include <string.h>

static int is_named(struct dl_phdr_info *module, size_t size, void *name)
{
    (void)size;
    const char *slash = strrchr(module->dlpi_name, '/');
    const char *file = slash ? slash + 1 : module->dlpi_name;
    size_t length = strlen(name);
    return strncmp(file, name, length) == 0 && file[length] == '.';
}

bool program_has_module(const char *name)
{
    return dl_iterate_phdr(is_named, (void *)name) != 0;
}
