#include "support/sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MAX_PROCESSES = 64
};

/*
 * Each line that the keeper reads lists the live process groups; the end of its input means that
 * the program is gone. It leaves the program's process tree, which a test runner may kill whole.
 */
static const char keeper_script[] = "exec 3<&0\n"
                                    "(while read -r line <&3; do groups=$line; done\n"
                                    " [ \"$groups\" = keep ] && exit\n"
                                    " for group in $groups; do kill -9 \"-$group\"; done\n"
                                    " rm -rf \"$1\" || { sleep 1; rm -rf \"$1\"; }) &\n";

static pthread_once_t once = PTHREAD_ONCE_INIT;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char folder[PATH_MAX];
static int keeper = -1;
static pid_t groups[MAX_PROCESSES];

static pid_t spawn(const char *const argv[], int input, const char *log)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    if (input >= 0)
        posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    else
        posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_APPEND,
                                     0600);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    pid_t pid;
    int error = posix_spawnp(&pid, argv[0], &files, &attributes, (char *const *)argv, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error)
        support_fail("cannot run %s: %s", argv[0], strerror(error));
    return pid;
}

static const char *temporary_root(void)
{
    const char *chosen = getenv("TMPDIR");
    if (chosen && *chosen)
        return chosen;
    /* Servers sync their files all the time, which costs nothing in memory. */
    struct statvfs memory;
    bool roomy = statvfs("/dev/shm", &memory) == 0 &&
                 (unsigned long long)memory.f_bavail * memory.f_frsize >= 4ULL << 30;
    return roomy && access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp";
}

static void sandbox_open(void)
{
    must_print(folder, sizeof folder, "%s/turnout-XXXXXX", temporary_root());
    int ends[2];
    if (!mkdtemp(folder) || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        support_fail("cannot make %s: %s", folder, strerror(errno));
    const char *argv[] = {"/bin/sh", "-c", keeper_script, "turnout-keeper", folder, NULL};
    waitpid(spawn(argv, ends[0], "/dev/null"), NULL, 0);
    close(ends[0]);
    keeper = ends[1];
}

const char *sandbox_folder(void)
{
    pthread_once(&once, sandbox_open);
    return folder;
}

char *sandbox_write(const char *name, const char *mode, const char *text)
{
    char *path = must_format("%s/%s", sandbox_folder(), name);
    FILE *file = fopen(path, mode);
    if (!file || fputs(text, file) < 0 || fclose(file) != 0)
        support_fail("cannot write %s: %s", path, strerror(errno));
    return path;
}

void sandbox_replace(const char *name, const char *text)
{
    char *draft = sandbox_write("draft", "w", text);
    char *path = must_format("%s/%s", folder, name);
    if (rename(draft, path) != 0)
        support_fail("cannot replace %s: %s", path, strerror(errno));
    free(path);
    free(draft);
}

static void keeper_tell(const char *line)
{
    send(keeper, line, strlen(line), MSG_NOSIGNAL);
}

/* Returns false if `old` is not in the list. */
static bool groups_replace(pid_t old, pid_t new)
{
    char line[MAX_PROCESSES * 12 + 2];
    char *end = line;
    bool found = false;
    pthread_mutex_lock(&lock);
    for (int i = 0; i < MAX_PROCESSES; i++) {
        if (!found && groups[i] == old) {
            groups[i] = new;
            found = true;
        }
        if (groups[i])
            end += sprintf(end, "%d ", groups[i]);
    }
    sprintf(end, "\n");
    keeper_tell(line);
    pthread_mutex_unlock(&lock);
    return found;
}

const char *sandbox_keep(void)
{
    /* By the time it runs a number may be another process's, so it looks before it kills. */
    static char *script;
    script = sandbox_write("stop.sh", "w",
                           "folder=$(cd \"$(dirname \"$0\")\" && pwd) || exit\n"
                           "for file in \"$folder\"/*/pid; do\n"
                           "    pid=$(cat \"$file\")\n"
                           "    grep -qsF \"$folder\" \"/proc/$pid/cmdline\" && kill -9 \"$pid\"\n"
                           "done\n"
                           "rm -rf \"$folder\"\n");
    keeper_tell("keep\n");
    return script;
}

pid_t process_start(const char *const argv[], const char *log)
{
    sandbox_folder();
    pid_t pid = spawn(argv, -1, log);
    if (!groups_replace(0, pid)) {
        process_kill(pid);
        support_fail("more than %d processes at once", MAX_PROCESSES);
    }
    return pid;
}

void process_kill(pid_t pid)
{
    kill(-pid, SIGKILL);
    groups_replace(pid, 0);
    while (waitpid(pid, NULL, 0) < 0 && errno == EINTR)
        continue;
}

bool process_has_ended(pid_t pid)
{
    siginfo_t info = {0};
    return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

static bool process_finish(pid_t pid)
{
    siginfo_t info = {0};
    while (waitid(P_PID, pid, &info, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        continue;
    process_kill(pid);
    return info.si_code == CLD_EXITED && info.si_status == 0;
}

void process_run(const char *const argv[])
{
    static atomic_int runs;
    char log[PATH_MAX];
    must_print(log, sizeof log, "%s/run%d.log", sandbox_folder(), ++runs);
    if (!process_finish(process_start(argv, log)))
        support_fail_with_log(argv[0], log);
}

bool process_succeeds(const char *const argv[])
{
    return process_finish(process_start(argv, "/dev/null"));
}

void support_fail_with_log(const char *what, const char *log)
{
    char tail[6000] = "";
    FILE *file = fopen(log, "re");
    if (file) {
        if (fseek(file, 1 - (long)sizeof tail, SEEK_END) != 0)
            rewind(file);
        tail[fread(tail, 1, sizeof tail - 1, file)] = '\0';
        fclose(file);
    }
    support_fail("%s failed. Its output ends:\n%s", what, tail);
}
