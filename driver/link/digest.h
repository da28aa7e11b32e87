/* SHA digests of two runs of bytes, one after the other. They neither allocate nor fail. */
#ifndef TURNOUT_LINK_DIGEST_H
#define TURNOUT_LINK_DIGEST_H

#include "base/span.h"

enum {
    DIGEST_SHA1_SIZE = 20,
    DIGEST_SHA256_SIZE = 32,
    DIGEST_SHA512_SIZE = 64,
};

/* Each returns `digest` as a span. It may be one of the inputs. */
struct span digest_sha1(struct span first, struct span second, char *digest);
struct span digest_sha256(struct span first, struct span second, char *digest);
struct span digest_sha512(struct span first, struct span second, char *digest);

#endif
