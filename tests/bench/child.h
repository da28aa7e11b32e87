/* A program that the benchmark talks to by lines. Its errors go where the benchmark's do. */
#ifndef BENCH_CHILD_H
#define BENCH_CHILD_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

enum {
    CHILD_LINE_SIZE = 256
};

struct child {
    pid_t pid;
    int socket; /* its input and output */
};

struct child child_start(const char *const argv[]);

/* False if it ends first, or has no line by `deadline`, which is as monotonic_us gives it. */
bool child_read_line(const struct child *child, int64_t deadline, char line[CHILD_LINE_SIZE]);

void child_send_newline(const struct child *child);

/* Kills it, if it is still running. */
void child_end(const struct child *child);

#endif
