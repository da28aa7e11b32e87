/* The items of SQLGetInfo, with the answers that hold for every connection. */
#ifndef TURNOUT_ODBC_INFO_ITEMS_H
#define TURNOUT_ODBC_INFO_ITEMS_H

#include "odbc/handles/datum.h"

struct info_item {
    unsigned item;
    enum datum_kind kind;
    uint32_t number;
    const char *text;
};

/* NULL for an item that ODBC does not define, or that is the driver manager's. */
const struct info_item *info_item_find(unsigned item);

#endif
