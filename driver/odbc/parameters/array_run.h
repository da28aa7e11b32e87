/*
 * Work done for each row of the application's arrays: executions with parameters, and edits through
 * a cursor. A batch pauses for values that come at execution time, keeps the row statuses, and
 * stops when going on would be unsafe.
 */
#ifndef TURNOUT_ODBC_PARAMETERS_ARRAY_RUN_H
#define TURNOUT_ODBC_PARAMETERS_ARRAY_RUN_H

#include "cluster/statement.h"
#include "odbc/parameters/inputs.h"

/* Parameters and rows have the same codes for success, success with information, and error. */
struct batch_job {
    size_t first; /* from 0 */
    size_t end;
    bool is_edit;
    const SQLUSMALLINT *operations; /* these three may be NULL */
    SQLUSMALLINT *statuses;
    SQLULEN *processed;
    const void *context; /* for the functions */
    /* Optional. True if it kept the row's values, to be run before the next that it does not. */
    bool (*hold_row)(struct statement *statement, size_t row);
    SQLUSMALLINT (*run_row)(struct statement *statement, size_t row);
    SQLRETURN (*finish)(struct statement *statement, bool succeeded);
};

/* Consecutive rows that have been read and not yet run. Their values are in `params`. */
struct held_rows {
    size_t first;
    size_t count;
    struct bulk_room room; /* that is left */
    size_t alone_until;    /* those before it were sent together, and undone */
    size_t next_trial;
};

struct batch {
    struct batch_job job;
    bool is_waiting; /* for SQLParamData or SQLPutData */
    size_t row;
    size_t putting; /* the input that SQLPutData fills, from 1; 0 for none */
    size_t rows_run;
    size_t rows_failed;
    uint64_t affected; /* for run_row to add to */
    uint64_t warnings; /* likewise */
    bool found_rows;   /* for run_row to set */
    size_t rows_taken; /* 1, unless run_row ran later held rows too: they share its status */
    struct held_rows held;

    /* Where the open transaction began: a rollback undoes everything since. */
    size_t uncommitted_row;
    uint64_t committed_affected;

    struct inputs inputs;
    struct buffer params;    /* for run_row to list the values in */
    struct report set_aside; /* earlier rows' records, while the application sends data */
};

/* Start its `inputs` first. May return SQL_NEED_DATA. */
SQLRETURN batch_run(struct statement *statement, const struct batch_job *job);

/* Whether `report` tells of a lost link or transaction, a timeout or a cancel. */
bool batch_must_stop(const struct report *report);

/* SQLParamData and SQLPutData. */
SQLRETURN batch_resume(struct statement *statement, SQLPOINTER *token);
bool batch_put(struct statement *statement, const void *data, SQLLEN length);

/* Gives up a batch that is waiting. */
void batch_end(struct batch *batch);
void batch_free(struct batch *batch);

#endif
