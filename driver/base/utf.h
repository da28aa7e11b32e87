/*
 * UTF-8, UTF-16 and UTF-32, the last two in the machine's byte order and at any alignment. A byte
 * that is not part of well-formed UTF-8 becomes U+FFFD; a lone surrogate is refused.
 */
#ifndef TURNOUT_BASE_UTF_H
#define TURNOUT_BASE_UTF_H

#include "base/span.h"

enum {
    UTF16_UNIT = 2, /* bytes */
    UTF32_UNIT = 4,
    UTF8_PER_UNIT = 3, /* the most bytes of UTF-8 that one unit of UTF-16 needs */
    UTF_REPLACEMENT = 0xFFFD,
};

/* Takes one character off `text`, which is not empty. Sets `*replaced` for a bad byte. */
uint32_t utf8_take(struct span *text, bool *replaced);

/* The size of the longest start of `text` that fits `limit` bytes and splits no character. */
size_t utf8_prefix(struct span text, size_t limit);

/* The number of characters in well-formed `text`. */
size_t utf8_count(struct span text);

/*
 * Takes whole characters off `text` while they fit in `room` units, and returns the units made.
 * It may write anywhere in the room. A room of `text->size` units is always enough.
 */
size_t utf8_to_utf16(struct span *text, void *out, size_t room, bool *replaced);

/* Writes exactly a unit for each byte. */
void ascii_to_utf16(struct span text, void *out);

/* The units that utf8_to_utf16 makes of the whole of `text`. */
size_t utf8_utf16_length(struct span text, bool *replaced);

/* The units before the first zero unit. */
size_t utf16_length(const void *text);

/* The most of `units` units that fit in `limit` and split no pair. */
size_t utf16_prefix(const void *text, size_t units, size_t limit);

/* `out` has room for UTF8_PER_UNIT bytes a unit. False for a lone surrogate. */
bool utf16_to_utf8(const void *text, size_t units, char *out, size_t *size);

/* The same for UTF-32, of which a unit makes at most four bytes of UTF-8. */
size_t utf8_to_utf32(struct span *text, void *out, size_t room, bool *replaced);
size_t utf8_utf32_length(struct span text, bool *replaced);
size_t utf32_length(const void *text);
bool utf32_to_utf8(const void *text, size_t units, char *out, size_t *size);

#endif
