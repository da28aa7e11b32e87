/*
 * Work done for each row of the application's arrays: executions with parameters, and edits through
 * a cursor. A run pauses for values that come at execution time, keeps the row statuses, and stops
 * when going on would be unsafe. Set `source` and `report`, and zero the rest.
 */
#ifndef TURNOUT_ODBC_PARAMETERS_ARRAY_RUN_H
#define TURNOUT_ODBC_PARAMETERS_ARRAY_RUN_H

#include "odbc/handles/data_source.h"
#include "odbc/parameters/bulk.h"

struct array_run;

/* Parameters and rows have the same codes for success, success with information, and error. */
struct array_job {
    size_t first; /* from 0 */
    size_t end;
    SQLSMALLINT edit; /* the operation of SQLSetPos or SQLBulkOperations; 0 for an execution */
    bool may_commit;  /* the SQL may end the transaction */
    const SQLUSMALLINT *operations; /* these three may be NULL */
    SQLUSMALLINT *statuses;
    SQLULEN *processed;
    struct cluster_statement *bulk; /* optional: rows are held back for it where they can be */
    void *context;                  /* for the functions */
    SQLUSMALLINT (*run_row)(struct array_run *run, size_t row);
    SQLRETURN (*finish)(struct array_run *run, bool succeeded);
};

struct array_run {
    const struct data_source *source;
    struct report *report; /* the statement's */

    struct array_job job;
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
    struct report set_aside; /* earlier rows' records, while the application sends data */
};

/* Start its `inputs` first. May return SQL_NEED_DATA. */
SQLRETURN array_run_start(struct array_run *run, const struct array_job *job);

/* Whether `report` tells of a lost link or transaction, a timeout or a cancel. */
bool array_run_must_stop(const struct report *report);

/* SQLParamData and SQLPutData. */
SQLRETURN array_run_resume(struct array_run *run, SQLPOINTER *token);
bool array_run_put(struct array_run *run, const void *data, SQLLEN length);

/* Gives up a run that is waiting. */
void array_run_end(struct array_run *run);
void array_run_free(struct array_run *run);

#endif
