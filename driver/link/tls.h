/* TLS on one socket: the handshake, the checks on the server's certificate, and the records. */
#ifndef TURNOUT_LINK_TLS_H
#define TURNOUT_LINK_TLS_H

#include "base/span.h"
#include "config/link_options.h"
#include "link/wait.h"
#include "platform/socket.h"

struct tls;

/* Whether the keys agree with one another; for before anything is sent. */
bool tls_options_check(const struct link_tls_options *options, struct error *error);

/*
 * Sends nothing yet. NULL when the options or memory are at fault. The arguments are borrowed.
 * `can_prove` says that the login could verify a self-signed certificate through the password.
 */
struct tls *tls_create(struct socket *socket, const struct link_tls_options *options,
                       const char *host, const struct address *address, bool can_prove,
                       struct error *error);

/* Sends nothing, so that it is safe in a forked child. Takes NULL. */
void tls_free(struct tls *tls);

bool tls_handshake(struct tls *tls, struct wait *wait, struct error *error);

/* After the handshake: whether the certificate got through only on the promise of that proof. */
bool tls_awaits_proof(const struct tls *tls);

/* The SHA-256 digest of the server's certificate, in `digest`; empty if it cannot be had. */
struct span tls_peer_digest(const struct tls *tls, char *digest);

/*
 * For a link that failed before the server's first packet under TLS. Forgets the ticket that it
 * offered, and returns whether another link may do better without one.
 */
bool tls_drop_ticket(const struct tls *tls);

/* For after the login, by when the server has sent its tickets. */
void tls_keep_session(const struct tls *tls);

/* As socket_send and socket_receive. A fault in TLS itself ends the socket too. */
size_t tls_send(struct tls *tls, const char *data, size_t size);
size_t tls_receive(struct tls *tls, char *data, size_t size);

/* What that fault was; NULL if there was none. */
const char *tls_fault(const struct tls *tls);

const char *tls_description(const struct tls *tls);

#endif
