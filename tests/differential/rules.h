/* The steps that the grammar can give but that are not played, each for a named reason. */
#ifndef DIFFERENTIAL_RULES_H
#define DIFFERENTIAL_RULES_H

#include "script.h"

bool rules_exclude(const struct step *step, bool kills_links);

/* Prints how many steps each rule has excluded. */
void rules_report(void);

#endif
