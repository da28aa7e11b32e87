/* The packets that end a result: OK, with the changes to the session that it reports, and ERR. */
#ifndef TURNOUT_WIRE_OK_H
#define TURNOUT_WIRE_OK_H

#include "base/error.h"
#include "base/span.h"

/* The spans borrow the packet. */
struct wire_ok {
    uint64_t affected_rows;
    uint64_t insert_id;
    uint16_t status;
    uint16_t warning_count;
    bool found_rows; /* it changed some, or says that it matched some */
    struct span info;
    struct span changes; /* for wire_change_next */
};

/* Also reads the EOF of servers without DEPRECATE_EOF. False when malformed. */
bool wire_ok_parse(struct span packet, uint64_t capabilities, struct wire_ok *ok);

/* Reads an ERR packet; `sqlstate` stands in when it has none. False when malformed. */
bool wire_error_parse(struct span packet, const char *sqlstate, struct error *error);

enum wire_change_type {
    WIRE_CHANGE_VARIABLE = 0,
    WIRE_CHANGE_DATABASE = 1,
    WIRE_CHANGE_STATE = 2,
    WIRE_CHANGE_GTIDS = 3,
    WIRE_CHANGE_TRANSACTION_STATE = 5,
};

struct wire_change {
    enum wire_change_type type;
    struct span name; /* a variable's */
    struct span value;
};

/* Takes the next change of a known type off `changes`; false at the end. */
bool wire_change_next(struct span *changes, struct wire_change *change);

#endif
