/* The side under test: one statement handle, used through the driver manager. */
#ifndef DIFFERENTIAL_DRIVEN_H
#define DIFFERENTIAL_DRIVEN_H

#include "binding.h"
#include "outcome.h"

/* Zeroed, it is allocated on first use. */
struct driven {
    SQLHSTMT stmt;
    const char *prepared; /* its SQL, which the script owns */
    struct binding binding;
    const struct step *step; /* the last to be executed */
    struct outcome outcome;  /* of that step, so far */
    bool is_paused;
};

/* Closes any open result, executes the step, and reads as far as it says. */
void driven_execute(struct driven *driven, SQLHDBC dbc, const struct step *step);

/* Reads the rest of a paused result. */
void driven_read_on(struct driven *driven);

void driven_free(struct driven *driven);

#endif
