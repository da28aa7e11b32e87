/*
 * What each login method sends to prove that it knows the password. Each appends to `proof`. Some
 * also append the `verifier`: what MariaDB keeps of the password, which never crosses the network.
 */
#ifndef TURNOUT_LINK_PROOF_H
#define TURNOUT_LINK_PROOF_H

#include "base/buffer.h"
#include "base/error.h"

enum {
    PROOF_SHORTEST_SALT = 3
};

void proof_native(struct span password, struct span nonce, struct buffer *proof,
                  struct buffer *verifier);
void proof_sha2(struct span password, struct span nonce, struct buffer *proof);

/* Fails in a driver built without libsodium. */
bool proof_ed25519(struct span password, struct span nonce, struct buffer *proof,
                   struct buffer *verifier, struct error *error);

/* `salt` starts with a byte for the way to derive the key, and one for its cost. */
bool proof_parsec(struct span password, struct span nonce, struct span salt, struct buffer *proof,
                  struct buffer *verifier, struct error *error);

/* The password under the server's RSA key: `pem`, or if that is NULL the one in `key_file`. */
bool proof_rsa(struct span password, struct span nonce, struct span pem, const char *key_file,
               struct buffer *proof, struct error *error);

/*
 * The other way round: whether `claim`, the text of a login's OK, shows that the server holds the
 * verifier, and the certificate with that SHA-256 `fingerprint`. `nonce` is the greeting's.
 */
bool proof_of_server_holds(struct span claim, struct span verifier, struct span nonce,
                           struct span fingerprint);

#endif
