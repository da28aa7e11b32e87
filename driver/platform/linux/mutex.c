/* In Linux's C libraries, the static initializers of a mutex and of a once are all zeros. */
#include "platform/mutex.h"

#include "platform/clock.h"

#include <pthread.h>
#include <time.h>

_Static_assert(sizeof(pthread_mutex_t) <= sizeof(struct mutex), "room for a mutex");
_Static_assert(sizeof(pthread_cond_t) <= sizeof(struct condition), "room for a condition");
_Static_assert(sizeof(pthread_once_t) <= sizeof(struct once), "room for a once");

void mutex_init(struct mutex *mutex)
{
    pthread_mutex_init((pthread_mutex_t *)mutex, NULL);
}

void mutex_destroy(struct mutex *mutex)
{
    pthread_mutex_destroy((pthread_mutex_t *)mutex);
}

void mutex_lock(struct mutex *mutex)
{
    pthread_mutex_lock((pthread_mutex_t *)mutex);
}

void mutex_unlock(struct mutex *mutex)
{
    pthread_mutex_unlock((pthread_mutex_t *)mutex);
}

void condition_init(struct condition *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init((pthread_cond_t *)condition, &attributes);
    pthread_condattr_destroy(&attributes);
}

void condition_wait(struct condition *condition, struct mutex *held, int64_t deadline)
{
    struct timespec until = {deadline / SECOND, deadline % SECOND * 1000};
    pthread_cond_timedwait((pthread_cond_t *)condition, (pthread_mutex_t *)held, &until);
}

void condition_wake_all(struct condition *condition)
{
    pthread_cond_broadcast((pthread_cond_t *)condition);
}

void once_run(struct once *once, void (*work)(void))
{
    pthread_once((pthread_once_t *)once, work);
}
