/*
 * A stand-in for proxies, look-alikes, and servers that are broken on purpose. It logs in any user
 * with APP_PASSWORD, answers the statements that set a session up, and leaves the rest to a script.
 * Each connection has a thread, so scripts must not use cmocka.
 */
#ifndef SUPPORT_SCRIPTED_SERVER_H
#define SUPPORT_SCRIPTED_SERVER_H

#include "support/certificates.h"
#include "support/scripted_session.h"

#include <pthread.h>
#include <stdatomic.h>

/* Returns whether it dealt with `request`. It may end the session by setting `ended`. */
typedef bool scripted_script(struct scripted_session *session, struct span request);

struct scripted_options {
    const char *version;                   /* 8.4.3 if NULL */
    const struct certificate *certificate; /* no TLS if NULL */
    int highest_tls;                       /* such as TLS1_VERSION; 0 for no limit */
    uint32_t without;                      /* capabilities that it does not offer */
    scripted_script *before_greeting;      /* given no request */
    scripted_script *on_login;             /* given the login packet */
    scripted_script *on_command;
};

enum {
    SCRIPTED_MAX_SESSIONS = 256
};

struct scripted_server {
    struct scripted_options options;
    int port;
    char host[32];    /* as in SERVER */
    char socket[108]; /* its Unix socket */

    atomic_uint logins; /* packets received, right or wrong */
    atomic_uint failed_handshakes;
    atomic_uint resumed_handshakes;
    atomic_uint goodbyes;

    SSL_CTX *tls;
    int listeners[2];
    pthread_t acceptor;
    size_t session_count;
    struct scripted_session *sessions[SCRIPTED_MAX_SESSIONS];
};

struct scripted_server *scripted_start(struct scripted_options options);

/* Cuts every connection. */
void scripted_destroy(struct scripted_server *server);

/* The two halves of a session, in scripted_login.c and scripted_sql.c. */
bool scripted_log_in(struct scripted_session *session);
void scripted_answer_query(struct scripted_session *session, const char *sql);

#endif
