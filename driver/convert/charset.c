#include "convert/charset.h"

enum {
    UTF8MB4,
    UTF8MB3,
    UCS2,
    UTF16,
    UTF32,
    WIDE,
    WIDE32,

    /* MariaDB numbers a NO PAD collation this far after its twin. */
    NO_PAD_OFFSET = 1024,
};

#define CHARSET(server, iconv, most, least, ...)                                                   \
    .name = (server), .iconv_name = (iconv), .longest = (most), .shortest = (least),               \
    .collations = {__VA_ARGS__}

static const struct charset charsets[] = {
    [UTF8MB4] = {CHARSET("utf8mb4", "UTF-8", 4, 1, 45, 46, 63), .is_utf8 = true},
    [UTF8MB3] = {CHARSET("utf8mb3", "UTF-8", 3, 1, 33, 76, 83, 223), .is_utf8 = true},
    [UCS2] = {CHARSET("ucs2", "UCS-2BE", 2, 2, 35, 90, 159)},
    [UTF16] = {CHARSET("utf16", "UTF-16BE", 4, 2, 54, 55)},
    [UTF32] = {CHARSET("utf32", "UTF-32BE", 4, 4, 60, 61)},
    [WIDE] = {CHARSET("SQLWCHAR", NULL, 4, 2, 0), .is_wide = true},
    [WIDE32] = {CHARSET("SQLWCHAR", NULL, 4, 4, 0), .is_wide = true},
    {CHARSET("latin1", "CP1252", 1, 1, 5, 8, 15, 31, 47, 48, 49, 94), .quirks = QUIRK_C1_IN_GAPS},
    {CHARSET("armscii8", "ARMSCII-8", 1, 1, 32, 64)},
    {CHARSET("ascii", "ASCII", 1, 1, 11, 65)},
    {CHARSET("big5", "BIG5", 2, 1, 1, 84)},
    {CHARSET("cp1250", "CP1250", 1, 1, 26, 34, 44, 66, 99)},
    {CHARSET("cp1251", "CP1251", 1, 1, 14, 23, 50, 51, 52)},
    {CHARSET("cp1256", "CP1256", 1, 1, 57, 67)},
    {CHARSET("cp1257", "CP1257", 1, 1, 29, 58, 59)},
    {CHARSET("cp850", "CP850", 1, 1, 4, 80)},
    {CHARSET("cp852", "CP852", 1, 1, 40, 81)},
    {CHARSET("cp866", "CP866", 1, 1, 36, 68)},
    {CHARSET("cp932", "CP932", 2, 1, 95, 96), .quirks = QUIRK_NO_YEN},
    {CHARSET("dec8", "DEC-MCS", 1, 1, 3, 69)},
    {CHARSET("eucjpms", "EUC-JP-MS", 3, 1, 97, 98), .quirks = QUIRK_NO_YEN},
    {CHARSET("euckr", "CP949", 2, 1, 19, 85)},
    {CHARSET("gb18030", "GB18030", 4, 1, 248, 249, 250)},
    {CHARSET("gb2312", "GB2312", 2, 1, 24, 86)},
    {CHARSET("gbk", "GBK", 2, 1, 28, 87)},
    {CHARSET("geostd8", NULL, 1, 1, 92, 93)},
    {CHARSET("greek", "ISO-8859-7", 1, 1, 25, 70)},
    {CHARSET("hebrew", "ISO-8859-8", 1, 1, 16, 71)},
    {CHARSET("hp8", "HP-ROMAN8", 1, 1, 6, 72)},
    {CHARSET("keybcs2", NULL, 1, 1, 37, 73)},
    {CHARSET("koi8r", "KOI8-R", 1, 1, 7, 74)},
    {CHARSET("koi8u", "KOI8-U", 1, 1, 22, 75)},
    {CHARSET("latin2", "ISO-8859-2", 1, 1, 2, 9, 21, 27, 77)},
    {CHARSET("latin5", "ISO-8859-9", 1, 1, 30, 78)},
    {CHARSET("latin7", "ISO-8859-13", 1, 1, 20, 41, 42, 79)},
    {CHARSET("macce", "MAC-CENTRALEUROPE", 1, 1, 38, 43)},
    {CHARSET("macroman", "MACINTOSH", 1, 1, 39, 53)},
    {CHARSET("sjis", "SJIS", 2, 1, 13, 88), .quirks = QUIRK_NO_YEN | QUIRK_PLAIN_ASCII},
    {CHARSET("swe7", NULL, 1, 1, 10, 82)},
    {CHARSET("tis620", "TIS-620", 1, 1, 18, 89)},
    {CHARSET("ujis", "EUC-JP", 3, 1, 12, 91), .quirks = QUIRK_NO_YEN},
    {CHARSET("utf16le", "UTF-16LE", 4, 2, 56, 62)},
    {CHARSET("utf8", "UTF-8", 3, 1, 0), .is_utf8 = true},
};

_Static_assert(COUNT_OF(charsets) == CHARSET_COUNT, "CHARSET_COUNT counts the table");

/* The collations by language, and MariaDB's later ones. */
static const struct {
    uint16_t first;
    uint16_t last;
    uint8_t charset;
} collation_runs[] = {
    {101, 124, UTF16},   {128, 151, UCS2},    {160, 183, UTF32},     {192, 215, UTF8MB3},
    {224, 247, UTF8MB4}, {255, 323, UTF8MB4}, {576, 607, UTF8MB3},   {640, 671, UCS2},
    {672, 703, UTF16},   {736, 767, UTF32},   {2048, 2303, UTF8MB3}, {2560, 2815, UCS2},
    {2816, 3071, UTF16}, {3072, 3327, UTF32},
};

const struct charset *const charset_utf8 = &charsets[UTF8MB4];
const struct charset *const charset_wide = &charsets[WIDE];
const struct charset *const charset_wide32 = &charsets[WIDE32];

const struct charset *charset_named(const char *name)
{
    struct span wanted = span_of(name);
    for (size_t i = 0; i < COUNT_OF(charsets); i++) {
        if (!charsets[i].is_wide && span_is(wanted, charsets[i].name))
            return &charsets[i];
    }
    return span_is(wanted, "binary") ? charset_utf8 : NULL;
}

static bool charset_lists(const struct charset *charset, unsigned collation)
{
    for (size_t i = 0; i < COUNT_OF(charset->collations) && charset->collations[i]; i++) {
        if (charset->collations[i] == collation)
            return true;
    }
    return false;
}

const struct charset *charset_of_collation(unsigned collation)
{
    if (charset_lists(charset_utf8, collation))
        return charset_utf8;
    if (collation / NO_PAD_OFFSET == 1)
        collation -= NO_PAD_OFFSET;
    for (size_t i = 0; i < COUNT_OF(collation_runs); i++) {
        if (collation >= collation_runs[i].first && collation <= collation_runs[i].last)
            return &charsets[collation_runs[i].charset];
    }
    for (size_t i = 0; i < COUNT_OF(charsets); i++) {
        if (charset_lists(&charsets[i], collation))
            return &charsets[i];
    }
    return charset_utf8;
}

size_t charset_index(const struct charset *charset)
{
    return (size_t)(charset - charsets);
}
