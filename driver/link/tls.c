#include "link/tls.h"

#include "link/tls_cache.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

struct tls {
    SSL *connection;
    struct socket *socket;
    const struct link_tls_options *options;
    const char *host; /* valid until the handshake ends */
    struct tls_key key;
    bool offers_ticket;
    bool may_await_proof;
    bool is_self_signed;
    int verdict;  /* why the certificate was refused */
    bool blocked; /* OpenSSL's last call on the socket moved nothing */
    bool has_read;
    const char *fault;
    char description[96];
};

struct fingerprint {
    const EVP_MD *algorithm;
    unsigned char digest[EVP_MAX_MD_SIZE];
};

/* Hexadecimal, with or without colons and a prefix like "sha256:". Its length names the digest. */
static bool fingerprint_parse(const char *text, struct fingerprint *fingerprint)
{
    static const EVP_MD *(*const algorithms[])(void) = {EVP_sha1, EVP_sha224, EVP_sha256,
                                                        EVP_sha384, EVP_sha512};
    if (span_starts_with(span_of(text), "sha") && strchr(text, ':'))
        text = strchr(text, ':') + 1;
    size_t size = 0;
    if (!OPENSSL_hexstr2buf_ex(fingerprint->digest, sizeof fingerprint->digest, &size, text, ':')) {
        ERR_clear_error();
        return false;
    }
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        fingerprint->algorithm = algorithms[i]();
        if ((size_t)EVP_MD_get_size(fingerprint->algorithm) == size)
            return true;
    }
    return false;
}

static bool fingerprint_check(const struct tls *tls, struct error *error)
{
    struct fingerprint pinned;
    if (!tls->options->fingerprint)
        return true;
    const X509 *certificate = SSL_get0_peer_certificate(tls->connection);
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    char text[3 * EVP_MAX_MD_SIZE] = "unknown";
    if (certificate && fingerprint_parse(tls->options->fingerprint, &pinned) &&
        X509_digest(certificate, pinned.algorithm, digest, &size)) {
        if (memcmp(digest, pinned.digest, size) == 0)
            return true;
        OPENSSL_buf2hexstr_ex(text, sizeof text, NULL, digest, size, ':');
    }
    return error_set(error, "08001",
                     "The server's certificate is not the one pinned by TLSPEERFP: its "
                     "fingerprint is %s",
                     text);
}

bool tls_options_check(const struct link_tls_options *options, struct error *error)
{
    struct fingerprint pinned;
    if (options->fingerprint && options->mode == LINK_TLS_DISABLED)
        return error_set(error, "08001", "TLSPEERFP cannot be checked under SSLMODE=DISABLED");
    if (options->fingerprint && !fingerprint_parse(options->fingerprint, &pinned))
        return error_set(error, "08001",
                         "TLSPEERFP must be a certificate's SHA-1 or SHA-2 digest in hexadecimal");
    if ((options->crl_file || options->crl_folder) && options->mode != LINK_TLS_DISABLED &&
        !tls_verifies(options))
        return error_set(error, "08001",
                         "SSLCRL and SSLCRLPATH need SSLMODE=VERIFY_CA or VERIFY_IDENTITY");
    return true;
}

/* OpenSSL's own socket BIO calls write, which raises SIGPIPE. */
static int bio_write(BIO *bio, const char *data, size_t size, size_t *written)
{
    struct tls *tls = BIO_get_data(bio);
    BIO_clear_retry_flags(bio);
    *written = socket_send(tls->socket, data, size);
    tls->blocked = *written == 0;
    if (tls->blocked)
        BIO_set_retry_write(bio);
    return !tls->blocked;
}

/* The socket's end is shown as a pause, and found by the caller in `ended`. */
static int bio_read(BIO *bio, char *data, size_t size, size_t *taken)
{
    struct tls *tls = BIO_get_data(bio);
    BIO_clear_retry_flags(bio);
    /* One read for each call, or endless empty records would keep the waiter from its tick. */
    *taken = tls->has_read ? 0 : socket_receive(tls->socket, data, size);
    tls->has_read = true;
    tls->blocked = *taken == 0;
    if (tls->blocked)
        BIO_set_retry_read(bio);
    return !tls->blocked;
}

static long bio_control(BIO *bio, int command, long number, void *pointer)
{
    (void)bio;
    (void)number;
    (void)pointer;
    return command == BIO_CTRL_FLUSH;
}

