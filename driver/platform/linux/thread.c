#include "platform/thread.h"

#include <pthread.h>
#include <signal.h>

_Static_assert(sizeof(pthread_t) <= sizeof(uintptr_t), "room for a thread");

int thread_start(struct thread *thread, void *(*run)(void *), void *argument)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t started;
    int failure = pthread_create(&started, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (failure == 0 && thread)
        thread->handle = (uintptr_t)started;
    else if (failure == 0)
        pthread_detach(started);
    return failure;
}

void thread_join(struct thread thread)
{
    pthread_join((pthread_t)thread.handle, NULL);
}

void thread_detach(struct thread thread)
{
    pthread_detach((pthread_t)thread.handle);
}
