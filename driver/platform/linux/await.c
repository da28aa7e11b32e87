#include "platform/await.h"

#include "platform/clock.h"

#include <errno.h>
#include <poll.h>

enum await_result await_ready(struct awaited awaited, int64_t duration)
{
    struct pollfd watch = {(int)awaited.handle, (short)awaited.what, 0};
    int ready = poll(&watch, 1, (int)((duration + MILLISECOND - 1) / MILLISECOND));
    if (ready > 0)
        return AWAIT_READY;
    if (ready == 0 || errno == EINTR)
        return AWAIT_NOT_YET;
    return errno == ENOMEM ? AWAIT_NO_MEMORY : AWAIT_FAILED;
}
