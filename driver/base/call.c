#include "base/call.h"

#include "platform/clock.h"

int64_t call_deadline(struct call *call)
{
    if (call->deadline == 0)
        call->deadline = clock_deadline(call->timeout);
    return call->deadline;
}

bool call_explain_cancel(struct error *why)
{
    return error_set(why, "HY008", "Operation cancelled");
}

bool call_check(struct call *call, struct error *why)
{
    if (call_is_cancelled(call))
        return call_explain_cancel(why);
    if (call->timeout > 0 && clock_now() >= call_deadline(call))
        return error_set(why, "HYT00", "Timeout expired after %lld ms",
                         (long long)(call->timeout / MILLISECOND));
    return true;
}
