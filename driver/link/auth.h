/* The login methods, as steps from what the server sent to what to send back. No I/O. */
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
    struct error *error;
    struct buffer answer; /* the caller's to free */

    const struct auth_method *method;
    char nonce[AUTH_LONGEST_NONCE];
    bool awaits_key;
};

/* The first proof, which goes in the login packet under auth_method_name. */
enum auth_step auth_begin(struct auth *auth, const struct wire_greeting *greeting);
const char *auth_method_name(const struct auth *auth);

/* Answers any packet but OK and ERR. */
enum auth_step auth_continue(struct auth *auth, struct span packet);

#endif
