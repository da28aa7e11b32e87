/*
 * An application's wide text, in units of either size: UTF-16 under unixODBC, and UTF-32 under
 * iODBC, whose SQLWCHAR is wchar_t. Each function is as its twin in utf.h, but for `unit`.
 */
#ifndef TURNOUT_BASE_WIDE_H
#define TURNOUT_BASE_WIDE_H

#include "base/utf.h"

static inline size_t utf8_to_wide(struct span *text, void *out, size_t room, size_t unit,
                                  bool *replaced)
{
    return unit == UTF32_UNIT ? utf8_to_utf32(text, out, room, replaced)
                              : utf8_to_utf16(text, out, room, replaced);
}

static inline void ascii_to_wide(struct span text, void *out, size_t unit)
{
    bool replaced = false;
    if (unit == UTF32_UNIT)
        utf8_to_utf32(&text, out, text.size, &replaced);
    else
        ascii_to_utf16(text, out);
}

static inline size_t utf8_wide_length(struct span text, size_t unit, bool *replaced)
{
    return unit == UTF32_UNIT ? utf8_utf32_length(text, replaced)
                              : utf8_utf16_length(text, replaced);
}

/* The bytes before the first zero unit. */
static inline size_t wide_size(const void *text, size_t unit)
{
    return unit * (unit == UTF32_UNIT ? utf32_length(text) : utf16_length(text));
}

/* The most bytes of `text` that fit in `limit` bytes, which is less than all, as whole characters.
 */
static inline size_t wide_prefix(struct span text, size_t unit, size_t limit)
{
    size_t units = limit / unit;
    return unit * (unit == UTF32_UNIT ? units : utf16_prefix(text.data, text.size / unit, units));
}

/* The room that wide_to_utf8 needs. */
static inline size_t wide_utf8_room(struct span text, size_t unit)
{
    return unit == UTF32_UNIT ? text.size : text.size / UTF16_UNIT * UTF8_PER_UNIT;
}

static inline bool wide_to_utf8(struct span text, size_t unit, char *out, size_t *size)
{
    return unit == UTF32_UNIT ? utf32_to_utf8(text.data, text.size / UTF32_UNIT, out, size)
                              : utf16_to_utf8(text.data, text.size / UTF16_UNIT, out, size);
}

/* The whole units in `size` bytes. `unit` is 1, 2 or 4, so this needs no division. */
static inline size_t units_in(size_t size, size_t unit)
{
    return size >> unit / 2;
}

#endif
