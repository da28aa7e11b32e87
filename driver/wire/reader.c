#include "wire/reader.h"

struct span reader_bytes(struct reader *reader, uint64_t size)
{
    if (reader->failed || size > reader->rest.size) {
        reader->failed = true;
        return (struct span){"", 0};
    }
    struct span taken = {reader->rest.data, (size_t)size};
    if (size > 0)
        reader->rest = (struct span){taken.data + size, reader->rest.size - taken.size};
    return taken;
}

uint64_t reader_integer(struct reader *reader, size_t width)
{
    struct span bytes = reader_bytes(reader, width);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes.size; i++)
        value |= (uint64_t)(uint8_t)bytes.data[i] << (8 * i);
    return value;
}

uint64_t reader_length(struct reader *reader)
{
    uint8_t first = reader_byte(reader);
    if (first < WIRE_LENGTH_NULL)
        return first;
    if (first == WIRE_LENGTH_2_BYTES)
        return reader_integer(reader, 2);
    if (first == WIRE_LENGTH_3_BYTES)
        return reader_integer(reader, 3);
    if (first == WIRE_LENGTH_8_BYTES)
        return reader_integer(reader, 8);
    reader->failed = true;
    return 0;
}

struct span reader_string(struct reader *reader)
{
    return reader_bytes(reader, reader_length(reader));
}

struct span reader_until_nul(struct reader *reader)
{
    size_t size = reader->rest.size > 0 ? strnlen(reader->rest.data, reader->rest.size) : 0;
    struct span text = reader_bytes(reader, size);
    if (reader->rest.size > 0)
        reader_byte(reader);
    return text;
}
