#include "convert/transcode.h"

#include "base/wide.h"
#include "platform/cause.h"

enum {
    LARGEST_KEPT_SCRATCH = 256 * 1024,
    /* More than any one character, with the shift sequences round it. */
    CHARACTER_ROOM = 32,
};

static const char replacement[] = "\xEF\xBF\xBD";
static const char yen_sign[] = "\xC2\xA5";
static const char overline_sign[] = "\xE2\x80\xBE";

static bool text_is_ascii(struct span text)
{
    char seen = 0;
    for (size_t i = 0; i < text.size; i++)
        seen = (char)(seen | text.data[i]);
    return !(seen & 0x80);
}

/* In its initial state. */
static enum convert_status prepare_converter(struct recoder *recoder, const struct charset *charset,
                                             bool encodes, struct converter **converter)
{
    if (!recoder || !charset->iconv_name)
        return CONVERT_UNKNOWN_CHARSET;
    size_t index = charset == &recoder->foreign ? CHARSET_COUNT : charset_index(charset);
    struct converter **kept = &(encodes ? recoder->encoders : recoder->decoders)[index];
    if (!*kept) {
        const char *name = charset->iconv_name;
        int cause = converter_open(kept, encodes ? "UTF-8" : name, encodes ? name : "UTF-8");
        if (cause)
            return cause == cause_no_memory ? CONVERT_NO_MEMORY : CONVERT_UNKNOWN_CHARSET;
    }
    *converter = *kept;
    converter_reset(*converter);
    return CONVERT_OK;
}

/* Converts up to the end, or a character that it cannot. NULL `text` ends a shift state. */
static void run_converter(struct converter *converter, struct span *text, struct buffer *out)
{
    while (buffer_reserve(out, (text ? text->size : 0) + CHARACTER_ROOM)) {
        char *place = out->data + out->size;
        size_t room = out->capacity - out->size;
        bool needs_room = converter_step(converter, text ? &text->data : NULL,
                                         text ? &text->size : NULL, &place, &room);
        out->size = (size_t)(place - out->data);
        if (!needs_room)
            return;
    }
}

static bool is_windows_gap(uint32_t code)
{
    return code == 0x81 || code == 0x8D || code == 0x8F || code == 0x90 || code == 0x9D;
}

/* These two deal with the character at which iconv stopped; false when it had to be replaced. */
static bool decode_refused(const struct charset *charset, struct span *text, struct buffer *out)
{
    uint8_t byte = (uint8_t)text->data[0];
    size_t size = text->size < charset->shortest ? text->size : charset->shortest;
    *text = (struct span){text->data + size, text->size - size};
    if ((charset->quirks & QUIRK_C1_IN_GAPS) && is_windows_gap(byte)) {
        buffer_append_byte(out, 0xC2);
        buffer_append_byte(out, byte);
        return true;
    }
    buffer_append_text(out, replacement);
    return false;
}

static bool encode_refused(const struct charset *charset, struct converter *converter,
                           struct span *text, struct buffer *out)
{
    bool malformed = false;
    uint32_t code = utf8_take(text, &malformed);
    if ((charset->quirks & QUIRK_C1_IN_GAPS) && is_windows_gap(code)) {
        buffer_append_byte(out, (uint8_t)code);
        return true;
    }
    struct span mark = span_of("?");
    run_converter(converter, &mark, out);
    return false;
}

static void restore_plain_ascii(struct buffer *utf8)
{
    size_t size = 0;
    for (size_t i = 0; i < utf8->size; size++) {
        struct span rest = {utf8->data + i, utf8->size - i};
        bool yen = span_starts_with(rest, yen_sign);
        bool overline = span_starts_with(rest, overline_sign);
        utf8->data[size] = (char)(yen ? '\\' : overline ? '~' : rest.data[0]);
        i += 1U + yen + 2U * overline;
    }
    utf8->size = size;
}

/*
 * The start of `utf8` that iconv will either encode or refuse. Without a word, it turns a yen sign
 * into a backslash, and drops Unicode's tag characters, U+E0000 to U+E007F, where a set lacks them.
 */
static struct span encodable_start(const struct recoder *recoder, const struct charset *charset,
                                   struct span utf8)
{
    bool lacks_yen = charset->quirks & QUIRK_NO_YEN;
    bool lacks_tags = charset->longest < 4 || charset == &recoder->foreign;
    for (size_t i = 0; i < utf8.size; i++) {
        struct span rest = {utf8.data + i, utf8.size - i};
        uint8_t lead = (uint8_t)rest.data[0];
        bool is_yen = lacks_yen && (lead == 0xC2 || lead == 0xE2) &&
                      (span_starts_with(rest, yen_sign) || span_starts_with(rest, overline_sign));
        bool is_tag =
            lacks_tags && lead == 0xF3 &&
            (span_starts_with(rest, "\xF3\xA0\x80") || span_starts_with(rest, "\xF3\xA0\x81"));
        if (is_yen || is_tag)
            return (struct span){utf8.data, i};
    }
    return utf8;
}

