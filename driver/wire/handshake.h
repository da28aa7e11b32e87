/* The server's greeting, and the client's answer to it. */
#ifndef TURNOUT_WIRE_HANDSHAKE_H
#define TURNOUT_WIRE_HANDSHAKE_H

#include "base/buffer.h"
#include "wire/server.h"

enum {
    WIRE_NONCE_SIZE = 20
};

struct wire_greeting {
    struct wire_server server; /* without what depends on the capabilities agreed */
    uint64_t capabilities;
    char nonce[WIRE_NONCE_SIZE];
    char method[32]; /* the default login method; empty if longer than any known */
};

/* False for anything but the protocol of MySQL 4.1 and later. */
bool wire_greeting_parse(struct span packet, struct wire_greeting *greeting);

struct wire_login {
    uint64_t capabilities;
    const char *user;
    const char *database;
    const char *method;
    struct span proof;
    const char *attributes; /* "name=value,name:value" */
};

/* The start of a login, which is also the whole of a request for TLS. */
void wire_login_append_start(struct buffer *packet, uint64_t capabilities);

void wire_login_append(struct buffer *packet, const struct wire_login *login);

#endif
