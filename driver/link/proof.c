#include "link/proof.h"

#include "link/digest.h"
#include "link/tls_settings.h"
#include "wire/handshake.h"

#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/rsa.h>
#ifdef TURNOUT_HAVE_SODIUM
#include <sodium.h>
#endif

enum {
    OAEP_OVERHEAD = 42,
    LARGEST_RSA_KEY = 2048, /* bytes */
    ED25519_KEY_SIZE = 32,
    ED25519_SIGNATURE_SIZE = 64,
    PARSEC_NONCE_SIZE = 32,
    PARSEC_PBKDF2 = 'P',
    PARSEC_FEWEST_ITERATIONS = 1024,
    /* Doublings. A derivation cannot be interrupted, and this one takes a fraction of a second. */
    PARSEC_HIGHEST_COST = 8,
    SERVER_PROOF_VERSION = 1,
};

static const struct span nothing = {"", 0};

/* The password's hash, masked by a hash of the nonce and of that hash's own. */
static void append_masked(struct span (*digest)(struct span, struct span, char *),
                          struct span password, struct span nonce, bool nonce_is_first,
                          struct buffer *proof)
{
    char once[DIGEST_SHA256_SIZE];
    char mask[DIGEST_SHA256_SIZE];
    if (password.size == 0)
        return;
    struct span hash = digest(password, nothing, once);
    struct span twice = digest(hash, nothing, mask);
    digest(nonce_is_first ? nonce : twice, nonce_is_first ? twice : nonce, mask);
    for (size_t i = 0; i < hash.size; i++)
        buffer_append_byte(proof, (uint8_t)(once[i] ^ mask[i]));
}

void proof_native(struct span password, struct span nonce, struct buffer *proof,
                  struct buffer *verifier)
{
    char hash[DIGEST_SHA1_SIZE];
    buffer_append_span(verifier, digest_sha1(digest_sha1(password, nothing, hash), nothing, hash));
    append_masked(digest_sha1, password, nonce, true, proof);
}

void proof_sha2(struct span password, struct span nonce, struct buffer *proof)
{
    append_masked(digest_sha256, password, nonce, false, proof);
}

#ifdef TURNOUT_HAVE_SODIUM

enum {
    SCALAR_SIZE = crypto_core_ed25519_SCALARBYTES,
    POINT_SIZE = crypto_core_ed25519_BYTES,
};

static void hash_to_scalar(struct span first, struct span second, unsigned char *scalar)
{
    char hash[DIGEST_SHA512_SIZE];
    digest_sha512(first, second, hash);
    crypto_core_ed25519_scalar_reduce(scalar, (unsigned char *)hash);
}

/*
 * RFC 8032's signature, put together from libsodium's steps because MariaDB expands a password of
 * any length where the ready-made calls take a seed of 32 bytes.
 */
bool proof_ed25519(struct span password, struct span nonce, struct buffer *proof,
                   struct buffer *verifier, struct error *error)
{
    unsigned char expanded[DIGEST_SHA512_SIZE];
    unsigned char secret[crypto_core_ed25519_NONREDUCEDSCALARBYTES] = {0};
    digest_sha512(password, nothing, (char *)expanded);
    memcpy(secret, expanded, SCALAR_SIZE);
    secret[0] &= 0xF8;
    secret[SCALAR_SIZE - 1] = (secret[SCALAR_SIZE - 1] & 0x3F) | 0x40;
    unsigned char key[SCALAR_SIZE];
    crypto_core_ed25519_scalar_reduce(key, secret);

    unsigned char blind[SCALAR_SIZE];
    unsigned char points[2 * POINT_SIZE]; /* R, then the public key */
    hash_to_scalar((struct span){(char *)expanded + SCALAR_SIZE, SCALAR_SIZE}, nonce, blind);
    if (crypto_scalarmult_ed25519_base_noclamp(points, blind) != 0 ||
        crypto_scalarmult_ed25519_base_noclamp(points + POINT_SIZE, key) != 0)
        return error_set(error, "28000", "Cannot make an ed25519 signature from this password");

    unsigned char challenge[SCALAR_SIZE];
    unsigned char product[SCALAR_SIZE];
    unsigned char response[SCALAR_SIZE];
    hash_to_scalar((struct span){(char *)points, sizeof points}, nonce, challenge);
    crypto_core_ed25519_scalar_mul(product, challenge, key);
    crypto_core_ed25519_scalar_add(response, product, blind);
    buffer_append(proof, points, POINT_SIZE);
    buffer_append(proof, response, sizeof response);
    buffer_append(verifier, points + POINT_SIZE, POINT_SIZE);
    return true;
}

#else

bool proof_ed25519(struct span password, struct span nonce, struct buffer *proof,
                   struct buffer *verifier, struct error *error)
{
    (void)password;
    (void)nonce;
    (void)proof;
    (void)verifier;
    return error_set(error, "28000",
                     "The account logs in with client_ed25519, and this driver was built without "
                     "libsodium");
}

#endif

static EVP_PKEY *parsec_key(struct span password, struct span salt, int iterations)
{
    unsigned char seed[ED25519_KEY_SIZE];
    EVP_PKEY *key = NULL;
    if (PKCS5_PBKDF2_HMAC(password.data, (int)password.size, (const unsigned char *)salt.data,
                          (int)salt.size, iterations, EVP_sha512(), sizeof seed, seed))
        key = EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, seed, sizeof seed);
    OPENSSL_cleanse(seed, sizeof seed);
    return key;
}

