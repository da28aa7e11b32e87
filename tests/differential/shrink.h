/* Cuts a script down to the few steps that its disagreement needs. */
#ifndef DIFFERENTIAL_SHRINK_H
#define DIFFERENTIAL_SHRINK_H

#include "play.h"

/* Leaves the shorter script and its disagreement, which is at the same step, in their places. */
void shrink(struct stage *stage, struct script *script, struct disagreement *disagreement);

#endif
