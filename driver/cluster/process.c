#include "cluster/process.h"

#include "base/clock.h"

#include <pthread.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed;
static _Atomic uint64_t random_state;

static void begin_process(void)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&changed, &attributes);
    pthread_condattr_destroy(&attributes);
    random_state = (uint64_t)clock_now() ^ (uint64_t)getpid() << 40;
}

static void enter_child(void)
{
    begin_process();
    process_unlock();
}

static void start(void)
{
    begin_process();
    pthread_atfork(process_lock, process_unlock, enter_child);
}

void process_lock(void)
{
    pthread_once(&once, start);
    pthread_mutex_lock(&lock);
}

void process_unlock(void)
{
    pthread_mutex_unlock(&lock);
}

void process_wait(int64_t deadline)
{
    struct timespec until = {deadline / SECOND, deadline % SECOND * 1000};
    pthread_cond_timedwait(&changed, &lock, &until);
}

void process_wake(void)
{
    pthread_cond_broadcast(&changed);
}

/* SplitMix64, whose whole state is one counter. */
uint64_t process_random(void)
{
    pthread_once(&once, start);
    uint64_t value = atomic_fetch_add(&random_state, UINT64_C(0x9E3779B97F4A7C15));
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}
