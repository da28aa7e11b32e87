/* What the failure of a link means for the request that was on it. One pure function. */
#ifndef TURNOUT_RECOVERY_VERDICT_H
#define TURNOUT_RECOVERY_VERDICT_H

#include "sql/facts.h"

struct in_flight {
    bool sent;     /* the server may have begun to run it */
    bool own_work; /* the driver's request, not the application's */
    enum statement_kind kind;
    bool autocommit;
    bool in_transaction; /* before this request */
    /* The server would have refused any write: in this transaction, or outside one this session. */
    bool read_only;
    bool replays; /* transactionReplay is on, and the server can support it */
};

enum verdict {
    /*
     * Sending it again cannot apply anything twice. If a transaction was open, that has to be
     * restored first, and is reported lost if it cannot be.
     */
    VERDICT_REDO,
    VERDICT_ROLLED_BACK,   /* it opened a transaction, which went with the link */
    VERDICT_WRITE_UNKNOWN, /* under autocommit */
    VERDICT_COMMIT_UNKNOWN,
};

enum verdict verdict_of(struct in_flight request);

#endif
