/* One attribute or field, of whichever type, on its way to or from the application. */
#ifndef TURNOUT_ODBC_HANDLES_DATUM_H
#define TURNOUT_ODBC_HANDLES_DATUM_H

#include "base/span.h"
#include "convert/recode.h"

#include <sqlext.h>

enum datum_kind {
    DATUM_SMALLINT,
    DATUM_INTEGER,
    DATUM_LENGTH, /* SQLLEN or SQLULEN */
    DATUM_POINTER,
    DATUM_TEXT,
};

/* A value that is being set has both `number` and `pointer`: the receiver knows which it wants. */
struct datum {
    enum datum_kind kind;
    SQLLEN number;
    void *pointer;
    struct span text;       /* borrowed */
    enum encoding encoding; /* of `text`: UTF-8, but for names that the server sent */
};

static inline struct datum datum_of_number(enum datum_kind kind, SQLLEN number)
{
    return (struct datum){.kind = kind, .number = number};
}

static inline struct datum datum_of_pointer(void *pointer)
{
    return (struct datum){.kind = DATUM_POINTER, .pointer = pointer};
}

static inline struct datum datum_of_text(struct span text)
{
    return (struct datum){.kind = DATUM_TEXT, .text = text};
}

/* Reads a C object of that kind; for text, a struct span. */
struct datum datum_load(enum datum_kind kind, const void *address);

/* Writes a number or a pointer as a C object of that kind, and returns its size. */
size_t datum_store(enum datum_kind kind, void *address, const struct datum *value);

#endif
