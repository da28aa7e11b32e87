/* The inside of a recoder: text from any character set to any other, by way of UTF-8. */
#ifndef TURNOUT_CONVERT_TRANSCODE_H
#define TURNOUT_CONVERT_TRANSCODE_H

#include "base/buffer.h"
#include "convert/charset.h"
#include "convert/status.h"
#include "platform/converter.h"

enum {
    CHARSET_NAME_SIZE = 64
};

struct recoder {
    const struct charset *narrow; /* NULL without CHARSET, and for `binary` */
    bool passes_bytes;            /* CHARSET=binary */
    const struct charset *client;
    const struct charset *results; /* NULL when each column comes in its own */
    char client_name[CHARSET_NAME_SIZE];
    char results_name[CHARSET_NAME_SIZE];

    /* A CHARSET that only iconv knows. */
    struct charset foreign;
    char foreign_name[CHARSET_NAME_SIZE];

    /* Opened at first use; by charset_index, then the foreign one. */
    struct converter *decoders[CHARSET_COUNT + 1];
    struct converter *encoders[CHARSET_COUNT + 1];

    struct buffer pivot;
    struct buffer scratch; /* for a result that is used at once */
};

/* Whether text in one is the same bytes in the other. */
static inline bool charsets_match(const struct charset *left, const struct charset *right)
{
    return left == right || (left->is_utf8 && right->is_utf8);
}

/*
 * `*result` is `text` itself, or the contents of `storage`. CONVERT_CHARACTER_REPLACED says that
 * it has ? or U+FFFD for something; a lone surrogate is CONVERT_BAD_CHARACTER.
 */
enum convert_status transcode(struct recoder *recoder, struct span text, const struct charset *from,
                              const struct charset *to, struct buffer *storage,
                              struct span *result);

/* The size of the longest start of `text` that fits `limit` bytes and splits no character. */
size_t transcode_prefix(struct recoder *recoder, struct span text, const struct charset *charset,
                        size_t limit);

/* What the application's narrow text is, when it is made from text in `source`. */
static inline const struct charset *recoder_narrow_output(const struct recoder *recoder,
                                                          const struct charset *source)
{
    if (!recoder)
        return charset_utf8;
    if (recoder->narrow)
        return recoder->narrow;
    const struct charset *session = recoder->results ? recoder->results : source;
    return session->shortest == 1 ? session : charset_utf8;
}

/* Frees scratch memory that a long value left behind. */
void recoder_trim(struct recoder *recoder);

#endif
