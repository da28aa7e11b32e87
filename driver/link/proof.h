/* What each login method sends to prove that it knows the password. Each appends to `proof`. */
#ifndef TURNOUT_LINK_PROOF_H
#define TURNOUT_LINK_PROOF_H

#include "base/buffer.h"
#include "base/error.h"

void proof_native(struct span password, struct span nonce, struct buffer *proof);
void proof_sha2(struct span password, struct span nonce, struct buffer *proof);

/* Fails in a driver built without libsodium. */
bool proof_ed25519(struct span password, struct span nonce, struct buffer *proof,
                   struct error *error);

/* The password under the server's RSA key: `pem`, or if that is NULL the one in `key_file`. */
bool proof_rsa(struct span password, struct span nonce, struct span pem, const char *key_file,
               struct buffer *proof, struct error *error);

#endif
