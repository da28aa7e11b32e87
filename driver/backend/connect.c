#include "backend/connect.h"

#include "backend/health.h"
#include "backend/set_up.h"

static bool unless_cancelled(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    (void)silent_since;
    const atomic_bool *cancelled = ((struct timed_waiter *)waiter)->cancelled;
    return !cancelled || !*cancelled || call_explain_cancel(why);
}

struct timed_waiter waiter_until(int64_t deadline, const atomic_bool *cancelled)
{
    return (struct timed_waiter){{deadline, unless_cancelled}, cancelled};
}

static struct link_tls_options tls_options(const struct config *config)
{
    static const enum link_tls_mode modes[] = {
        [SSL_MODE_DISABLED] = LINK_TLS_DISABLED,
        [SSL_MODE_PREFERRED] = LINK_TLS_PREFERRED,
        [SSL_MODE_REQUIRED] = LINK_TLS_REQUIRED,
        [SSL_MODE_VERIFY_CA] = LINK_TLS_VERIFY_CA,
        [SSL_MODE_VERIFY_IDENTITY] = LINK_TLS_VERIFY_IDENTITY,
    };
    return (struct link_tls_options){
        .mode = modes[config->ssl_mode],
        .allows_proof = config->ssl_allows_proof,
        .ca_file = config->ssl_ca,
        .ca_may_be_own = config->ssl_ca_may_be_own,
        .ca_folder = config->ssl_ca_path,
        .certificate_file = config->ssl_cert,
        .key_file = config->ssl_key,
        .key_password = config->ssl_key_password,
        .crl_file = config->ssl_crl,
        .crl_folder = config->ssl_crl_path,
        .ciphers = config->ssl_cipher,
        .versions = config->tls_versions,
        .fingerprint = config->tls_fingerprint,
    };
}

static struct link_options link_options(const struct config *config, const char *database)
{
    return (struct link_options){
        .user = config->user,
        .password = config->password,
        .later_passwords = {config->second_password, config->third_password},
        .database = database[0] != '\0' ? database : NULL,
        .attributes = config->connection_attributes,
        .tls = tls_options(config),
        .default_auth = config->default_auth,
        .allowed_auth = config->allowed_auth,
        .server_key_file = config->server_key_file,
        .fetch_server_key = config->get_server_public_key,
        .allow_cleartext = config->enable_cleartext,
        .allow_expired_password = config->can_handle_expired_password,
        .allow_local_files = config->enable_local_infile,
        .local_files_folder = config->local_infile_folder,
        .compress = config->compress,
        .found_rows = config->found_rows,
        .ignore_space = config->ignore_space,
        .interactive = config->interactive,
        .multi_statements = config->multi_statements,
    };
}

static enum link_attempt open_backend(struct backend **backend, const struct connect_plan *plan,
                                      const struct address *address, struct waiter *waiter,
                                      struct error *error)
{
    int64_t started_at = clock_now();
    struct link_options options = link_options(plan->config, plan->database);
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
    enum error_meaning meaning = dialect_error_meaning(&backend->session.traits.server, error);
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
    if (result == CONNECT_UNFIT &&
        dialect_error_meaning(&backend->session.traits.server, error) == MEANS_STATEMENT_FAILED)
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
