/*
 * What the replayed BI tools share. These tools run on Windows, so their reported call sequences
 * are made here instead, against a source and a replica that hold a small shop.
 */
#ifndef CLIENTS_REPLAY_H
#define CLIENTS_REPLAY_H

#include "base/span.h"
#include "support/fixture.h"

/* test.orders has this many rows, and these columns. There is also archive.orders. */
enum {
    ORDER_COUNT = 2048,
    ORDER_COLUMNS = 8
};
#define ORDER_COLUMN_NAMES "id;customer;total;placed;paid;units;code;note"

/* A group's set-up, which fixture_stop undoes. */
int shop_open(void **state);

enum info_size {
    INFO_TEXT = 0,
    INFO_16 = 2,
    INFO_32 = 4
};

struct info_question {
    SQLUSMALLINT item;
    enum info_size size;
    const char *answer; /* as text, where the tool depends on one answer */
};

/* Asks each, and checks that a number fills exactly its size and that the length is set. */
void info_ask(SQLHDBC dbc, const struct info_question *questions, size_t count);
SQLUINTEGER info_mask(SQLHDBC dbc, SQLUSMALLINT item);

/* Fetches all that is left of one column, as "a;b;NULL", and closes the cursor. */
const char *column_values(SQLHSTMT stmt, SQLUSMALLINT column);

SQLLEN column_number(SQLHSTMT stmt, SQLUSMALLINT column, SQLUSMALLINT field);

/* The names that SQLDescribeCol gives, as "a;b". */
const char *described_names(SQLHSTMT stmt);

#endif
