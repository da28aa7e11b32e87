#include "recovery/verdict.h"

enum verdict verdict_of(struct in_flight request)
{
    if (!request.sent || request.own_work || request.read_only)
        return VERDICT_REDO;

    switch (request.kind) {
    case STATEMENT_PLAIN_READ:
    case STATEMENT_ROLLBACK:
        return VERDICT_REDO;
    case STATEMENT_BEGIN: /* commits the transaction before it */
    case STATEMENT_COMMIT:
        return request.in_transaction ? VERDICT_COMMIT_UNKNOWN : VERDICT_REDO;
    case STATEMENT_OTHER:
        if (request.in_transaction)
            return VERDICT_REDO;
        if (request.autocommit)
            return VERDICT_WRITE_UNKNOWN;
        return request.replays ? VERDICT_REDO : VERDICT_ROLLED_BACK;
    case STATEMENT_MAY_COMMIT:
        break;
    }
    return request.autocommit && !request.in_transaction ? VERDICT_WRITE_UNKNOWN
                                                         : VERDICT_COMMIT_UNKNOWN;
}
