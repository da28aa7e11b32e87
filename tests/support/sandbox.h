/*
 * The program's temporary folder and the processes that it starts. A keeper process outlives the
 * program, and kills those processes and removes the folder however the program ends.
 */
#ifndef SUPPORT_SANDBOX_H
#define SUPPORT_SANDBOX_H

#include "support/fail.h"

#include <stdbool.h>
#include <sys/types.h>

/* Made on first use, for its owner alone: under TMPDIR, else a roomy /dev/shm, else /tmp. */
const char *sandbox_folder(void);

/* Writes a file in the folder. `mode` is fopen's. Returns its path, which the caller frees. */
char *sandbox_write(const char *name, const char *mode, const char *text);

/* Replaces a file in the folder by a rename, so that a reader never sees part of the text. */
void sandbox_replace(const char *name, const char *text);

/* Leaves all running after the program ends. Returns the path of a script that cleans up. */
const char *sandbox_keep(void);

/* Starts a program, found on PATH, as a new process group. Its output is appended to `log`. */
pid_t process_start(const char *const argv[], const char *log);

/* Kills the group and waits for its leader. */
void process_kill(pid_t pid);

/* Does not wait. The process must still be passed to process_kill. */
bool process_has_ended(pid_t pid);

/* Runs a program to its end. Fails, with the end of its output, unless it succeeds. */
void process_run(const char *const argv[]);

/* Runs a program to its end, and discards its output. */
bool process_succeeds(const char *const argv[]);

/* Fails with `what` and the end of the file. */
_Noreturn void support_fail_with_log(const char *what, const char *log);

#endif
