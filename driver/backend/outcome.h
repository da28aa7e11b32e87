/* How one step on a request's path has ended. */
#ifndef TURNOUT_BACKEND_OUTCOME_H
#define TURNOUT_BACKEND_OUTCOME_H

#include "link/link.h"

enum outcome {
    OUTCOME_OK,
    OUTCOME_REFUSED, /* the link is in step; see the backend's error */
    OUTCOME_BROKEN,  /* see the backend's error */
    OUTCOME_AGAIN,   /* nothing has happened that rules out starting over */
    OUTCOME_STOPPED, /* and the error has been reported */
};

static inline enum outcome outcome_of(enum link_status status)
{
    return status == LINK_FAILED ? OUTCOME_BROKEN
                                 : (status == LINK_REFUSED ? OUTCOME_REFUSED : OUTCOME_OK);
}

#endif
