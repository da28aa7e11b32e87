/* A zstd frame gives exactly what its header announces, or nothing. */
#include "link/compression.h"
#include "support/test.h"
#include "wire/builder.h"

#include <stdlib.h>
#include <zstd.h>

enum {
    SIZE = 100000
};

static bool unpacks(struct span body, size_t claimed)
{
    struct compression *compression = compression_create(COMPRESSION_ZSTD);
    struct buffer frame = {0};
    struct buffer packets = {0};
    builder_integer(&frame, body.size, 4);
    builder_integer(&frame, claimed, 3);
    buffer_append_span(&frame, body);
    bool is_whole = compression_unpack(compression, buffer_span(&frame), &packets);
    assert_int_equal(packets.size, is_whole ? claimed : 0);
    assert_false(packets.failed);
    buffer_free(&frame);
    buffer_free(&packets);
    compression_free(compression);
    return is_whole;
}

static void zstd_data_must_match_its_header(void **state)
{
    (void)state;
    char *zeros = must_allocate(SIZE);
    char body[256];
    size_t size = ZSTD_compress(body, sizeof body / 2, zeros, SIZE, 3);
    assert_false(ZSTD_isError(size));
    memcpy(body + size, body, size);
    assert_true(unpacks((struct span){body, size}, SIZE));
    assert_false(unpacks((struct span){body, size}, SIZE - 1));
    assert_false(unpacks((struct span){body, size}, SIZE + 1));
    assert_false(unpacks((struct span){body, 2 * size}, (size_t)2 * SIZE));
    for (size_t cut = 0; cut < size; cut++)
        assert_false(unpacks((struct span){body, cut}, SIZE));
    free(zeros);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(zstd_data_must_match_its_header)};
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
