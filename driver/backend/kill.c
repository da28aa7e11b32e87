#include "backend/kill.h"

#include "backend/connect.h"

#include <inttypes.h>

#define KILL_LINK_TIME (1 * SECOND)

enum {
    KILL_MAX_LINKS = 8 /* behind a balancer, each new link may reach another server */
};

struct identity_check {
    const char *expected;
    bool differs;
};

static void compare_identity(void *context, const struct wire_columns *columns,
                             const struct span *cells)
{
    (void)columns;
    struct identity_check *check = context;
    struct span found = cells[0];
    if (found.size >= SERVER_IDENTITY_SIZE)
        found.size = SERVER_IDENTITY_SIZE - 1;
    check->differs = !span_equals(found, span_of(check->expected));
}

static enum kill_result kill_from(struct backend *side, const struct backend *backend)
{
    struct identity_check check = {backend->identity, false};
    if ((backend->keeps_server && backend_tell(side, "SET " KEEP_SERVER_SQL) != LINK_DONE) ||
        (backend->identity[0] != '\0' &&
         backend_ask(side, "SELECT " SERVER_IDENTITY_SQL, compare_identity, &check) != LINK_DONE))
        return KILL_FAILED;
    if (check.differs)
        return KILL_MISDIRECTED;
    return backend_tell(side, "KILL QUERY %" PRIu32,
                        backend->session.traits.server.connection_id) == LINK_DONE
               ? KILL_SENT
               : KILL_FAILED;
}

static enum kill_result kill_over_new_link(const struct backend *backend)
{
    struct waiter waiter = {.deadline = clock_deadline(KILL_LINK_TIME + 4 * backend->opening_took)};
    struct backend *side = NULL;
    struct error error;
    enum link_attempt attempt = connect_beside(&side, backend, &waiter, &error);
    if (attempt != LINK_OPENED)
        return attempt == LINK_UNREACHABLE ? KILL_UNREACHABLE : KILL_FAILED;
    enum kill_result result = kill_from(side, backend);
    backend_close(side);
    return result;
}

enum kill_result kill_query(const struct backend *backend)
{
    if (backend_is_inherited(backend) || backend->session.traits.server.connection_id == 0)
        return KILL_FAILED;
    enum kill_result result = KILL_MISDIRECTED;
    for (int links = 0; links < KILL_MAX_LINKS && result == KILL_MISDIRECTED; links++)
        result = kill_over_new_link(backend);
    return result;
}
