/* Throwaway certificates, keys and revocation lists, as PEM files in the sandbox. */
#ifndef SUPPORT_CERTIFICATES_H
#define SUPPORT_CERTIFICATES_H

#include "support/server.h"

#include <openssl/x509.h>

struct certificate {
    X509 *x509;
    EVP_PKEY *key;
    char file[128];
    char key_file[128];
};

/*
 * Writes NAME.pem and NAME.key. With no `issuer` it is a CA, signed by itself. `names` are subject
 * alternative names, such as "DNS:localhost,IP:127.0.0.1", or NULL.
 */
struct certificate certificate_make(const char *name, const struct certificate *issuer,
                                    const char *names);
void certificate_free(struct certificate *certificate);

/* Writes the issuer's list, with `revoked` on it unless that is NULL. */
void certificate_write_crl(const struct certificate *issuer, const struct certificate *revoked,
                           const char *path);

/* Upper-case hexadecimal with colons. The caller frees it. */
char *certificate_fingerprint(const struct certificate *certificate, const EVP_MD *algorithm);

/* Writes a private key, encrypted unless `password` is NULL. */
void key_write(const EVP_PKEY *key, const char *password, const char *path);

/* A real server with a self-signed certificate. `options` are as in server_options. */
struct server *server_start_with_tls(const char *const *options);

#endif
