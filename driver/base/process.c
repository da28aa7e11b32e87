#include "base/process.h"

#include "platform/clock.h"
#include "platform/fork.h"
#include "platform/mutex.h"
#include "platform/program.h"

#include <stdatomic.h>

static struct once once;
static struct mutex lock;
static struct condition changed;
static _Atomic uint64_t random_state;

static void begin_process(void)
{
    condition_init(&changed);
    random_state = (uint64_t)clock_now() ^ (uint64_t)program_process_id() << 40;
}

static void enter_child(void)
{
    begin_process();
    process_unlock();
}

static void start(void)
{
    begin_process();
    fork_add_hooks(process_lock, process_unlock, enter_child);
}

void process_lock(void)
{
    once_run(&once, start);
    mutex_lock(&lock);
}

void process_unlock(void)
{
    mutex_unlock(&lock);
}

void process_wait(int64_t deadline)
{
    condition_wait(&changed, &lock, deadline);
}

void process_wake(void)
{
    condition_wake_all(&changed);
}

/* SplitMix64, whose whole state is one counter. */
uint64_t process_random(void)
{
    once_run(&once, start);
    uint64_t value = atomic_fetch_add(&random_state, UINT64_C(0x9E3779B97F4A7C15));
    value = (value ^ value >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    value = (value ^ value >> 27) * UINT64_C(0x94D049BB133111EB);
    return value ^ value >> 31;
}
