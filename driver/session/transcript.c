#include "session/transcript.h"

#include <openssl/evp.h>
#include <stdlib.h>

enum entry_tag {
    TAG_ROW,
    TAG_END,
    TAG_ERROR,
};

struct transcript {
    EVP_MD_CTX *hash;
    bool failed;
};

struct transcript *transcript_create(void)
{
    struct transcript *transcript = calloc(1, sizeof *transcript);
    if (!transcript)
        return NULL;
    transcript->hash = EVP_MD_CTX_new();
    if (transcript->hash && EVP_DigestInit_ex(transcript->hash, EVP_sha256(), NULL))
        return transcript;
    transcript_free(transcript);
    return NULL;
}

void transcript_free(struct transcript *transcript)
{
    if (transcript)
        EVP_MD_CTX_free(transcript->hash);
    free(transcript);
}

/* The tag and the size keep different sequences from running together into the same bytes. */
static void add(struct transcript *transcript, enum entry_tag tag, const void *data, size_t size)
{
    if (!transcript)
        return;
    uint64_t header = (uint64_t)size << 2 | tag;
    if (!EVP_DigestUpdate(transcript->hash, &header, sizeof header) ||
        !EVP_DigestUpdate(transcript->hash, data, size))
        transcript->failed = true;
}

void transcript_add_row(struct transcript *transcript, struct span row)
{
    add(transcript, TAG_ROW, row.data, row.size);
}

void transcript_add_end(struct transcript *transcript, const struct wire_ok *ok)
{
    uint64_t counts[] = {ok->affected_rows, ok->insert_id};
    add(transcript, TAG_END, counts, sizeof counts);
}

void transcript_add_error(struct transcript *transcript, int32_t number)
{
    add(transcript, TAG_ERROR, &number, sizeof number);
}

bool transcript_sum(const struct transcript *transcript, struct transcript_sum *sum)
{
    EVP_MD_CTX *copy = EVP_MD_CTX_new();
    bool summed = copy && !transcript->failed && EVP_MD_CTX_copy_ex(copy, transcript->hash) &&
                  EVP_DigestFinal_ex(copy, sum->bytes, NULL);
    EVP_MD_CTX_free(copy);
    return summed;
}

bool transcript_matches(const struct transcript *transcript, const struct transcript_sum *sum)
{
    struct transcript_sum own;
    return transcript_sum(transcript, &own) && memcmp(&own, sum, sizeof own) == 0;
}
