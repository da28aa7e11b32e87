/* What one side saw of a step, written so that the two sides' can be compared as text. */
#ifndef DIFFERENTIAL_OUTCOME_H
#define DIFFERENTIAL_OUTCOME_H

#include "script.h"

/* The fate of a row of parameters is one of these, or an error number. */
enum {
    FATE_UNUSED = 0,
    FATE_DONE = -1,
    FATE_UNEXPLAINED = -2, /* a failure with no error number, or a status that contradicts one */
};

enum {
    OUTCOME_MAX_CELL = 16 * VALUE_MAX_SIZE
};

/* Zeroed, it is empty. */
struct outcome {
    struct buffer rows;   /* of every result: "(1, a) (2, NULL); " */
    size_t rows_compared; /* bytes of them, if not 0 */
    int fates[MAX_ROWS];
    long long changed;
    bool has_warnings; /* only the twin says */
    char message[200]; /* of the first error; shown, but not compared */
};

enum cell_kind {
    CELL_NULL,
    CELL_BYTES,
    CELL_REAL, /* in any notation */
};

void outcome_add_cell(struct outcome *outcome, unsigned column, enum cell_kind kind,
                      struct span text);
void outcome_end_row(struct outcome *outcome);
void outcome_end_result(struct outcome *outcome);
void outcome_fail(struct outcome *outcome, unsigned row, int error, const char *message);
/*
 * Rule late-error. An error that follows rows or results cannot fail the execution, which has
 * returned. It ends the results, even those of an array's later rows.
 */
void outcome_fail_late(struct outcome *outcome, int error, const char *message);

/* Adds the outcome of one row of parameters. */
void outcome_append(struct outcome *whole, unsigned row, const struct outcome *part);

/* All that is compared. The caller frees it. */
char *outcome_text(const struct outcome *outcome, unsigned row_count);

/* Whether the rows of `part` are the first of `whole`. */
bool outcome_begins(const struct outcome *whole, const struct outcome *part);

void outcome_free(struct outcome *outcome);

#endif
