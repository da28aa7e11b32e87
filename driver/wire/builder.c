#include "wire/builder.h"

#include "wire/reader.h"

void builder_integer(struct buffer *packet, uint64_t value, size_t width)
{
    char *place = buffer_extend(packet, width);
    if (place)
        builder_store(place, value, width);
}

void builder_zeros(struct buffer *packet, size_t count)
{
    char *place = buffer_extend(packet, count);
    if (place)
        memset(place, 0, count);
}

void builder_length(struct buffer *packet, uint64_t value)
{
    if (value < WIRE_LENGTH_NULL) {
        builder_integer(packet, value, 1);
    } else if (value <= 0xFFFF) {
        builder_integer(packet, value << 8 | WIRE_LENGTH_2_BYTES, 3);
    } else if (value <= 0xFFFFFF) {
        builder_integer(packet, value << 8 | WIRE_LENGTH_3_BYTES, 4);
    } else {
        builder_integer(packet, WIRE_LENGTH_8_BYTES, 1);
        builder_integer(packet, value, 8);
    }
}

void builder_string(struct buffer *packet, struct span text)
{
    builder_length(packet, text.size);
    buffer_append_span(packet, text);
}

void builder_terminated(struct buffer *packet, const char *text)
{
    buffer_append_text(packet, text);
    buffer_append_byte(packet, 0);
}
