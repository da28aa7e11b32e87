/*
 * A growing run of bytes. A zeroed buffer is empty. A failed allocation sticks in `failed` and
 * turns later appends into no-ops, so a caller builds a whole message and checks once.
 */
#ifndef TURNOUT_BASE_BUFFER_H
#define TURNOUT_BASE_BUFFER_H

#include "base/span.h"

struct buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
};

/* Makes room for `extra` bytes after `size`. */
bool buffer_reserve(struct buffer *buffer, size_t extra);

/* Adds `size` unset bytes and returns them; NULL on failure. */
void *buffer_extend(struct buffer *buffer, size_t size);

void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_append_span(struct buffer *buffer, struct span span);
void buffer_append_text(struct buffer *buffer, const char *text);
void buffer_append_byte(struct buffer *buffer, uint8_t byte);

/* Not for floating point, which printf writes by the locale. */
void buffer_append_format(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* The contents with a NUL after them that `size` does not count; NULL on failure. */
const char *buffer_text(struct buffer *buffer);

static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->data ? buffer->data : "", buffer->size};
}

/* Empties the buffer and forgets a failure, but keeps its memory. */
static inline void buffer_clear(struct buffer *buffer)
{
    buffer->size = 0;
    buffer->failed = false;
}

/* Leaves the buffer zeroed. */
void buffer_free(struct buffer *buffer);

#endif
