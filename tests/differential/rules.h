/* The steps that the grammar can give but that are not played, each for a named reason. */
#ifndef DIFFERENTIAL_RULES_H
#define DIFFERENTIAL_RULES_H

#include "outcome.h"

bool rules_exclude(const struct step *step, bool kills_links);

/* Rule as-if-first: whether the step may agree with fresh.h in place of the literal. */
bool rules_allow_fresh(const struct step *step);

/* Rule ended-replay: whether the link must be spared until this step's transaction ends. */
bool rules_end_replay(const struct step *step, const struct outcome *twin);

/* Prints how many steps each rule has excluded. */
void rules_report(void);

#endif
