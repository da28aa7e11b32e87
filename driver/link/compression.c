#include "link/compression.h"

#include "wire/builder.h"
#include "wire/packet.h"
#include "wire/reader.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

enum {
    INFLATED_SIZE_OFFSET = 4,
    /* Less than this is sent as it is: most statements are, and cost no deflate state. */
    SMALLEST_DEFLATED = 256,
    LARGEST_FRAME = 1 << 20,
    ZSTD_FASTEST_LEVEL = 1,
};

struct compression {
    enum compression_kind kind;
    z_stream inflater;
    z_stream deflater;
    bool has_deflater;
    ZSTD_DCtx *zstd_inflater;
    ZSTD_CCtx *zstd_deflater;
};

struct compression *compression_create(enum compression_kind kind)
{
    struct compression *compression = calloc(1, sizeof *compression);
    if (!compression)
        return NULL;
    compression->kind = kind;
    if (kind == COMPRESSION_ZSTD)
        compression->zstd_inflater = ZSTD_createDCtx();
    if (kind == COMPRESSION_ZSTD ? compression->zstd_inflater != NULL
                                 : inflateInit(&compression->inflater) == Z_OK)
        return compression;
    free(compression);
    return NULL;
}

void compression_free(struct compression *compression)
{
    if (!compression)
        return;
    if (compression->kind == COMPRESSION_ZLIB)
        inflateEnd(&compression->inflater);
    if (compression->has_deflater)
        deflateEnd(&compression->deflater);
    ZSTD_freeDCtx(compression->zstd_inflater);
    ZSTD_freeCCtx(compression->zstd_deflater);
    free(compression);
}

static void aim(z_stream *stream, struct span input, char *output, size_t room)
{
    stream->next_in = (const Bytef *)input.data;
    stream->avail_in = (uInt)input.size;
    stream->next_out = (Bytef *)output;
    stream->avail_out = (uInt)room;
}

static size_t zlib_deflate(struct compression *compression, struct span input, char *output)
{
    z_stream *deflater = &compression->deflater;
    if (!compression->has_deflater && deflateInit(deflater, Z_BEST_SPEED) != Z_OK)
        return 0;
    compression->has_deflater = true;
    deflateReset(deflater);
    aim(deflater, input, output, input.size - 1);
    return deflate(deflater, Z_FINISH) == Z_STREAM_END ? deflater->total_out : 0;
}

static size_t zstd_deflate(struct compression *compression, struct span input, char *output)
{
    if (!compression->zstd_deflater)
        compression->zstd_deflater = ZSTD_createCCtx();
    if (!compression->zstd_deflater)
        return 0;
    size_t size = ZSTD_compressCCtx(compression->zstd_deflater, output, input.size - 1, input.data,
                                    input.size, ZSTD_FASTEST_LEVEL);
    return ZSTD_isError(size) ? 0 : size;
}

/* Returns the deflated size; 0 when it would be no smaller, or there is no memory to try. */
static size_t try_deflate(struct compression *compression, struct span input, char *output)
{
    if (input.size < SMALLEST_DEFLATED)
        return 0;
    return compression->kind == COMPRESSION_ZSTD ? zstd_deflate(compression, input, output)
                                                 : zlib_deflate(compression, input, output);
}

void compression_pack(struct compression *compression, struct span packets, uint8_t *sequence,
                      struct buffer *frames)
{
    while (packets.size > 0) {
        struct span part = {packets.data,
                            packets.size < LARGEST_FRAME ? packets.size : LARGEST_FRAME};
        if (!buffer_reserve(frames, FRAME_HEADER_SIZE + part.size))
            return;
        char *header = frames->data + frames->size;
        size_t deflated = try_deflate(compression, part, header + FRAME_HEADER_SIZE);
        size_t size = deflated ? deflated : part.size;
        if (!deflated)
            memcpy(header + FRAME_HEADER_SIZE, part.data, part.size);
        builder_store(header, size, 3);
        header[FRAME_SEQUENCE_OFFSET] = (char)(*sequence)++;
        builder_store(header + INFLATED_SIZE_OFFSET, deflated ? part.size : 0, 3);
        frames->size += FRAME_HEADER_SIZE + size;
        packets = (struct span){packets.data + part.size, packets.size - part.size};
    }
}

/* These two fill the `size` bytes that are reserved in `packets`, and no more. */
static bool zlib_inflate(z_stream *inflater, struct span body, struct buffer *packets, size_t size)
{
    inflateReset(inflater);
    aim(inflater, body, packets->data + packets->size, size);
    int result = inflate(inflater, Z_FINISH);
    packets->failed = result == Z_MEM_ERROR;
    return result == Z_STREAM_END && inflater->avail_out == 0;
}

/* In one call zstd allocates nothing, whatever window the frame claims. Its old formats would. */
static bool zstd_inflate(ZSTD_DCtx *inflater, struct span body, struct buffer *packets, size_t size)
{
    struct reader reader = reader_of(body);
    return reader_integer(&reader, 4) == ZSTD_MAGICNUMBER &&
           ZSTD_findFrameCompressedSize(body.data, body.size) == body.size &&
           ZSTD_decompressDCtx(inflater, packets->data + packets->size, size, body.data,
                               body.size) == size;
}

bool compression_unpack(struct compression *compression, struct span frame, struct buffer *packets)
{
    struct span body = {frame.data + FRAME_HEADER_SIZE, frame.size - FRAME_HEADER_SIZE};
    size_t size = wire_payload_size(frame.data + INFLATED_SIZE_OFFSET);
    if (size == 0) {
        buffer_append_span(packets, body);
        return !packets->failed;
    }
    if (!buffer_reserve(packets, size))
        return false;
    bool is_whole = compression->kind == COMPRESSION_ZSTD
                        ? zstd_inflate(compression->zstd_inflater, body, packets, size)
                        : zlib_inflate(&compression->inflater, body, packets, size);
    packets->size += is_whole ? size : 0;
    return is_whole;
}
