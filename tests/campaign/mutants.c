/* Ways to break the driver. The linker's --wrap puts one of them into each mutant. */
#include "backend/health.h"
#include "base/call.h"
#include "recovery/verdict.h"
#include "session/transaction.h"

/* Resends writes and commits. */
enum verdict __wrap_verdict_of(struct in_flight request)
{
    (void)request;
    return VERDICT_REDO;
}

/* Goes on with the second half of a transaction. */
void __wrap_transaction_sever(struct transaction *transaction)
{
    transaction_end(transaction);
}

/* Replays a transaction without comparing its answers. */
bool __wrap_transcript_matches(const struct transcript *transcript,
                               const struct transcript_sum *sum)
{
    (void)transcript;
    (void)sum;
    return true;
}

/* Reads from a replica without waiting for it. */
enum link_status __wrap_health_await_position(struct backend *backend,
                                              const struct gtid_position *position)
{
    (void)backend;
    (void)position;
    return LINK_DONE;
}

/* Waits on past every timeout. */
bool __wrap_call_check(struct call *call, struct error *why)
{
    (void)call;
    (void)why;
    return true;
}
