/* The session's settings that change how SQL text splits into tokens. */
#ifndef TURNOUT_SQL_MODE_H
#define TURNOUT_SQL_MODE_H

#include <stdbool.h>

/* Character sets in which the second byte of a character can be a backslash or a backtick. */
enum sql_multibyte {
    MULTIBYTE_ASCII_SAFE,
    MULTIBYTE_BIG5,
    MULTIBYTE_GBK,  /* and gb18030 */
    MULTIBYTE_SJIS, /* and cp932 */
};

struct sql_mode {
    bool no_backslash_escapes;
    bool ansi_quotes;
    enum sql_multibyte multibyte;
};

#endif
