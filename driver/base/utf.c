#include "base/utf.h"

#include "platform/byte_order.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    WORD = 8,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    PAST_SURROGATES = 0xE000,
    PAST_ONE_UNIT = 0x10000,
    LAST_CHARACTER = 0x10FFFF,
};

#define HIGH_BITS UINT64_C(0x8080808080808080)

static bool is_continuation(char byte)
{
    return (byte & 0xC0) == 0x80;
}

static bool is_surrogate(uint32_t code)
{
    return code >= HIGH_SURROGATE && code < PAST_SURROGATES;
}

static uint32_t unit_load(const char *text, size_t index)
{
    uint16_t unit;
    memcpy(&unit, text + index * UTF16_UNIT, sizeof unit);
    return unit;
}

static char *unit_store(char *out, uint32_t value)
{
    uint16_t unit = (uint16_t)value;
    memcpy(out, &unit, sizeof unit);
    return out + sizeof unit;
}

static inline uint32_t character_take(const char **place, const char *end, bool *replaced)
{
    const char *at = *place;
    uint32_t lead = (uint8_t)at[0];
    ptrdiff_t left = end - at;
    *place = at + 1;
    if (lead < 0x80)
        return lead;
    if (lead >= 0xC2 && left >= 2 && is_continuation(at[1])) {
        uint32_t code = (lead & 0x1F) << 6 | (at[1] & 0x3F);
        if (lead < 0xE0) {
            *place = at + 2;
            return code;
        }
        if (left >= 3 && is_continuation(at[2])) {
            code = code << 6 | (at[2] & 0x3F);
            if (lead < 0xF0 && code >= 0x800 && !is_surrogate(code)) {
                *place = at + 3;
                return code;
            }
            if (lead >= 0xF0 && lead < 0xF8 && left >= 4 && is_continuation(at[3])) {
                code = (code & 0x7FFF) << 6 | (at[3] & 0x3F);
                if (code >= PAST_ONE_UNIT && code <= LAST_CHARACTER) {
                    *place = at + 4;
                    return code;
                }
            }
        }
    }
    *replaced = true;
    return UTF_REPLACEMENT;
}

uint32_t utf8_take(struct span *text, bool *replaced)
{
    const char *end = text->data + text->size;
    uint32_t code = character_take(&text->data, end, replaced);
    text->size = (size_t)(end - text->data);
    return code;
}

size_t utf8_prefix(struct span text, size_t limit)
{
    if (text.size <= limit)
        return text.size;
    size_t size = limit;
    while (size > 0 && limit - size < 3 && is_continuation(text.data[size]))
        size--;
    /* No character has four continuation bytes, so the one at the limit is a stray. */
    return size > 0 && is_continuation(text.data[size]) ? limit : size;
}

size_t utf8_count(struct span text)
{
    size_t count = 0;
    for (size_t i = 0; i < text.size; i++)
        count += !is_continuation(text.data[i]);
    return count;
}

static inline char *character_store(char *out, uint32_t code)
{
    if (code < PAST_ONE_UNIT)
        return unit_store(out, code);
    out = unit_store(out, HIGH_SURROGATE + ((code - PAST_ONE_UNIT) >> 10));
    return unit_store(out, LOW_SURROGATE + (code & 0x3FF));
}

static inline uint64_t word_load(const char *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return little_endian_64(word);
}

/* One to seven bytes, then zeros, without reading outside [start, end). */
static inline uint64_t word_load_last(const char *start, const char *at, const char *end)
{
    if (end - start >= WORD)
        return word_load(end - WORD) >> 8 * (WORD - (end - at));
    uint64_t word = 0;
    while (end > at)
        word = word << 8 | (uint8_t)(*--end);
    return word;
}

static inline void word_widen(char *out, uint64_t word)
{
#ifdef __SSE2__
    __m128i bytes = _mm_set_epi64x(0, (long long)word);
    _mm_storeu_si128((__m128i *)out, _mm_unpacklo_epi8(bytes, _mm_setzero_si128()));
#else
    for (int i = 0; i < WORD; i++)
        out = unit_store(out, (uint8_t)(word >> 8 * i));
#endif
}

void ascii_to_utf16(struct span text, void *out)
{
    char *place = out;
    if (text.size < WORD) {
        for (size_t i = 0; i < text.size; i++)
            place = unit_store(place, (uint8_t)text.data[i]);
        return;
    }
    /* The last word overlaps the one before it. */
    size_t last = text.size - WORD;
    for (size_t i = 0; i < last; i += WORD)
        word_widen(place + i * UTF16_UNIT, word_load(text.data + i));
    word_widen(place + last * UTF16_UNIT, word_load(text.data + last));
}

/*
 * Widens eight bytes at a time as if they were ASCII, and steps only over those that were, so an
 * accent costs one more round. `out` has room for a unit a byte and for WORD more.
 */
static inline char *widen_roomy(const char *at, const char *end, char *out, bool *replaced)
{
    const char *start = at;
    while (at < end) {
        uint64_t word;
        if (end - at >= WORD) {
            word = word_load(at);
            word_widen(out, word);
            if (!(word & HIGH_BITS)) {
                at += WORD;
                out += (size_t)WORD * UTF16_UNIT;
                continue;
            }
        } else {
            word = word_load_last(start, at, end);
            word_widen(out, word);
            if (!(word & HIGH_BITS))
                return out + (end - at) * UTF16_UNIT;
        }
        size_t plain = (unsigned)__builtin_ctzll(word & HIGH_BITS) / 8;
        at += plain;
        out += plain * UTF16_UNIT;
        do
            out = character_store(out, character_take(&at, end, replaced));
        while (at < end && (*at & 0x80));
    }
    return out;
}

