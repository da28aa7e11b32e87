/* The lines of an ini file. A comment fills its line: a value keeps any ; or # in it. */
#ifndef TURNOUT_CONFIG_INI_H
#define TURNOUT_CONFIG_INI_H

#include "base/span.h"

enum ini_line_kind {
    INI_BLANK,
    INI_COMMENT,
    INI_SECTION,
    INI_PAIR,
    INI_OTHER, /* `name` is the whole line */
};

/* Start with `rest` set to the text and all else zero. The spans borrow that text. */
struct ini_reader {
    struct span rest;
    struct span section; /* the one that the line opens or lies in */
    struct span raw;     /* the line as written, with its end */
    unsigned number;
    enum ini_line_kind kind;
    struct span name;
    struct span value;
};

/* Moves to the next line; false at the end. */
bool ini_next(struct ini_reader *reader);

/* Moves to the next line that opens the section `name`, in any letter case; false at the end. */
bool ini_seek_section(struct ini_reader *reader, const char *name);

#endif
