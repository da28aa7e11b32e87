/*
 * Consecutive rows of a parameter array that have been read, and are held back to go to the server
 * together. Their values are in the inputs' `params`, so no other row may be read until they have
 * run.
 */
#ifndef TURNOUT_ODBC_PARAMETERS_BULK_H
#define TURNOUT_ODBC_PARAMETERS_BULK_H

#include "cluster/statement.h"
#include "odbc/parameters/inputs.h"

struct held_rows {
    struct cluster_statement *statement; /* that they are for; NULL to hold none */
    size_t first;
    size_t count;
    struct bulk_room room; /* that is left */
    size_t alone_until;    /* those before it were sent together, and undone */
    size_t next_trial;
};

/* Adds `row`, of an array that ends before `end`, if it can. Reports nothing. */
bool bulk_hold(struct held_rows *held, struct inputs *inputs, size_t row, size_t end);

/* For a row that is held: its values, and those of the later rows if they may go with it. */
struct request_arguments bulk_take(struct held_rows *held, const struct inputs *inputs, size_t row);

/* The rows before `end` were undone, and are now to be taken one by one. */
static inline void bulk_note_undone(struct held_rows *held, size_t end)
{
    held->alone_until = end;
}

#endif