/* The proof is a nonce of the client's, and a signature of both nonces. */
static bool parsec_sign(EVP_PKEY *key, struct span nonce, struct buffer *proof)
{
    unsigned char nonces[2 * PARSEC_NONCE_SIZE];
    unsigned char signature[ED25519_SIGNATURE_SIZE];
    size_t size = sizeof signature;
    memcpy(nonces, nonce.data, PARSEC_NONCE_SIZE);
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    bool is_signed = context && RAND_bytes(nonces + PARSEC_NONCE_SIZE, PARSEC_NONCE_SIZE) > 0 &&
                     EVP_DigestSignInit(context, NULL, NULL, NULL, key) > 0 &&
                     EVP_DigestSign(context, signature, &size, nonces, sizeof nonces) > 0;
    EVP_MD_CTX_free(context);
    if (is_signed) {
        buffer_append(proof, nonces + PARSEC_NONCE_SIZE, PARSEC_NONCE_SIZE);
        buffer_append(proof, signature, size);
    }
    return is_signed;
}

bool proof_parsec(struct span password, struct span nonce, struct span salt, struct buffer *proof,
                  struct buffer *verifier, struct error *error)
{
    uint8_t cost = (uint8_t)salt.data[1];
    if (salt.data[0] != PARSEC_PBKDF2 || cost > PARSEC_HIGHEST_COST)
        return error_set(error, "28000",
                         "The account's parsec key is not one that this driver derives: PBKDF2 "
                         "with at most %d iterations",
                         PARSEC_FEWEST_ITERATIONS << PARSEC_HIGHEST_COST);
    EVP_PKEY *key = parsec_key(password, (struct span){salt.data + 2, salt.size - 2},
                               PARSEC_FEWEST_ITERATIONS << cost);
    unsigned char public_key[ED25519_KEY_SIZE];
    size_t size = sizeof public_key;
    bool is_made = key && EVP_PKEY_get_raw_public_key(key, public_key, &size) > 0 &&
                   parsec_sign(key, nonce, proof);
    EVP_PKEY_free(key);
    if (!is_made)
        return error_set(error, "28000", "Cannot make a parsec signature: %s", tls_take_reason());
    buffer_append_span(verifier, salt);
    buffer_append(verifier, public_key, size);
    return true;
}

static EVP_PKEY *key_read(struct span pem, const char *key_file, struct error *error)
{
    BIO *source =
        pem.data ? BIO_new_mem_buf(pem.data, (int)pem.size) : BIO_new_file(key_file, "re");
    /* The empty password keeps OpenSSL from asking for one on the terminal. */
    EVP_PKEY *key = source ? PEM_read_bio_PUBKEY(source, NULL, NULL, "") : NULL;
    BIO_free(source);
    if (key && EVP_PKEY_is_a(key, "RSA") && EVP_PKEY_get_size(key) <= LARGEST_RSA_KEY)
        return key;

    const char *reason = key ? "wrong kind of key" : tls_take_reason();
    EVP_PKEY_free(key);
    if (pem.data)
        error_set(error, "08001", "The server sent no usable RSA key: %s. Set SSLMODE=REQUIRED",
                  reason);
    else
        error_set(error, "08001", "RSAKEY=%s is not an RSA public key in PEM: %s", key_file,
                  reason);
    return NULL;
}

static bool encrypt_password(EVP_PKEY *key, struct span password, struct span nonce,
                             struct buffer *proof, struct error *error)
{
    unsigned char plain[LARGEST_RSA_KEY];
    unsigned char sealed[LARGEST_RSA_KEY];
    size_t size = (size_t)EVP_PKEY_get_size(key);
    if (password.size + 1 + OAEP_OVERHEAD > size)
        return error_set(error, "28000",
                         "The password is too long for the server's RSA key. Set SSLMODE=REQUIRED");
    for (size_t i = 0; i <= password.size; i++)
        plain[i] = (unsigned char)((i < password.size ? password.data[i] : 0) ^
                                   nonce.data[i % nonce.size]);

    EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key, NULL);
    bool encrypted = context && EVP_PKEY_encrypt_init(context) > 0 &&
                     EVP_PKEY_CTX_set_rsa_padding(context, RSA_PKCS1_OAEP_PADDING) > 0 &&
                     EVP_PKEY_encrypt(context, sealed, &size, plain, password.size + 1) > 0;
    EVP_PKEY_CTX_free(context);
    OPENSSL_cleanse(plain, password.size + 1);
    if (!encrypted)
        return error_set(error, "08001", "Cannot encrypt the password: %s", tls_take_reason());
    buffer_append(proof, sealed, size);
    return true;
}

bool proof_rsa(struct span password, struct span nonce, struct span pem, const char *key_file,
               struct buffer *proof, struct error *error)
{
    EVP_PKEY *key = key_read(pem, key_file, error);
    bool encrypted = key && encrypt_password(key, password, nonce, proof, error);
    EVP_PKEY_free(key);
    return encrypted;
}

bool proof_of_server_holds(struct span claim, struct span verifier, struct span nonce,
                           struct span fingerprint)
{
    char bound[WIRE_NONCE_SIZE + DIGEST_SHA256_SIZE];
    char digest[DIGEST_SHA256_SIZE];
    char expected[1 + 2 * DIGEST_SHA256_SIZE + 1] = {SERVER_PROOF_VERSION};
    /* With no verifier, anyone could work the digest out. */
    if (verifier.size == 0 || nonce.size + fingerprint.size != sizeof bound ||
        claim.size != sizeof expected - 1)
        return false;
    memcpy(bound, nonce.data, nonce.size);
    memcpy(bound + nonce.size, fingerprint.data, fingerprint.size);
    digest_sha256(verifier, (struct span){bound, sizeof bound}, digest);
    return OPENSSL_buf2hexstr_ex(expected + 1, sizeof expected - 1, NULL,
                                 (const unsigned char *)digest, sizeof digest, '\0') &&
           CRYPTO_memcmp(expected, claim.data, claim.size) == 0;
}
