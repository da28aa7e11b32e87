/* What the twin gives for each row of a step's parameters, and so what the driver must give. */
#ifndef DIFFERENTIAL_EXPECTATION_H
#define DIFFERENTIAL_EXPECTATION_H

#include "stage.h"

/* Zeroed, it is empty. */
struct expectation {
    struct outcome literal[MAX_ROWS];
    struct outcome fresh[MAX_ROWS]; /* where rules_allow_fresh */
};

/* Runs a STEP_EXECUTE on the twin, one row after another. */
void expectation_make(struct expectation *expectation, struct stage *stage, MYSQL *twin,
                      const struct step *step);

/*
 * Joins the rows' outcomes as docs/odbc.md says that an array does. Each is the literal's, unless
 * only the fresh one fits what the driver has given so far. Returns how many are fresh.
 */
unsigned expectation_join(const struct expectation *expectation, const struct step *step,
                          const struct outcome *driven, struct outcome *joined);

void expectation_free(struct expectation *expectation);

#endif
