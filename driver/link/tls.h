/* TLS on one socket: the handshake, the checks on the server's certificate, and the records. */
#ifndef TURNOUT_LINK_TLS_H
#define TURNOUT_LINK_TLS_H

#include "link/options.h"
#include "link/socket.h"

struct tls;

/* Whether the keys agree with one another; for before anything is sent. */
bool tls_options_check(const struct link_tls_options *options, struct error *error);

/* Sends nothing yet. NULL when the options or memory are at fault. The arguments are borrowed. */
struct tls *tls_create(struct socket *socket, const struct link_tls_options *options,
                       const char *host, const struct link_address *address, struct error *error);

/* Sends nothing, so that it is safe in a forked child. Takes NULL. */
void tls_free(struct tls *tls);

bool tls_handshake(struct tls *tls, struct wait *wait, struct error *error);

/* For after the login, by when the server has sent its tickets. */
void tls_keep_session(const struct tls *tls);

/* As socket_send and socket_receive. A fault in TLS itself ends the socket too. */
size_t tls_send(struct tls *tls, const char *data, size_t size);
size_t tls_receive(struct tls *tls, char *data, size_t size);

/* What that fault was; NULL if there was none. */
const char *tls_fault(const struct tls *tls);

const char *tls_description(const struct tls *tls);

#endif
