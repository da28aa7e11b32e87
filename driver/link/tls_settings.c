#include "link/tls_settings.h"

#include "base/span.h"
#include "platform/cause.h"
#include "platform/folder.h"

#include <openssl/err.h>

enum {
    READ_BUFFER_SIZE = 64 * 1024
};

static const struct {
    const char *name;
    int number;
} versions[] = {
    {"TLSv1", TLS1_VERSION},     {"TLSv1.0", TLS1_VERSION},   {"TLSv1.1", TLS1_1_VERSION},
    {"TLSv1.2", TLS1_2_VERSION}, {"TLSv1.3", TLS1_3_VERSION},
};

const char *tls_take_reason(void)
{
    unsigned long code = ERR_peek_error();
    ERR_clear_error();
    const char *reason = ERR_SYSTEM_ERROR(code) ? cause_text_in_english(ERR_GET_REASON(code))
                                                : ERR_reason_error_string(code);
    return reason ? reason : "unknown cause";
}

static bool refuse_file(const char *key, const char *path, struct error *error)
{
    return error_set(error, "08001", "Cannot use %s=%s: %s", key, path, tls_take_reason());
}

/* Takes the next name off `*list`. Returns its number: 0 at the end, and -1 if it is unknown. */
static int version_take(const char **list)
{
    const char *start = *list + strspn(*list, ", ");
    struct span name = {start, strcspn(start, ", ")};
    *list = start + name.size;
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        if (span_is(name, versions[i].name))
            return versions[i].number;
    }
    return name.size > 0 ? -1 : 0;
}

bool tls_allows_version(const struct link_tls_options *options, int version)
{
    const char *list = options->versions;
    for (int named; list && (named = version_take(&list)) != version;) {
        if (named == 0)
            return false;
    }
    return true;
}

/* The whole range is offered: told to leave a gap, OpenSSL would drop every version above it. */
static bool set_versions(SSL_CTX *context, const char *list, struct error *error)
{
    if (!list) {
        if (SSL_CTX_get_min_proto_version(context) < TLS1_2_VERSION)
            SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
        return true;
    }
    int lowest = TLS1_3_VERSION;
    int highest = 0;
    const char *rest = list;
    for (int named; (named = version_take(&rest)) != 0;) {
        lowest = named < lowest ? named : lowest;
        highest = named > highest ? named : highest;
    }
    if (lowest < 0 || highest == 0)
        return error_set(error, "08001",
                         "TLS-VERSIONS=%s is not a list of TLSv1, TLSv1.1, TLSv1.2 and TLSv1.3",
                         list);

    /* OpenSSL counts the signatures of these versions too weak for any other level. */
    if (lowest < TLS1_2_VERSION)
        SSL_CTX_set_security_level(context, 0);
    SSL_CTX_set_min_proto_version(context, lowest);
    SSL_CTX_set_max_proto_version(context, highest);
    return true;
}

/* OpenSSL keeps TLS 1.3's suites in a list of their own, and each list skips the other's names. */
static bool set_ciphers(SSL_CTX *context, const char *list, struct error *error)
{
    if (!list)
        return true;
    bool has_suites = strstr(list, "TLS_") && SSL_CTX_set_ciphersuites(context, list);
    bool has_older = SSL_CTX_set_cipher_list(context, list);
    ERR_clear_error();
    if (has_suites && !has_older)
        SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION);
    return has_suites || has_older ||
           error_set(error, "08001", "SSLCIPHER=%s names no cipher that OpenSSL knows", list);
}

/* Without this OpenSSL would ask on the application's terminal. */
static int give_key_password(char *place, int size, int writing, void *password)
{
    (void)writing;
    struct span text = span_of(password);
    if (!text.data || text.size > (size_t)size)
        return -1;
    memcpy(place, text.data, text.size);
    return (int)text.size;
}

