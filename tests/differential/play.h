/* Plays a script on both sides, from new sessions and new tables, until they disagree. */
#ifndef DIFFERENTIAL_PLAY_H
#define DIFFERENTIAL_PLAY_H

#include "stage.h"

/* Zeroed, there is none. */
struct disagreement {
    unsigned step; /* its number */
    const char *about;
    char *driven, *twin;                 /* what each side gave */
    char *driven_message, *twin_message; /* of an error, or empty */
};

struct tally {
    unsigned long steps, executions, rows, refusals, kills;
    unsigned long fresh; /* rows that only the second oracle agreed with */
};

/* Returns whether they agreed throughout. */
bool play(struct stage *stage, const struct script *script, struct disagreement *disagreement,
          struct tally *tally);

void disagreement_free(struct disagreement *disagreement);

#endif
