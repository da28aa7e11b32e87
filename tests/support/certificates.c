#include "support/certificates.h"

#include "support/sandbox.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <stdatomic.h>

enum {
    DAY = 24 * 60 * 60
};

static void must(bool succeeded)
{
    if (!succeeded)
        support_fail("OpenSSL: %s", ERR_error_string(ERR_get_error(), NULL));
}

static BIO *file_create(const char *path)
{
    BIO *file = BIO_new_file(path, "w");
    must(file);
    return file;
}

void key_write(const EVP_PKEY *key, const char *password, const char *path)
{
    BIO *file = file_create(path);
    must(PEM_write_bio_PrivateKey(file, key, password ? EVP_aes_128_cbc() : NULL, NULL, 0, NULL,
                                  (void *)password));
    BIO_free(file);
}

static void extension_add(X509 *x509, int kind, const char *value)
{
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, NULL, kind, value);
    must(extension && X509_add_ext(x509, extension, -1));
    X509_EXTENSION_free(extension);
}

struct certificate certificate_make(const char *name, const struct certificate *issuer,
                                    const char *names)
{
    static atomic_long last_serial;
    struct certificate made = {.x509 = X509_new(), .key = EVP_EC_gen("P-256")};
    X509 *x509 = made.x509;
    must(x509 && made.key && X509_set_version(x509, X509_VERSION_3) &&
         ASN1_INTEGER_set(X509_get_serialNumber(x509), ++last_serial) &&
         X509_gmtime_adj(X509_getm_notBefore(x509), -DAY) &&
         X509_gmtime_adj(X509_getm_notAfter(x509), DAY) && X509_set_pubkey(x509, made.key) &&
         X509_NAME_add_entry_by_txt(X509_get_subject_name(x509), "CN", MBSTRING_ASC,
                                    (const unsigned char *)name, -1, -1, 0) &&
         X509_set_issuer_name(x509, X509_get_subject_name(issuer ? issuer->x509 : x509)));
    extension_add(x509, NID_basic_constraints, issuer ? "CA:FALSE" : "critical,CA:TRUE");
    if (names)
        extension_add(x509, NID_subject_alt_name, names);
    must(X509_sign(x509, issuer ? issuer->key : made.key, EVP_sha256()));

    must_print(made.file, sizeof made.file, "%s/%s.pem", sandbox_folder(), name);
    must_print(made.key_file, sizeof made.key_file, "%s/%s.key", sandbox_folder(), name);
    BIO *file = file_create(made.file);
    must(PEM_write_bio_X509(file, x509));
    BIO_free(file);
    key_write(made.key, NULL, made.key_file);
    return made;
}

void certificate_free(struct certificate *certificate)
{
    X509_free(certificate->x509);
    EVP_PKEY_free(certificate->key);
}

void certificate_write_crl(const struct certificate *issuer, const struct certificate *revoked,
                           const char *path)
{
    X509_CRL *list = X509_CRL_new();
    ASN1_TIME *yesterday = X509_gmtime_adj(NULL, -DAY);
    ASN1_TIME *tomorrow = X509_gmtime_adj(NULL, DAY);
    must(list && X509_CRL_set_issuer_name(list, X509_get_subject_name(issuer->x509)) &&
         X509_CRL_set1_lastUpdate(list, yesterday) && X509_CRL_set1_nextUpdate(list, tomorrow));
    if (revoked) {
        X509_REVOKED *entry = X509_REVOKED_new();
        must(entry && X509_REVOKED_set_serialNumber(entry, X509_get_serialNumber(revoked->x509)) &&
             X509_REVOKED_set_revocationDate(entry, yesterday) &&
             X509_CRL_add0_revoked(list, entry));
    }
    BIO *file = file_create(path);
    must(X509_CRL_sign(list, issuer->key, EVP_sha256()) && PEM_write_bio_X509_CRL(file, list));
    BIO_free(file);
    ASN1_TIME_free(yesterday);
    ASN1_TIME_free(tomorrow);
    X509_CRL_free(list);
}

char *certificate_fingerprint(const struct certificate *certificate, const EVP_MD *algorithm)
{
    unsigned char digest[EVP_MAX_MD_SIZE];
    unsigned size = 0;
    char text[3 * EVP_MAX_MD_SIZE];
    must(X509_digest(certificate->x509, algorithm, digest, &size) &&
         OPENSSL_buf2hexstr_ex(text, sizeof text, NULL, digest, size, ':'));
    return must_format("%s", text);
}

struct server *server_start_with_tls(const char *const *options)
{
    struct certificate own = certificate_make("self-signed", NULL, NULL);
    struct command_line line = {0};
    command_line_add(&line, "--ssl-cert=%s", own.file);
    command_line_add(&line, "--ssl-key=%s", own.key_file);
    command_line_add_all(&line, options);
    struct server *server = server_start(&(struct server_options){.options = line.words});
    command_line_free(&line);
    certificate_free(&own);
    return server;
}
