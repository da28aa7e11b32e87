/* What a client was told about each of its writes, and the ways to break a promise. */
#ifndef CAMPAIGN_HISTORY_H
#define CAMPAIGN_HISTORY_H

#include <stddef.h>
#include <stdint.h>

enum told {
    TOLD_DONE,
    TOLD_NOT_DONE, /* rolled back, or any other error that does not admit to doubt */
    TOLD_UNKNOWN,
    TOLD_COUNT
};

struct record {
    enum told told;
    int parts;   /* its rows in the table of entries */
    char *error; /* the diagnostics that it ended with, or NULL */
};

/* The operation of records[i] is numbered first_operation + i. */
struct history {
    int64_t first_operation;
    struct record *records;
    size_t count;
};

enum violation {
    VIOLATION_LOST,    /* acknowledged, and not there */
    VIOLATION_DOUBLED, /* there more than once */
    VIOLATION_REVIVED, /* reported not done, and there */
    VIOLATION_PARTIAL, /* there, but not whole */
    VIOLATION_UNBALANCED,
    VIOLATION_STALE_READ,
    VIOLATION_OVERDUE,
    VIOLATION_COUNT
};

#endif
