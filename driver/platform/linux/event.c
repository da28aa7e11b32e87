#include "platform/event.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

int event_open(struct event *event)
{
    event->handle = eventfd(0, EFD_CLOEXEC);
    event->is_open = event->handle >= 0;
    return event->is_open ? 0 : errno;
}

void event_set(struct event *event)
{
    eventfd_write((int)event->handle, 1);
}

struct awaited event_awaited(const struct event *event)
{
    return (struct awaited){event->handle, POLLIN};
}

void event_close(struct event *event)
{
    if (event->is_open)
        close((int)event->handle);
    event->is_open = false;
}
