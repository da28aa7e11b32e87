/*
 * The process's TLS contexts and sessions, shared so that a new link reads no certificate file and
 * can skip the public-key work. Both are found by a digest of the settings and of the state of
 * every file that they name: once a file changes, its old context and sessions are never used.
 */
#ifndef TURNOUT_LINK_TLS_CACHE_H
#define TURNOUT_LINK_TLS_CACHE_H

#include "link/digest.h"
#include "link/resolve.h"
#include "link/tls_settings.h"

struct tls_key {
    char digest[DIGEST_SHA256_SIZE];
};

/*
 * A connection for `host` at `address`, set to resume their last session if there is one. NULL on
 * failure. `key` is for tls_cache_keep_session.
 */
SSL *tls_cache_open(const struct link_tls_options *options, const char *host,
                    const struct address *address, bool may_await_proof, struct tls_key *key,
                    struct error *error);

/* Keeps the session of `connection`, or with NULL forgets the one under `key`. */
void tls_cache_keep_session(const struct tls_key *key, const SSL *connection);

/* For a server that fails resumed links and serves others: keeps no session of it for a minute. */
void tls_cache_pause_resuming(const struct tls_key *key);

#endif
