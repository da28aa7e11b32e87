/* What it takes to read SQL text as a session's server does. */
#ifndef TURNOUT_SQL_MODE_H
#define TURNOUT_SQL_MODE_H

#include <stdbool.h>
#include <stdint.h>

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
    /* These decide which functions are built in. With version 0, only those of every server are. */
    bool is_mariadb;
    uint32_t version; /* 10.11.6 is 101106 */
};

/* Whether a name, or a string in ordinary quotes, means the same under both. */
static inline bool sql_mode_quotes_alike(struct sql_mode left, struct sql_mode right)
{
    return left.no_backslash_escapes == right.no_backslash_escapes &&
           left.ansi_quotes == right.ansi_quotes && left.multibyte == right.multibyte;
}

/*
 * Whether all text reads the same under both. The make and version decide what a dollar sign opens,
 * which executable comments run, and which functions are built in.
 */
static inline bool sql_mode_splits_alike(struct sql_mode left, struct sql_mode right)
{
    return sql_mode_quotes_alike(left, right) && left.is_mariadb == right.is_mariadb &&
           left.version == right.version;
}

#endif
