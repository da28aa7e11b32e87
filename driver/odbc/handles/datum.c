#include "odbc/handles/datum.h"

struct datum datum_load(enum datum_kind kind, const void *address)
{
    switch (kind) {
    case DATUM_SMALLINT:
        return datum_of_number(kind, *(const SQLSMALLINT *)address);
    case DATUM_INTEGER:
        return datum_of_number(kind, *(const SQLINTEGER *)address);
    case DATUM_LENGTH:
        return datum_of_number(kind, *(const SQLLEN *)address);
    case DATUM_POINTER:
        return datum_of_pointer(*(void *const *)address);
    default:
        return datum_of_text(*(const struct span *)address);
    }
}

size_t datum_store(enum datum_kind kind, void *address, const struct datum *value)
{
    SQLSMALLINT smallint = (SQLSMALLINT)value->number;
    SQLINTEGER integer = (SQLINTEGER)value->number;
    const struct {
        const void *bytes;
        size_t size;
    } forms[] = {
        [DATUM_SMALLINT] = {&smallint, sizeof smallint},
        [DATUM_INTEGER] = {&integer, sizeof integer},
        [DATUM_LENGTH] = {&value->number, sizeof value->number},
        [DATUM_POINTER] = {&value->pointer, sizeof value->pointer},
        [DATUM_TEXT] = {"", 0},
    };
    if (address)
        memcpy(address, forms[kind].bytes, forms[kind].size);
    return forms[kind].size;
}
