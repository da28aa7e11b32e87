/*
 * Debian's iODBC, 3.52.9, neither says what it is nor asks what a driver's wide text is. Where it
 * is linked into a program, as in its own iodbctest, it exports no symbol either. What every copy
 * has is the start of its messages, so the calling program or library is searched for that.
 */
#include "api/caller.h"

#include <link.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

static const char mark[] = "[iODBC][Driver Manager]";

struct search {
    const void *address;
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
__attribute__((no_sanitize_address)) static bool has_mark(const char *bytes, size_t size)
{
    size_t length = sizeof mark - 1;
    for (size_t start = 0; start + length <= size; start++) {
        size_t same = 0;
        while (same < length && bytes[start + same] == mark[same])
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
    /* A program that has the driver linked into it has the mark above. */
    if (object_holds(object, mark))
        return 1;
    for (size_t i = 0; i < object->dlpi_phnum && !search->found; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & (PF_R | PF_W)) == PF_R)
            search->found =
                has_mark((const char *)(object->dlpi_addr + segment->p_vaddr), segment->p_filesz);
    }
    return 1;
}

enum driver_manager manager_at(const void *address)
{
    /* A manager may make an environment for each connection. */
    static _Atomic(const void *) last_unixodbc;
    if (address == last_unixodbc)
        return MANAGER_UNIXODBC;
    struct search search = {address, false};
    dl_iterate_phdr(search_object, &search);
    if (search.found)
        return MANAGER_IODBC;
    last_unixodbc = address;
    return MANAGER_UNIXODBC;
}
