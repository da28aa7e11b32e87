/* The driver's own threads, which take none of the application's signals. */
#ifndef TURNOUT_BASE_THREAD_H
#define TURNOUT_BASE_THREAD_H

#include <pthread.h>

/* Returns 0 or an errno value. With `thread` NULL it runs detached. */
int thread_start(pthread_t *thread, void *(*run)(void *), void *argument);

#endif