static const BIO_METHOD *bio_method(void)
{
    static _Atomic(BIO_METHOD *) shared;
    BIO_METHOD *known = shared;
    if (known)
        return known;
    BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "Turnout socket");
    if (!method)
        return NULL;
    BIO_meth_set_write_ex(method, bio_write);
    BIO_meth_set_read_ex(method, bio_read);
    BIO_meth_set_ctrl(method, bio_control);
    if (atomic_compare_exchange_strong(&shared, &known, method))
        return method;
    BIO_meth_free(method);
    return known;
}

static bool attach_socket(struct tls *tls)
{
    const BIO_METHOD *method = bio_method();
    BIO *bio = method ? BIO_new(method) : NULL;
    if (!bio)
        return false;
    BIO_set_data(bio, tls);
    BIO_set_init(bio, 1);
    SSL_set_bio(tls->connection, bio, bio);
    return true;
}

static bool set_name(struct tls *tls)
{
    /* A certificate has neither the final dot of an absolute name nor an address's scope. */
    char name[DNS_NAME_SIZE];
    size_t size = strcspn(tls->host, "%");
    size -= size > 1 && tls->host[size - 1] == '.';
    (void)snprintf(name, sizeof name, "%.*s", (int)size, tls->host);

    bool is_numeric = address_parse(&(struct address){0}, name);
    if (!is_numeric && !SSL_set_tlsext_host_name(tls->connection, name))
        return false;
    if (tls->options->mode != LINK_TLS_VERIFY_IDENTITY)
        return true;
    X509_VERIFY_PARAM *checks = SSL_get0_param(tls->connection);
    X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return is_numeric ? X509_VERIFY_PARAM_set1_ip_asc(checks, name)
                      : X509_VERIFY_PARAM_set1_host(checks, name, 0);
}

/*
 * A certificate that MariaDB makes for itself names no host, and is valid from the moment that the
 * server started, by the server's clock.
 */
static bool proof_can_excuse(const struct tls *tls, int fault)
{
    return tls->may_await_proof && tls->is_self_signed &&
           (fault == X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT ||
            fault == X509_V_ERR_HOSTNAME_MISMATCH || fault == X509_V_ERR_IP_ADDRESS_MISMATCH ||
            fault == X509_V_ERR_CERT_NOT_YET_VALID);
}

static int judge_certificate(int has_passed, X509_STORE_CTX *check)
{
    if (has_passed)
        return 1;
    const SSL *connection = X509_STORE_CTX_get_ex_data(check, SSL_get_ex_data_X509_STORE_CTX_idx());
    struct tls *tls = BIO_get_data(SSL_get_rbio(connection));
    int fault = X509_STORE_CTX_get_error(check);
    tls->is_self_signed |= fault == X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT;
    if (proof_can_excuse(tls, fault))
        return 1;
    tls->verdict = fault;
    return 0;
}

static bool names_whom_to_trust(const struct link_tls_options *options)
{
    return options->ca_file || options->ca_folder || options->crl_file || options->crl_folder;
}

struct tls *tls_create(struct socket *socket, const struct link_tls_options *options,
                       const char *host, const struct address *address, bool can_prove,
                       struct error *error)
{
    struct tls *tls = calloc(1, sizeof *tls);
    if (!tls) {
        error_set_no_memory(error);
        return NULL;
    }
    tls->socket = socket;
    tls->options = options;
    tls->host = address_is_unix_socket(address) && host[0] == '/' ? "localhost" : host;
    tls->may_await_proof = can_prove && options->allows_proof;
    tls->connection =
        tls_cache_open(options, tls->host, address, tls->may_await_proof, &tls->key, error);
    if (tls->connection && attach_socket(tls) && set_name(tls)) {
        tls->offers_ticket = SSL_get_session(tls->connection) != NULL;
        if (tls_verifies(options))
            SSL_set_verify(tls->connection, SSL_VERIFY_PEER, judge_certificate);
        return tls;
    }
    if (tls->connection)
        error_set(error, "HY001", "Cannot set up TLS: %s", tls_take_reason());
    tls_free(tls);
    return NULL;
}

void tls_free(struct tls *tls)
{
    if (tls)
        SSL_free(tls->connection);
    free(tls);
}

static void call_begin(struct tls *tls)
{
    tls->blocked = tls->has_read = false;
}

/* After a call that gave nothing: tells a pause from a fault. */
static void call_fell_short(struct tls *tls)
{
    if (tls->blocked)
        return;
    if (ERR_peek_error() != 0)
        tls->fault = tls_take_reason();
    tls->socket->ended = true;
}

