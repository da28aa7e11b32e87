/* What a login exchange has reached, for link/auth.h and for the methods that it calls. */
#ifndef TURNOUT_LINK_AUTH_STATE_H
#define TURNOUT_LINK_AUTH_STATE_H

#include "base/buffer.h"
#include "base/error.h"
#include "config/link_options.h"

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

#endif
