#include "convert/recode.h"

#include "base/wide.h"
#include "convert/transcode.h"

#include <stdlib.h>

/* Stands for one that a later server has: ASCII passes, and anything else is an error. */
static const struct charset *charset_or_unknown(const char *name)
{
    const struct charset *charset = charset_named(name);
    return charset ? charset : charset_named("ascii");
}

static enum convert_status narrow_choose(struct recoder *recoder, const char *name)
{
    recoder->narrow = span_is(span_of(name), "UTF-8") ? charset_utf8 : charset_named(name);
    if (!recoder->narrow) {
        /* iconv's //TRANSLIT and //IGNORE would change text in silence. */
        if (strlen(name) >= sizeof recoder->foreign_name || strchr(name, '/'))
            return CONVERT_UNKNOWN_CHARSET;
        memcpy(recoder->foreign_name, name, strlen(name) + 1);
        recoder->foreign = (struct charset){.name = recoder->foreign_name,
                                            .iconv_name = recoder->foreign_name,
                                            .longest = 4,
                                            .shortest = 1};
        recoder->narrow = &recoder->foreign;
    }
    if (!recoder->narrow->iconv_name)
        return CONVERT_UNKNOWN_CHARSET;

    /* The first opens the converter; the second shows that numbers and dates need none. */
    struct span plain = span_of("09AZaz-+.: ");
    struct span made;
    enum convert_status status = transcode(recoder, span_of("\xC3\xA9"), charset_utf8,
                                           recoder->narrow, &recoder->scratch, &made);
    if (!convert_failed(status))
        status = transcode(recoder, plain, charset_utf8, recoder->narrow, &recoder->scratch, &made);
    return convert_failed(status) || span_equals(made, plain) ? status : CONVERT_UNKNOWN_CHARSET;
}

struct recoder *recoder_create(const char *charset, struct error *error)
{
    struct recoder *recoder = calloc(1, sizeof *recoder);
    enum convert_status status = recoder ? CONVERT_OK : CONVERT_NO_MEMORY;
    if (recoder) {
        recoder_set_session(recoder, charset_utf8->name, charset_utf8->name);
        recoder->passes_bytes = span_is(span_of(charset), "binary");
        if (charset && !recoder->passes_bytes)
            status = narrow_choose(recoder, charset);
    }
    if (!convert_failed(status))
        return recoder;

    recoder_free(recoder);
    if (status == CONVERT_NO_MEMORY)
        error_set_no_memory(error);
    else
        error_set(error, "HY000",
                  "CHARSET: cannot use '%s'. It accepts the server's or iconv's name for a "
                  "character set that extends ASCII, such as utf8mb4, latin1 or ISO-8859-15",
                  charset);
    return NULL;
}

void recoder_adjust_options(const struct recoder *recoder, struct convert_options *options)
{
    const struct charset *narrow = recoder->narrow;
    bool is_counted_narrow =
        options->keys.behaviours.session_in_charset && !options->wide && narrow && !narrow->is_utf8;
    options->character_size = is_counted_narrow ? narrow->longest : 0;
    /* In a binary session, so is every literal. */
    options->keys.no_binary_result |= recoder->passes_bytes;
}

void recoder_free(struct recoder *recoder)
{
    if (!recoder)
        return;
    for (size_t i = 0; i < COUNT_OF(recoder->decoders); i++) {
        converter_close(recoder->decoders[i]);
        converter_close(recoder->encoders[i]);
    }
    buffer_free(&recoder->pivot);
    buffer_free(&recoder->scratch);
    free(recoder);
}

bool recoder_set_session(struct recoder *recoder, const char *client, const char *results)
{
    if (strcmp(client, recoder->client_name) == 0 && strcmp(results, recoder->results_name) == 0)
        return false;
    recoder->client = charset_or_unknown(client);
    recoder->results = results[0] ? charset_or_unknown(results) : NULL;
    memccpy(recoder->client_name, client, '\0', sizeof recoder->client_name - 1);
    memccpy(recoder->results_name, results, '\0', sizeof recoder->results_name - 1);
    return true;
}

/* Narrow text is taken to be on its way in. */
static const struct charset *encoding_charset(const struct recoder *recoder, enum encoding encoding)
{
    if (encoding == ENCODING_WIDE)
        return charset_wide;
    if (encoding == ENCODING_WIDE32)
        return charset_wide32;
    if (!recoder || encoding == ENCODING_UTF8)
        return charset_utf8;
    if (encoding == ENCODING_RESULTS)
        return recoder->results ? recoder->results : charset_utf8;
    return encoding == ENCODING_NARROW && recoder->narrow ? recoder->narrow : recoder->client;
}

enum convert_status recode_input(struct recoder *recoder, struct span text, enum encoding from,
                                 enum encoding to, struct buffer *storage, struct span *result)
{
    *result = text;
    if (!text.data)
        return CONVERT_OK;
    enum convert_status status = transcode(recoder, text, encoding_charset(recoder, from),
                                           encoding_charset(recoder, to), storage, result);
    return status == CONVERT_CHARACTER_REPLACED ? CONVERT_BAD_CHARACTER : status;
}

/* Straight into the buffer, so that a diagnostic can be read when memory has run out. */
static enum convert_status output_widened(struct span text, size_t unit, char *out, size_t capacity,
                                          size_t *size)
{
    bool replaced = false;
    size_t units = 0;
    if (out && capacity >= unit) {
        units = utf8_to_wide(&text, out, capacity / unit - 1, unit, &replaced);
        memset(out + units * unit, 0, unit);
    }
    *size = (units + utf8_wide_length(text, unit, &replaced)) * unit;
    return out && text.size > 0 ? CONVERT_TRUNCATED : CONVERT_OK;
}

enum convert_status recode_output(struct recoder *recoder, struct span text, enum encoding from,
                                  enum encoding to, void *out, size_t capacity, size_t *size)
{
    const struct charset *source = encoding_charset(recoder, from);
    const struct charset *target = to == ENCODING_NARROW ? recoder_narrow_output(recoder, source)
                                                         : encoding_charset(recoder, to);
    struct buffer storage = {0};
    text.data = text.data ? text.data : "";

    const struct charset *step = target->is_wide ? charset_utf8 : target;
    struct span made;
    enum convert_status status = transcode(recoder, text, source, step, &storage, &made);
    if (status != CONVERT_NO_MEMORY) {
        /* A name or a message in a character set that iconv lacks is better than none. */
        if (convert_failed(status))
            made = text;
        if (target->is_wide) {
            status = output_widened(made, target->shortest, out, capacity, size);
        } else {
            size_t kept = 0;
            if (out && capacity > 0) {
                kept = transcode_prefix(recoder, made, target, capacity - 1);
                memmove(out, made.data, kept);
                ((char *)out)[kept] = '\0';
            }
            *size = made.size;
            status = out && kept < made.size ? CONVERT_TRUNCATED : CONVERT_OK;
        }
    }
    buffer_free(&storage);
    return status;
}
