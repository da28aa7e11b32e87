#include "link/compression.h"

#include "wire/builder.h"
#include "wire/packet.h"

#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

enum {
    INFLATED_SIZE_OFFSET = 4,
    /* Less than this is sent as it is: most statements are, and cost no deflate state. */
    SMALLEST_DEFLATED = 256,
    LARGEST_FRAME = 1 << 20,
};

struct compression {
    z_stream inflater;
    z_stream deflater;
    bool has_deflater;
};

struct compression *compression_create(void)
{
    struct compression *compression = calloc(1, sizeof *compression);
    if (compression && inflateInit(&compression->inflater) == Z_OK)
        return compression;
    free(compression);
    return NULL;
}

void compression_free(struct compression *compression)
{
    if (!compression)
        return;
    inflateEnd(&compression->inflater);
    if (compression->has_deflater)
        deflateEnd(&compression->deflater);
    free(compression);
}

static void aim(z_stream *stream, struct span input, char *output, size_t room)
{
    stream->next_in = (const Bytef *)input.data;
    stream->avail_in = (uInt)input.size;
    stream->next_out = (Bytef *)output;
    stream->avail_out = (uInt)room;
}

/* Returns the deflated size; 0 when it would be no smaller, or there is no memory to try. */
static size_t try_deflate(struct compression *compression, struct span input, char *output)
{
    z_stream *deflater = &compression->deflater;
    if (input.size < SMALLEST_DEFLATED)
        return 0;
    if (!compression->has_deflater && deflateInit(deflater, Z_BEST_SPEED) != Z_OK)
        return 0;
    compression->has_deflater = true;
    deflateReset(deflater);
    aim(deflater, input, output, input.size - 1);
    return deflate(deflater, Z_FINISH) == Z_STREAM_END ? deflater->total_out : 0;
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

    z_stream *inflater = &compression->inflater;
    inflateReset(inflater);
    aim(inflater, body, packets->data + packets->size, size);
    int result = inflate(inflater, Z_FINISH);
    packets->failed = result == Z_MEM_ERROR;
    if (result != Z_STREAM_END || inflater->avail_out > 0)
        return false;
    packets->size += size;
    return true;
}
