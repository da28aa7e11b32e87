/*
 * Text between the encodings of one connection: the application's narrow and wide text, the
 * session's character sets, and the driver's own UTF-8. Without CHARSET, narrow text is in the
 * session's character set, and so passes to and from the server unchanged.
 *
 * The caller serialises all use of a recoder, and of the plans made with it. A NULL recoder has
 * UTF-8 for all but wide text, and needs no lock.
 */
#ifndef TURNOUT_CONVERT_RECODE_H
#define TURNOUT_CONVERT_RECODE_H

#include "base/buffer.h"
#include "base/error.h"
#include "convert/options.h"
#include "convert/status.h"

enum encoding {
    ENCODING_UTF8,
    ENCODING_NARROW,
    ENCODING_WIDE,    /* UTF-16 */
    ENCODING_WIDE32,  /* UTF-32 */
    ENCODING_CLIENT,  /* in which the server reads SQL */
    ENCODING_RESULTS, /* in which it sends column names and messages */
};

struct recoder;

/* `charset` is CHARSET, by the server's name or iconv's, or NULL. NULL on failure. */
struct recoder *recoder_create(const char *charset, struct error *error);
/* Sets those of a connection's options that depend on CHARSET. */
void recoder_adjust_options(const struct recoder *recoder, struct convert_options *options);
/* Takes NULL. */
void recoder_free(struct recoder *recoder);

/*
 * Follows SET NAMES; both start as utf8mb4. Cheap when nothing changed. True when something did:
 * plans made before are then out of date, though still safe to use.
 */
bool recoder_set_session(struct recoder *recoder, const char *client, const char *results);

/*
 * Text on its way in. `*result` is `text` itself when nothing has to change, and otherwise the
 * contents of `storage`, which are replaced. NULL data stays NULL. Sizes are in bytes. A character
 * that is malformed, or that `to` lacks, is an error.
 */
enum convert_status recode_input(struct recoder *recoder, struct span text, enum encoding from,
                                 enum encoding to, struct buffer *storage, struct span *result);

/*
 * An output string, narrow or wide: as many whole characters as fit in `capacity` bytes with a
 * terminator. `*size` is the bytes of the whole text, without one. `out` may be NULL, which is not
 * truncation. Characters that cannot be given are replaced. Returns CONVERT_OK, CONVERT_TRUNCATED
 * or CONVERT_NO_MEMORY, the last never for UTF-8 text with a NULL recoder.
 */
enum convert_status recode_output(struct recoder *recoder, struct span text, enum encoding from,
                                  enum encoding to, void *out, size_t capacity, size_t *size);

#endif
