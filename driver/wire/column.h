/*
 * A result's column definitions. A finished list never changes and is shared by counting
 * references, so whoever holds one can tell by its address that a later result has the same.
 */
#ifndef TURNOUT_WIRE_COLUMN_H
#define TURNOUT_WIRE_COLUMN_H

#include "base/span.h"
#include "wire/protocol.h"

#include <stdatomic.h>

/* The spans belong to the list, and their data is never NULL. */
struct wire_column {
    struct span database;
    struct span table; /* as the query calls it */
    struct span base_table;
    struct span name; /* as the query calls it */
    struct span base_name;
    struct span extended_type; /* MariaDB: "uuid", "inet6", "point"... */
    uint32_t length;           /* in bytes */
    uint16_t collation;
    uint16_t flags;
    uint8_t type;
    uint8_t decimals;
};

struct wire_columns {
    atomic_uint references;
    size_t count;
    struct wire_column *items;
    struct span definitions; /* what wire_columns_parse was given */
};

/* A list with its own copy of `items` and their text; NULL when memory runs out. */
struct wire_columns *wire_columns_create(const struct wire_column *items, size_t count);

/*
 * A list from `count` definition packets, each wrapped as a length-encoded string. NULL when
 * memory runs out or, with `*malformed` set, when one cannot be read.
 */
struct wire_columns *wire_columns_parse(struct span definitions, size_t count,
                                        uint64_t capabilities, bool *malformed);

/* Both take NULL. */
struct wire_columns *wire_columns_retain(struct wire_columns *columns);
void wire_columns_release(struct wire_columns *columns);

/* Whether rows of one can be read as rows of the other: same names, types and collations. */
bool wire_columns_match(const struct wire_columns *left, const struct wire_columns *right);

#endif
