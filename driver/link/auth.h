/* The login exchange, as steps from what the server sent to what to send back. No I/O. */
#ifndef TURNOUT_LINK_AUTH_H
#define TURNOUT_LINK_AUTH_H

#include "base/buffer.h"
#include "base/error.h"
#include "link/options.h"
#include "wire/handshake.h"

enum {
    AUTH_LONGEST_NONCE = 32
};

enum auth_step {
    AUTH_SEND,       /* send `answer`, even if it is empty */
    AUTH_LISTEN,     /* the server has more to say */
    AUTH_REFUSED,    /* the options do not allow what was asked: see the error */
    AUTH_UNEXPECTED, /* the method has no such message */
};

struct auth {
    const struct link_options *options;
    bool has_tls;
    bool is_unix_socket;
    bool is_mariadb;
    bool has_factors;   /* the server may ask for a second and a third */
    bool doubts_server; /* its certificate is yet to be proven through the password */
    struct error *error;

    struct buffer answer;
    struct error passed_over; /* why methods were left untried; no SQLSTATE if none was */

    const struct auth_method *method;
    char nonce[AUTH_LONGEST_NONCE];
    struct buffer verifier; /* see link/proof.h; empty until the method has given its proof */
    bool awaits_key;
    size_t factor;  /* from 0 */
    size_t prompts; /* that the method has answered */
};

void auth_free(struct auth *auth);

/* The first proof, which goes in the login packet under auth_method_name. */
enum auth_step auth_begin(struct auth *auth, const struct wire_greeting *greeting);
const char *auth_method_name(const struct auth *auth);

/* Answers any packet but OK and ERR. */
enum auth_step auth_continue(struct auth *auth, struct span packet);

/* Whether the method that the server last asked for is one that was left untried. */
bool auth_is_passing_over(const struct auth *auth);

#endif
