#include "child.h"

#include "support/fail.h"
#include "support/wait.h"

#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

struct child child_start(const char *const argv[])
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        support_fail("cannot make a socket for %s", argv[0]);
    pid_t pid = fork();
    if (pid < 0)
        support_fail("cannot start %s", argv[0]);
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        dup2(ends[1], STDIN_FILENO);
        dup2(ends[1], STDOUT_FILENO);
        execvp(argv[0], (char *const *)argv);
        _exit(127);
    }
    close(ends[1]);
    return (struct child){pid, ends[0]};
}

bool child_read_line(const struct child *child, int64_t deadline, char line[CHILD_LINE_SIZE])
{
    for (size_t size = 0; size < CHILD_LINE_SIZE; size++) {
        int64_t left = deadline - monotonic_us();
        struct pollfd watch = {child->socket, POLLIN, 0};
        if (poll(&watch, 1, left > 0 ? (int)(left / 1000) : 0) <= 0 ||
            read(child->socket, &line[size], 1) != 1)
            return false;
        if (line[size] == '\n') {
            line[size] = '\0';
            return true;
        }
    }
    return false;
}

void child_send_newline(const struct child *child)
{
    if (send(child->socket, "\n", 1, MSG_NOSIGNAL) != 1)
        support_fail("a client ended before the fault");
}

void child_end(const struct child *child)
{
    kill(child->pid, SIGKILL);
    waitpid(child->pid, NULL, 0);
    close(child->socket);
}
