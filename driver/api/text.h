/*
 * String arguments, narrow or wide. Each pair of exported functions describes its strings with
 * these, and shares everything else. ENCODING_WIDE here means the driver manager's SQLWCHAR, of
 * whichever size.
 */
#ifndef TURNOUT_API_TEXT_H
#define TURNOUT_API_TEXT_H

#include "odbc/connections/connection.h"

struct text_in {
    enum encoding encoding;
    const void *data;
    SQLLEN length; /* or SQL_NTS */
    bool in_units; /* `length` counts SQLWCHARs, not bytes */
};

static inline struct text_in narrow_in(const void *data, SQLLEN length)
{
    return (struct text_in){ENCODING_NARROW, data, length, false};
}

static inline struct text_in wide_in(const void *data, SQLLEN characters)
{
    return (struct text_in){ENCODING_WIDE, data, characters, true};
}

/* Lengths of attributes and fields count bytes, even when the text is wide. */
static inline struct text_in datum_in(enum encoding encoding, const void *data, SQLLEN bytes)
{
    return (struct text_in){encoding, data, bytes, false};
}

struct text_out {
    enum encoding encoding;
    void *data;
    SQLLEN capacity;
    bool in_units; /* `capacity` and the length count SQLWCHARs, not bytes */
    /* ODBC has lengths of both sizes. Either or both may be NULL. */
    SQLSMALLINT *short_length;
    SQLINTEGER *length;
};

static inline struct text_out narrow_out(void *data, SQLLEN capacity, SQLSMALLINT *length)
{
    return (struct text_out){ENCODING_NARROW, data, capacity, false, length, NULL};
}

static inline struct text_out wide_out(void *data, SQLLEN characters, SQLSMALLINT *length)
{
    return (struct text_out){ENCODING_WIDE, data, characters, true, length, NULL};
}

static inline struct text_out datum_out(enum encoding encoding, void *data, SQLLEN bytes,
                                        SQLINTEGER *length)
{
    return (struct text_out){encoding, data, bytes, false, NULL, length};
}

static inline struct text_out short_datum_out(enum encoding encoding, void *data, SQLLEN bytes,
                                              SQLSMALLINT *length)
{
    return (struct text_out){encoding, data, bytes, false, length, NULL};
}

/*
 * Recodes `count` arguments, which are then valid until the call ends. A null pointer gives a span
 * whose data is NULL.
 */
bool text_read(struct handle *handle, const struct text_in *arguments, size_t count,
               enum encoding to, struct span *texts);

/* An attribute or a field that is being set. */
bool datum_read(struct handle *handle, struct text_in argument, bool is_text, struct datum *value);

/* Writes text or a number, and its length. Reports nothing, so that diagnostics can use it. */
enum convert_status datum_deliver(struct handle *handle, const struct datum *value,
                                  struct text_out out);

/* The same for text that stays UTF-8 when narrow, whatever CHARSET says. */
enum convert_status utf8_deliver(const struct handle *handle, struct span text,
                                 struct text_out out);

/* The same, with 01004 for text that does not fit. */
bool datum_write(struct handle *handle, const struct datum *value, struct text_out out);
bool text_write(struct handle *handle, struct span text, enum encoding from, struct text_out out);

#endif
