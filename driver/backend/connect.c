#include "backend/connect.h"

#include "backend/apply.h"
#include "backend/health.h"

static bool unless_cancelled(struct waiter *waiter, int64_t silent_since, struct error *why)
{
    (void)silent_since;
    const atomic_bool *cancelled = ((struct dial_waiter *)waiter)->cancelled;
    return !cancelled || !*cancelled || call_explain_cancel(why);
}

struct dial_waiter dial_waiter_until(int64_t deadline, const atomic_bool *cancelled)
{
    return (struct dial_waiter){{deadline, unless_cancelled}, cancelled};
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

static enum link_attempt open_lane(struct lane **lane, const struct dial_plan *plan,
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
    *lane = lane_create(link, plan->host, plan->config);
    if (!*lane) {
        error_set_no_memory(error);
        return LINK_GIVE_UP;
    }
    (*lane)->opening_took = (*lane)->opened_at - started_at;
    session_set_database(&(*lane)->settings, span_of(plan->database));
    return LINK_OPENED;
}

enum link_attempt dial_beside(struct lane **lane, const struct lane *beside, struct waiter *waiter,
                              struct error *error)
{
    struct dial_plan plan = {.config = beside->config, .host = beside->host, .database = ""};
    return open_lane(lane, &plan, link_peer(beside->link), waiter, error);
}

enum dial_result dial_judge(const struct lane *lane, enum link_status status, struct error *error)
{
    if (status == LINK_DONE)
        return DIAL_OPENED;
    *error = lane->error;
    if (error_is(error, "HY001") ||
        (error->from_server && error->native == SERVER_ERROR_UNKNOWN_DATABASE))
        return DIAL_GIVE_UP;
    enum error_meaning meaning = dialect_error_meaning(&lane->traits.server, error);
    bool is_up = meaning == MEANS_STATEMENT_FAILED || meaning == MEANS_MAYBE_DEMOTED;
    return status == LINK_REFUSED && is_up ? DIAL_UNFIT : DIAL_DOWN;
}

enum dial_result dial_judge_writable(const struct lane *lane, struct error *error)
{
    lane->host->read_only_at = lane->server_read_only ? clock_now() : 0;
    if (!lane->server_read_only)
        return DIAL_OPENED;
    error_set(error, "08001", "it is read-only");
    return DIAL_UNFIT;
}

static enum dial_result vet(struct lane *lane, const struct dial_plan *plan, struct error *error)
{
    enum dial_result result = dial_judge(lane, carry_set_up(lane, plan->database), error);
    /* A mistake in INITSTMT or sessionVariables would be one on every host. */
    if (result == DIAL_UNFIT &&
        dialect_error_meaning(&lane->traits.server, error) == MEANS_STATEMENT_FAILED)
        return DIAL_GIVE_UP;
    if (result == DIAL_OPENED)
        result = dial_judge(lane, health_check_galera(lane), error);
    if (result == DIAL_OPENED && plan->needs_writable)
        result = dial_judge_writable(lane, error);
    return result;
}

static enum dial_result dial_address(struct lane **lane, const struct dial_plan *plan,
                                     const struct address *address, struct waiter *waiter,
                                     struct error *error)
{
    enum link_attempt attempt = open_lane(lane, plan, address, waiter, error);
    if (attempt == LINK_DOUBTED)
        return DIAL_UNFIT;
    if (attempt != LINK_OPENED)
        return attempt == LINK_GIVE_UP ? DIAL_GIVE_UP : DIAL_DOWN;
    enum dial_result result = vet(*lane, plan, error);
    if (result != DIAL_OPENED) {
        lane_close(*lane);
        *lane = NULL;
    }
    return result;
}

enum dial_result dial_host(struct lane **lane, const struct dial_plan *plan, struct waiter *waiter,
                           struct error *error)
{
    *lane = NULL;
    struct link_addresses addresses;
    if (!resolve_host(plan->host->spec.name, plan->host->spec.port, waiter, &addresses, error))
        return error_is(error, "HY001") ? DIAL_GIVE_UP : DIAL_DOWN;

    int64_t deadline = waiter->deadline;
    enum dial_result best = DIAL_DOWN;
    for (size_t i = 0; i < addresses.count && (best == DIAL_DOWN || best == DIAL_UNFIT); i++) {
        /* Each address gets a share, so that a silent one cannot use all the time. */
        int64_t now = clock_now();
        if (deadline != NO_DEADLINE)
            waiter->deadline = now + (deadline - now) / (int64_t)(addresses.count - i);
        struct error cause;
        enum dial_result result = dial_address(lane, plan, &addresses.items[i], waiter, &cause);
        if (result == DIAL_DOWN && best == DIAL_UNFIT)
            continue;
        best = result;
        if (result != DIAL_OPENED)
            *error = cause;
    }
    waiter->deadline = deadline;
    return best;
}