static bool set_identity(SSL_CTX *context, const struct link_tls_options *options,
                         struct error *error)
{
    /* One file may hold both. */
    const char *certificate =
        options->certificate_file ? options->certificate_file : options->key_file;
    const char *key = options->key_file ? options->key_file : certificate;
    if (!certificate)
        return true;
    SSL_CTX_set_default_passwd_cb(context, give_key_password);
    if (!SSL_CTX_use_certificate_chain_file(context, certificate))
        return refuse_file("SSLCERT", certificate, error);

    SSL_CTX_set_default_passwd_cb_userdata(context, (void *)options->key_password);
    bool loaded = SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) &&
                  SSL_CTX_check_private_key(context);
    SSL_CTX_set_default_passwd_cb_userdata(context, NULL);
    return loaded || error_set(error, "08001",
                               "Cannot use SSLKEY=%s: %s. It must be SSLCERT's key in PEM, with "
                               "TLSKEYPWD set if it is encrypted",
                               key, tls_take_reason());
}

/* OpenSSL opens a folder only when it verifies, and would then blame the server. */
static bool add_folder(SSL_CTX *context, const char *key, const char *path, struct error *error)
{
    if (!path)
        return true;
    int cause = folder_check(path);
    if (cause)
        return error_set(error, "08001", "Cannot use %s=%s: %s", key, path,
                         cause_text_in_english(cause));
    return SSL_CTX_load_verify_dir(context, path) || refuse_file(key, path, error);
}

static bool set_revocations(SSL_CTX *context, const struct link_tls_options *options,
                            struct error *error)
{
    X509_STORE *store = SSL_CTX_get_cert_store(context);
    if (options->crl_file) {
        X509_LOOKUP *lookup = X509_STORE_add_lookup(store, X509_LOOKUP_file());
        if (!lookup || X509_load_crl_file(lookup, options->crl_file, X509_FILETYPE_PEM) <= 0)
            return refuse_file("SSLCRL", options->crl_file, error);
    }
    if (options->crl_file || options->crl_folder)
        X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL);
    return add_folder(context, "SSLCRLPATH", options->crl_folder, error);
}

static bool set_trust(SSL_CTX *context, const struct link_tls_options *options, struct error *error)
{
    if (!tls_verifies(options))
        return true;
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    if (options->ca_file && !SSL_CTX_load_verify_file(context, options->ca_file))
        return refuse_file("SSLCA", options->ca_file, error);
    /* A chain that stopped short of its root would escape the root's revocation list. */
    if (options->ca_may_be_own && !options->crl_file && !options->crl_folder)
        X509_STORE_set_flags(SSL_CTX_get_cert_store(context), X509_V_FLAG_PARTIAL_CHAIN);
    if (!options->ca_file && !options->ca_folder && !SSL_CTX_set_default_verify_paths(context))
        return error_set(error, "08001", "Cannot read the system's CA store: %s. Set SSLCA",
                         tls_take_reason());
    return add_folder(context, "SSLCAPATH", options->ca_folder, error) &&
           set_revocations(context, options, error);
}

/*
 * Some servers do not take OpenSSL's first offer, X25519, and spend a round trip to ask for the
 * slow P-384. From 3.5 the first offer is post-quantum, and is left alone.
 */
static void offer_p256_first(SSL_CTX *context)
{
    if (OpenSSL_version_num() < 0x30500000 &&
        !SSL_CTX_set1_groups_list(context, "P-256:X25519:P-384:P-521:X448"))
        ERR_clear_error();
}

SSL_CTX *tls_context_create(const struct link_tls_options *options, struct error *error)
{
    ERR_clear_error();
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    if (!context) {
        error_set(error, "HY001", "Cannot set up TLS: %s", tls_take_reason());
        return NULL;
    }
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    offer_p256_first(context);
    SSL_CTX_set_read_ahead(context, 1);
    SSL_CTX_set_default_read_buffer_len(context, READ_BUFFER_SIZE);
    if (set_versions(context, options->versions, error) &&
        set_ciphers(context, options->ciphers, error) && set_identity(context, options, error) &&
        set_trust(context, options, error))
        return context;
    SSL_CTX_free(context);
    return NULL;
}
