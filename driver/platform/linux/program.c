#include "platform/program.h"

#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

static const char *without_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static int is_named(struct dl_phdr_info *module, size_t size, void *name)
{
    (void)size;
    const char *file = without_folder(module->dlpi_name);
    size_t length = strlen(name);
    return strncmp(file, name, length) == 0 && file[length] == '.';
}

bool program_has_module(const char *name)
{
    return dl_iterate_phdr(is_named, (void *)name) != 0;
}

struct search {
    const void *address;
    const char *text;
    bool found;
};

static bool object_holds(const struct dl_phdr_info *object, const void *address)
{
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        uintptr_t offset = (uintptr_t)address - object->dlpi_addr - segment->p_vaddr;
        if (segment->p_type == PT_LOAD && offset < segment->p_memsz)
            return true;
    }
    return false;
}

/* Not memmem, which a sanitized program would fault for reading between its constants. */
__attribute__((no_sanitize_address)) static bool has_text(const char *bytes, size_t size,
                                                          const char *text)
{
    size_t length = strlen(text);
    for (size_t start = 0; start + length <= size; start++) {
        size_t same = 0;
        while (same < length && bytes[start + same] == text[same])
            same++;
        if (same == length)
            return true;
    }
    return false;
}

static int search_object(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    struct search *search = context;
    if (!object_holds(object, search->address))
        return 0;
    /* A program that has the driver linked into it has the very text that is sought. */
    if (object_holds(object, search->text))
        return 1;
    for (size_t i = 0; i < object->dlpi_phnum && !search->found; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & (PF_R | PF_W)) == PF_R)
            search->found = has_text((const char *)(object->dlpi_addr + segment->p_vaddr),
                                     segment->p_filesz, search->text);
    }
    return 1;
}

bool program_module_has_text(const void *address, const char *text)
{
    struct search search = {address, text, false};
    dl_iterate_phdr(search_object, &search);
    return search.found;
}

const char *program_own_module_name(void)
{
    static const char marker = 0;
    Dl_info module;
    return dladdr(&marker, &module) && module.dli_fname ? without_folder(module.dli_fname) : NULL;
}

int program_process_id(void)
{
    return (int)getpid();
}
