/*
 * Debian's iODBC, 3.52.9, neither says what it is nor asks what a driver's wide text is. Where it
 * is linked into a program, as in its own iodbctest, it exports no symbol either. What every copy
 * has is the start of its messages, so the calling program or library is searched for that.
 */
#include "api/caller.h"

#include "platform/program.h"

#include <stdatomic.h>

static const char mark[] = "[iODBC][Driver Manager]";

enum driver_manager manager_at(const void *address)
{
    /* A manager may make an environment for each connection. */
    static _Atomic(const void *) last_unixodbc;
    if (address == last_unixodbc)
        return MANAGER_UNIXODBC;
    if (program_module_has_text(address, mark))
        return MANAGER_IODBC;
    last_unixodbc = address;
    return MANAGER_UNIXODBC;
}
