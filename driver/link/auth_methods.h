/* The login methods that the driver has: one row of auth_methods.c's table for each. No I/O. */
#ifndef TURNOUT_LINK_AUTH_METHODS_H
#define TURNOUT_LINK_AUTH_METHODS_H

#include "link/auth_state.h"

#define AUTH_NATIVE "mysql_native_password"
#define AUTH_CACHING "caching_sha2_password"

struct auth_method {
    const char *name;
    size_t nonce_size;
    /* `rest` is what came after the nonce. */
    enum auth_step (*start)(struct auth *auth, struct span rest);
    enum auth_step (*take_data)(struct auth *auth, struct span data); /* optional */
    bool waits_to_be_asked; /* the greeting does not give it enough to start on */
    bool proves_server;     /* it never shows the password, and leaves a verifier */
};

/* A step whose answer is empty. */
enum auth_step auth_say_nothing(struct auth *auth, struct span data);

/* NULL if there is none of that name. */
const struct auth_method *auth_method_find(struct span name);

#endif
