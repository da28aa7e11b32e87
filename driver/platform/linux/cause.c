#include "platform/cause.h"

#include <errno.h>
#include <string.h>

const int cause_no_memory = ENOMEM;

bool cause_is_shortage(int cause)
{
    return cause == EMFILE || cause == ENFILE || cause == EAGAIN || cause == ENOMEM ||
           cause == ENOBUFS;
}

bool cause_is_not_ready(int cause)
{
    return cause == EAGAIN;
}

const char *cause_text(int cause, char *room, size_t capacity)
{
    return strerror_r(cause, room, capacity);
}

const char *cause_text_in_english(int cause)
{
    return strerrordesc_np(cause);
}