__attribute__((noinline)) static size_t widen_tight(struct span *text, char *out, size_t room,
                                                    bool *replaced)
{
    size_t made = 0;
    while (text->size > 0 && room - made >= (size_t)2 * WORD) {
        size_t size = utf8_prefix(*text, room - made - WORD);
        char *past = widen_roomy(text->data, text->data + size, out + made * UTF16_UNIT, replaced);
        made = (size_t)(past - out) / UTF16_UNIT;
        *text = (struct span){text->data + size, text->size - size};
    }
    while (text->size > 0 && made < room) {
        struct span rest = *text;
        uint32_t code = utf8_take(&rest, replaced);
        if (code >= PAST_ONE_UNIT && room - made < 2)
            break;
        made = (size_t)(character_store(out + made * UTF16_UNIT, code) - out) / UTF16_UNIT;
        *text = rest;
    }
    return made;
}

size_t utf8_to_utf16(struct span *text, void *out, size_t room, bool *replaced)
{
    if (text->size + WORD > room)
        return widen_tight(text, out, room, replaced);
    const char *at = text->data;
    const char *end = at + text->size;
    *text = (struct span){end, 0};
    return (size_t)(widen_roomy(at, end, out, replaced) - (char *)out) / UTF16_UNIT;
}

size_t utf8_utf16_length(struct span text, bool *replaced)
{
    uint16_t scratch[2048];
    size_t length = 0;
    while (text.size > 0)
        length += utf8_to_utf16(&text, scratch, COUNT_OF(scratch), replaced);
    return length;
}

size_t utf16_length(const void *text)
{
    size_t length = 0;
    while (unit_load(text, length) != 0)
        length++;
    return length;
}

size_t utf16_prefix(const void *text, size_t units, size_t limit)
{
    if (units <= limit)
        return units;
    uint32_t next = unit_load(text, limit);
    return limit - (limit > 0 && next >= LOW_SURROGATE && next < PAST_SURROGATES);
}

/* Not for ASCII. */
static char *character_append(char *out, uint32_t code)
{
    static const uint8_t leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned more = code < 0x800 ? 1 : code < PAST_ONE_UNIT ? 2 : 3;
    *out++ = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

/* Returns how many units it took: a run of ASCII, in whole blocks. */
static inline size_t narrow_plain(const char *text, size_t units, char *out)
{
    size_t done = 0;
#ifdef __SSE2__
    for (; units - done >= WORD; done += WORD) {
        __m128i block = _mm_loadu_si128((const __m128i *)(text + done * UTF16_UNIT));
        __m128i high = _mm_and_si128(block, _mm_set1_epi16(-0x80));
        if (_mm_movemask_epi8(_mm_cmpeq_epi16(high, _mm_setzero_si128())) != 0xFFFF)
            break;
        _mm_storel_epi64((__m128i *)(out + done), _mm_packus_epi16(block, block));
    }
#endif
    for (; done < units && unit_load(text, done) < 0x80; done++)
        out[done] = (char)unit_load(text, done);
    return done;
}

bool utf16_to_utf8(const void *text, size_t units, char *out, size_t *size)
{
    char *place = out;
    for (size_t i = 0; i < units;) {
        uint32_t code = unit_load(text, i);
        if (code < 0x80) {
            size_t plain = narrow_plain((const char *)text + i * UTF16_UNIT, units - i, place);
            i += plain;
            place += plain;
            continue;
        }
        i++;
        if (is_surrogate(code)) {
            uint32_t low = i < units ? unit_load(text, i++) : 0;
            if (code >= LOW_SURROGATE || low < LOW_SURROGATE || low >= PAST_SURROGATES)
                return false;
            code = PAST_ONE_UNIT + ((code - HIGH_SURROGATE) << 10) + (low - LOW_SURROGATE);
        }
        place = character_append(place, code);
    }
    *size = (size_t)(place - out);
    return true;
}

static uint32_t code_load(const char *text, size_t index)
{
    uint32_t code;
    memcpy(&code, text + index * UTF32_UNIT, sizeof code);
    return code;
}

size_t utf8_to_utf32(struct span *text, void *out, size_t room, bool *replaced)
{
    size_t made = 0;
    for (; text->size > 0 && made < room; made++) {
        uint32_t code = utf8_take(text, replaced);
        memcpy((char *)out + made * UTF32_UNIT, &code, sizeof code);
    }
    return made;
}

size_t utf8_utf32_length(struct span text, bool *replaced)
{
    size_t length = 0;
    for (; text.size > 0; length++)
        utf8_take(&text, replaced);
    return length;
}

size_t utf32_length(const void *text)
{
    size_t length = 0;
    while (code_load(text, length) != 0)
        length++;
    return length;
}

bool utf32_to_utf8(const void *text, size_t units, char *out, size_t *size)
{
    char *place = out;
    for (size_t i = 0; i < units; i++) {
        uint32_t code = code_load(text, i);
        if (is_surrogate(code) || code > LAST_CHARACTER)
            return false;
        if (code < 0x80)
            *place++ = (char)code;
        else
            place = character_append(place, code);
    }
    *size = (size_t)(place - out);
    return true;
}
