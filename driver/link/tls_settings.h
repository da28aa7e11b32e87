/* Turns a DSN's TLS keys into an OpenSSL context. */
#ifndef TURNOUT_LINK_TLS_SETTINGS_H
#define TURNOUT_LINK_TLS_SETTINGS_H

#include "base/error.h"
#include "config/link_options.h"

#include <openssl/ssl.h>

/* NULL on failure, with a message that names the key at fault. */
SSL_CTX *tls_context_create(const struct link_tls_options *options, struct error *error);

/* For after the handshake, since a context also offers the versions between those listed. */
bool tls_allows_version(const struct link_tls_options *options, int version);

/* OpenSSL's text for its first queued error. Empties the queue, which the application shares. */
const char *tls_take_reason(void);

static inline bool tls_verifies(const struct link_tls_options *options)
{
    return options->mode >= LINK_TLS_VERIFY_CA;
}

#endif
