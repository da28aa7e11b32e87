#include "platform/fork.h"

#include <pthread.h>
#include <stdatomic.h>

static atomic_uint generation;
static atomic_bool watching;

static void count_fork(void)
{
    generation++;
}

bool fork_watch(void)
{
    /* Threads that race here count each fork more than once, which does no harm. */
    if (!watching && pthread_atfork(NULL, NULL, count_fork) == 0)
        watching = true;
    return watching;
}

unsigned fork_generation(void)
{
    return atomic_load_explicit(&generation, memory_order_relaxed);
}

void fork_add_hooks(void (*before)(void), void (*in_parent)(void), void (*in_child)(void))
{
    pthread_atfork(before, in_parent, in_child);
}
