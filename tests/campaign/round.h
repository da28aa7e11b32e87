/* One round: fresh data, clients in every mode, faults until the round's end, then the checks. */
#ifndef CAMPAIGN_ROUND_H
#define CAMPAIGN_ROUND_H

#include "faults.h"

struct round_plan {
    const char *driver; /* a path */
    const char *keys;   /* more, for every client */
    bool replays;
    /* It ends at whichever comes first. */
    unsigned faults;
    int64_t until_us;
};

struct fault_count {
    unsigned struck;
    unsigned noticed; /* some client got an error, other than a conflict with another client */
};

/* Summed over rounds. */
struct figures {
    struct fault_count faults[FAULT_KIND_COUNT][2]; /* by whether replay was on */
    unsigned writes[TOLD_COUNT];
    unsigned reads;
    int64_t longest_call_us;
    struct violations violations;
};

/* Returns the number of faults that struck. */
unsigned round_run(struct saboteur *saboteur, struct round_plan plan, struct figures *figures);

#endif