static bool explain_handshake(const struct tls *tls, struct error *error)
{
    int verdict = tls->verdict;
    if (verdict == X509_V_ERR_HOSTNAME_MISMATCH || verdict == X509_V_ERR_IP_ADDRESS_MISMATCH)
        return error_set(error, "08001",
                         "The server's certificate is not for the name %s. Set SERVER to a name "
                         "in it, or SSLMODE=VERIFY_CA to leave names unchecked",
                         tls->host);
    if (verdict == X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT && !names_whom_to_trust(tls->options))
        return error_set(error, "08001",
                         "The server's certificate is not trusted: it is self-signed. Set SSLCA "
                         "to it. Under SSLVERIFY=1 with no verifying SSLMODE, MariaDB 11.4 and "
                         "later can prove such a certificate through PWD, which must not be empty");
    if (verdict != X509_V_OK) {
        bool of_revocation = verdict == X509_V_ERR_CERT_REVOKED ||
                             strstr(X509_verify_cert_error_string(verdict), "CRL");
        return error_set(error, "08001", "The server's certificate is not trusted: %s. %s",
                         X509_verify_cert_error_string(verdict),
                         of_revocation ? "SSLCRL or SSLCRLPATH must hold a current list from each "
                                         "CA, and none may list the certificate"
                                       : "It must be current, and signed by a CA in SSLCA or "
                                         "SSLCAPATH");
    }
    return error_set(error, "08001",
                     "The TLS handshake failed: %s. Set TLS-VERSIONS, SSLCIPHER, SSLCERT and "
                     "SSLKEY to what the server accepts%s",
                     tls->fault ? tls->fault : "the server closed the connection",
                     tls->options->mode == LINK_TLS_PREFERRED ? ", or SSLMODE=DISABLED" : "");
}

bool tls_handshake(struct tls *tls, struct wait *wait, struct error *error)
{
    struct socket *socket = tls->socket;
    socket->may_block = false;
    for (;;) {
        uint64_t before = socket->received;
        call_begin(tls);
        if (SSL_connect(tls->connection) == 1)
            break;
        call_fell_short(tls);
        if (socket->ended)
            return explain_handshake(tls, error);
        enum socket_need need = SSL_want_write(tls->connection) ? SOCKET_ROOM : SOCKET_INPUT;
        if (!wait_continue(wait, socket->received != before, error) ||
            !wait_for(wait, socket_awaited(socket, need), error))
            return false;
    }
    if (!tls_allows_version(tls->options, SSL_version(tls->connection)))
        return error_set(error, "08001", "The server chose %s, which TLS-VERSIONS does not list",
                         SSL_get_version(tls->connection));
    if (tls_verifies(tls->options) && !SSL_get0_peer_certificate(tls->connection))
        return error_set(error, "08001",
                         "The server showed no certificate. Remove the anonymous ciphers from "
                         "SSLCIPHER");
    (void)snprintf(tls->description, sizeof tls->description, "%s %s",
                   SSL_get_version(tls->connection), SSL_get_cipher_name(tls->connection));
    return fingerprint_check(tls, error);
}

/* A resumed session brings no certificate to judge, but remembers the fault that was excused. */
bool tls_awaits_proof(const struct tls *tls)
{
    return tls_verifies(tls->options) &&
           (tls->is_self_signed || SSL_get_verify_result(tls->connection) != X509_V_OK);
}

struct span tls_peer_digest(const struct tls *tls, char *digest)
{
    const X509 *certificate = SSL_get0_peer_certificate(tls->connection);
    unsigned size = 0;
    if (!certificate || !X509_digest(certificate, EVP_sha256(), (unsigned char *)digest, &size)) {
        ERR_clear_error();
        size = 0;
    }
    return (struct span){digest, size};
}

bool tls_drop_ticket(const struct tls *tls)
{
    if (!tls->offers_ticket)
        return false;
    tls_cache_keep_session(&tls->key, NULL);
    /* After a timeout no time is left, and a refused certificate would be refused again. */
    return tls->socket->ended && tls->verdict == X509_V_OK;
}

void tls_keep_session(const struct tls *tls)
{
    if (tls->options->forgoes_ticket)
        tls_cache_pause_resuming(&tls->key);
    else
        tls_cache_keep_session(&tls->key, tls->connection);
}

size_t tls_send(struct tls *tls, const char *data, size_t size)
{
    size_t written = 0;
    call_begin(tls);
    if (SSL_write_ex(tls->connection, data, size, &written))
        return written;
    call_fell_short(tls);
    return 0;
}

size_t tls_receive(struct tls *tls, char *data, size_t size)
{
    size_t taken = 0;
    call_begin(tls);
    if (SSL_read_ex(tls->connection, data, size, &taken))
        return taken;
    call_fell_short(tls);
    return 0;
}

const char *tls_fault(const struct tls *tls)
{
    return tls->fault;
}

const char *tls_description(const struct tls *tls)
{
    return tls->description;
}
