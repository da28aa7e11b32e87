#include "backend/connect.h"

#include "backend/health.h"
#include "backend/set_up.h"

static enum link_attempt open_backend(struct backend **backend, const struct connect_plan *plan,
                                      const struct address *address, struct waiter *waiter,
                                      struct error *error)
{
    int64_t started_at = clock_now();
    struct link_options options = plan->config->link;
    options.database = plan->database[0] != '\0' ? plan->database : NULL;
    struct link *link = NULL;
    enum link_attempt attempt =
        link_open(&link, plan->host->spec.name, address, &options, waiter, error);
    if (attempt == LINK_BAD_TICKET) {
        options.tls.forgoes_ticket = true;
        attempt = link_open(&link, plan->host->spec.name, address, &options, waiter, error);
    }
    if (attempt != LINK_OPENED)
        return attempt;
    *backend = backend_create(link, plan->host, plan->config);
    if (!*backend) {
        error_set_no_memory(error);
        return LINK_GIVE_UP;
    }
    (*backend)->opening_took = (*backend)->opened_at - started_at;
    session_settings_set_database(&(*backend)->session.settings, span_of(plan->database));
    return LINK_OPENED;
}

enum link_attempt connect_beside(struct backend **backend, const struct backend *beside,
                                 struct waiter *waiter, struct error *error)
{
    struct connect_plan plan = {.config = beside->config, .host = beside->host, .database = ""};
    return open_backend(backend, &plan, link_peer(beside->link), waiter, error);
}

enum connect_result connect_judge(const struct backend *backend, enum link_status status,
                                  struct error *error)
{
    if (status == LINK_DONE)
        return CONNECT_OPENED;
    *error = backend->error;
    if (error_is(error, "HY001") ||
        (error->from_server && error->native == SERVER_ERROR_UNKNOWN_DATABASE))
        return CONNECT_GIVE_UP;
    enum error_meaning meaning = backend_error_meaning(backend);
    bool is_up = meaning == MEANS_STATEMENT_FAILED || meaning == MEANS_MAYBE_DEMOTED;
    return status == LINK_REFUSED && is_up ? CONNECT_UNFIT : CONNECT_DOWN;
}

enum connect_result connect_check_writable(const struct backend *backend, struct error *error)
{
    host_note_read_only(backend->host, backend->server_read_only);
    if (!backend->server_read_only)
        return CONNECT_OPENED;
    error_set(error, "08001", "it is read-only");
    return CONNECT_UNFIT;
}

static enum connect_result vet(struct backend *backend, const struct connect_plan *plan,
                               struct error *error)
{
    enum connect_result result =
        connect_judge(backend, set_up_session(backend, plan->database), error);
    /* A mistake in INITSTMT or sessionVariables would be one on every host. */
    if (result == CONNECT_UNFIT && backend_error_meaning(backend) == MEANS_STATEMENT_FAILED)
        return CONNECT_GIVE_UP;
    if (result == CONNECT_OPENED)
        result = connect_judge(backend, health_check_galera(backend), error);
    if (result == CONNECT_OPENED && plan->needs_writable)
        result = connect_check_writable(backend, error);
    return result;
}

static enum connect_result connect_to_address(struct backend **backend,
                                              const struct connect_plan *plan,
                                              const struct address *address, struct waiter *waiter,
                                              struct error *error)
{
    enum link_attempt attempt = open_backend(backend, plan, address, waiter, error);
    if (attempt == LINK_DOUBTED)
        return CONNECT_UNFIT;
    if (attempt != LINK_OPENED)
        return attempt == LINK_GIVE_UP ? CONNECT_GIVE_UP : CONNECT_DOWN;
    enum connect_result result = vet(*backend, plan, error);
    if (result != CONNECT_OPENED) {
        backend_close(*backend);
        *backend = NULL;
    }
    return result;
}

enum connect_result connect_to_host(struct backend **backend, const struct connect_plan *plan,
                                    struct waiter *waiter, struct error *error)
{
    *backend = NULL;
    struct link_addresses addresses;
    if (!resolve_host(plan->host->spec.name, plan->host->spec.port, waiter, &addresses, error))
        return error_is(error, "HY001") ? CONNECT_GIVE_UP : CONNECT_DOWN;

    int64_t deadline = waiter->deadline;
    enum connect_result best = CONNECT_DOWN;
    for (size_t i = 0; i < addresses.count && (best == CONNECT_DOWN || best == CONNECT_UNFIT);
         i++) {
        /* Each address gets a share, so that a silent one cannot use all the time. */
        int64_t now = clock_now();
        if (deadline != NO_DEADLINE)
            waiter->deadline = now + (deadline - now) / (int64_t)(addresses.count - i);
        struct error cause;
        enum connect_result result =
            connect_to_address(backend, plan, &addresses.items[i], waiter, &cause);
        if (result == CONNECT_DOWN && best == CONNECT_UNFIT)
            continue;
        best = result;
        if (result != CONNECT_OPENED)
            *error = cause;
    }
    waiter->deadline = deadline;
    return best;
}
