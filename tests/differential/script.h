/*
 * A script is a list of steps that a seed gives. No step depends on an earlier one's result, so any
 * selection of its steps is a script too.
 */
#ifndef DIFFERENTIAL_SCRIPT_H
#define DIFFERENTIAL_SCRIPT_H

#include "grammar.h"

enum {
    HANDLE_COUNT = 3,
    MAX_ROWS = 14,
};

enum step_kind {
    STEP_EXECUTE,
    STEP_READ_ON, /* reads the rest of the handle's result */
    STEP_FREE_HANDLE,
    STEP_END_TRANSACTION, /* SQLEndTran */
    STEP_AUTOCOMMIT,      /* SQL_ATTR_AUTOCOMMIT */
    STEP_LIMIT_PREPARES,  /* max_prepared_stmt_count */
    STEP_KILL_LINK,
};

enum prepare_limit {
    LIMIT_LIFTED,
    LIMIT_REACHED,
    LIMIT_ZERO,
};

enum way {
    WAY_DIRECT,
    WAY_PREPARED,  /* with no SQLPrepare if the handle has the statement already */
    WAY_DESCRIBED, /* SQLPrepare, SQLNumResultCols, SQLDescribeParam, SQLExecute */
};

struct step {
    enum step_kind kind;
    unsigned number; /* in the whole script, from 1 */
    unsigned handle;
    bool is_on; /* commit; autocommit */
    enum prepare_limit limit;

    struct statement statement;
    enum way way;
    unsigned row_count;
    struct value values[MAX_ROWS][MAX_MARKERS];
    bool has_statuses;
    bool sends_late;      /* strings go through SQLPutData */
    unsigned pause_after; /* rows of the result; 0 to read them all */
};

struct script {
    struct step *steps;
    unsigned count;
    bool kills_links;
};

struct script script_draw(unsigned seed, unsigned step_count, bool kills_links);
void script_free(struct script *script);

#endif
