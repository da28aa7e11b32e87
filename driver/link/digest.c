/* OpenSSL's newer calls would load its providers and configuration, even for a plain link. */
#define OPENSSL_SUPPRESS_DEPRECATED

#include "link/digest.h"

#include <openssl/sha.h>

struct span digest_sha1(struct span first, struct span second, char *digest)
{
    SHA_CTX context;
    SHA1_Init(&context);
    SHA1_Update(&context, first.data, first.size);
    SHA1_Update(&context, second.data, second.size);
    SHA1_Final((unsigned char *)digest, &context);
    return (struct span){digest, DIGEST_SHA1_SIZE};
}

struct span digest_sha256(struct span first, struct span second, char *digest)
{
    SHA256_CTX context;
    SHA256_Init(&context);
    SHA256_Update(&context, first.data, first.size);
    SHA256_Update(&context, second.data, second.size);
    SHA256_Final((unsigned char *)digest, &context);
    return (struct span){digest, DIGEST_SHA256_SIZE};
}

struct span digest_sha512(struct span first, struct span second, char *digest)
{
    SHA512_CTX context;
    SHA512_Init(&context);
    SHA512_Update(&context, first.data, first.size);
    SHA512_Update(&context, second.data, second.size);
    SHA512_Final((unsigned char *)digest, &context);
    return (struct span){digest, DIGEST_SHA512_SIZE};
}
