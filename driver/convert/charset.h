/* The server's character sets, by name and by the number of a collation. */
#ifndef TURNOUT_CONVERT_CHARSET_H
#define TURNOUT_CONVERT_CHARSET_H

#include "base/span.h"

/* Where the server's table differs from that of iconv. */
enum charset_quirk {
    QUIRK_C1_IN_GAPS = 1, /* a byte that Windows-1252 leaves out is the code point of its number */
    QUIRK_NO_YEN = 2, /* iconv writes a yen sign and an overline as 5C and 7E, which are \ and ~ */
    QUIRK_PLAIN_ASCII = 4, /* and reads those bytes back as the yen sign and the overline */
};

struct charset {
    const char *name;
    const char *iconv_name; /* NULL when iconv has nothing like it */
    uint8_t longest;        /* bytes of a character */
    uint8_t shortest;       /* 1 if, and only if, digits and letters are as in ASCII */
    uint8_t quirks;
    bool is_utf8;
    bool is_wide; /* the application's, in units of `shortest` bytes */
    uint16_t collations[8];
};

enum {
    CHARSET_COUNT = 43
};

extern const struct charset *const charset_utf8;
/* The application's UTF-16 and UTF-32. */
extern const struct charset *const charset_wide;
extern const struct charset *const charset_wide32;

/* NULL for an unknown name. "binary" counts as UTF-8. */
const struct charset *charset_named(const char *name);

/* An unknown collation counts as utf8mb4, to which servers add their new ones. */
const struct charset *charset_of_collation(unsigned collation);

/* Below CHARSET_COUNT, for one that these functions gave. */
size_t charset_index(const struct charset *charset);

#endif