/* False when a character had to be replaced. */
static bool run_replacing(const struct charset *charset, struct converter *converter, bool encodes,
                          struct span text, struct buffer *out)
{
    bool is_exact = true;
    while (text.size > 0 && !out->failed) {
        run_converter(converter, &text, out);
        if (text.size > 0)
            is_exact &= encodes ? encode_refused(charset, converter, &text, out)
                                : decode_refused(charset, &text, out);
    }
    return is_exact;
}

static enum convert_status through_iconv(struct recoder *recoder, const struct charset *charset,
                                         bool encodes, struct span text, struct buffer *out)
{
    struct converter *converter = NULL;
    enum convert_status status = prepare_converter(recoder, charset, encodes, &converter);
    if (status != CONVERT_OK)
        return status;
    while (text.size > 0 && !out->failed) {
        struct span run = encodes ? encodable_start(recoder, charset, text) : text;
        text = (struct span){text.data + run.size, text.size - run.size};
        if (!run_replacing(charset, converter, encodes, run, out))
            status = CONVERT_CHARACTER_REPLACED;
        if (text.size > 0 && !encode_refused(charset, converter, &text, out))
            status = CONVERT_CHARACTER_REPLACED;
    }
    run_converter(converter, NULL, out);
    if (!encodes && (charset->quirks & QUIRK_PLAIN_ASCII))
        restore_plain_ascii(out);
    return out->failed ? CONVERT_NO_MEMORY : status;
}

static enum convert_status decode(struct recoder *recoder, const struct charset *from,
                                  struct span text, struct buffer *out)
{
    buffer_clear(out);
    if (!from->is_wide)
        return through_iconv(recoder, from, false, text, out);
    size_t unit = from->shortest;
    if (text.size % unit != 0)
        return CONVERT_BAD_LENGTH;
    if (!buffer_reserve(out, wide_utf8_room(text, unit) + 1))
        return CONVERT_NO_MEMORY;
    return wide_to_utf8(text, unit, out->data, &out->size) ? CONVERT_OK : CONVERT_BAD_CHARACTER;
}

static enum convert_status encode(struct recoder *recoder, const struct charset *to,
                                  struct span text, struct buffer *out)
{
    buffer_clear(out);
    if (!to->is_wide)
        return through_iconv(recoder, to, true, text, out);
    size_t unit = to->shortest;
    if (!buffer_reserve(out, (text.size + 1) * unit))
        return CONVERT_NO_MEMORY;
    bool replaced = false;
    out->size =
        utf8_to_wide(&text, out->data, units_in(out->capacity, unit), unit, &replaced) * unit;
    return replaced ? CONVERT_CHARACTER_REPLACED : CONVERT_OK;
}

/* Whether this text is the same bytes in `charset` as in UTF-8. */
static bool text_matches_utf8(const struct recoder *recoder, struct span text,
                              const struct charset *charset)
{
    /* A foreign character set may have shift states, which are written in ASCII. */
    bool foreign = recoder && charset == &recoder->foreign;
    return charset->is_utf8 || (charset->shortest == 1 && !foreign && text_is_ascii(text));
}

enum convert_status transcode(struct recoder *recoder, struct span text, const struct charset *from,
                              const struct charset *to, struct buffer *storage, struct span *result)
{
    *result = text;
    if (charsets_match(from, to))
        return CONVERT_OK;

    enum convert_status status = CONVERT_OK;
    if (!text_matches_utf8(recoder, text, from)) {
        struct buffer *utf8 = to->is_utf8 || !recoder ? storage : &recoder->pivot;
        status = decode(recoder, from, text, utf8);
        *result = buffer_span(utf8);
        if (convert_failed(status) || utf8 == storage)
            return status;
    } else if (text_matches_utf8(recoder, text, to)) {
        return CONVERT_OK;
    }
    enum convert_status encoded = encode(recoder, to, *result, storage);
    *result = buffer_span(storage);
    return encoded == CONVERT_OK ? status : encoded;
}

size_t transcode_prefix(struct recoder *recoder, struct span text, const struct charset *charset,
                        size_t limit)
{
    if (text.size <= limit)
        return text.size;
    if (charset->is_utf8)
        return utf8_prefix(text, limit);
    if (charset->is_wide)
        return wide_prefix(text, charset->shortest, limit);

    /* Only reading from the start tells where a character of GBK or Shift JIS begins. */
    struct converter *converter = NULL;
    if (charset->longest == 1 ||
        prepare_converter(recoder, charset, false, &converter) != CONVERT_OK)
        return limit;
    struct span rest = {text.data, limit};
    buffer_clear(&recoder->pivot);
    run_converter(converter, &rest, &recoder->pivot);
    return rest.size < charset->longest ? limit - rest.size : limit;
}

void recoder_trim(struct recoder *recoder)
{
    if (recoder && recoder->pivot.capacity > LARGEST_KEPT_SCRATCH)
        buffer_free(&recoder->pivot);
    if (recoder && recoder->scratch.capacity > LARGEST_KEPT_SCRATCH)
        buffer_free(&recoder->scratch);
}
