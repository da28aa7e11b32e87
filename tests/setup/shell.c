#include "shell.h"

#include "support/sandbox.h"

#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

char shell_output[65536];

static int run(const char *format, va_list arguments)
{
    char *command = must_format_list(format, arguments);
    char *line = must_format("exec </dev/null 2>&1; %s", command);
    FILE *pipe = popen(line, "re"); /* NOLINT(cert-env33-c): the shell is the point */
    assert_non_null(pipe);
    shell_output[fread(shell_output, 1, sizeof shell_output - 1, pipe)] = '\0';
    int status = pclose(pipe);
    free(line);
    free(command);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int shell(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int code = run(format, arguments);
    va_end(arguments);
    return code;
}

const char *shell_expect(int code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int got = run(format, arguments);
    va_end(arguments);
    if (got != code)
        support_fail("%s exited with %d, not %d:\n%s", format, got, code, shell_output);
    return shell_output;
}

int shell_type_at(const char *command, const char *prompt, const char *line)
{
    int terminal;
    pid_t child = forkpty(&terminal, NULL, NULL, NULL);
    assert_true(child >= 0);
    if (child == 0) {
        execlp("sh", "sh", "-c", command, NULL);
        _exit(127);
    }
    size_t size = 0;
    bool typed = false;
    shell_output[0] = '\0';
    for (ssize_t got;
         (got = read(terminal, shell_output + size, sizeof shell_output - size - 1)) > 0;) {
        size += (size_t)got;
        shell_output[size] = '\0';
        if (!typed && strstr(shell_output, prompt))
            typed = dprintf(terminal, "%s\n", line) > 0;
    }
    int status;
    waitpid(child, &status, 0);
    close(terminal);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int shell_on_terminal(const char *command, const char *password)
{
    return shell_type_at(command, "Password", password);
}

void shell_write(const char *name, const char *text)
{
    free(sandbox_write(name, "w", text));
}

void shell_prepare(void)
{
    char *path = must_format("%s:%s", BUILD_FOLDER, getenv("PATH"));
    char *user = must_format("%s/user.ini", sandbox_folder());
    assert_int_equal(chdir(sandbox_folder()), 0);
    setenv("PATH", path, 1);
    setenv("ODBCINI", user, 1);
    setenv("ODBCSYSINI", sandbox_folder(), 1);
    setenv("TERM", "xterm", 1);
    unsetenv("ODBCINSTINI");
    unsetenv("NO_COLOR");
    free(user);
    free(path);
    shell_expect(0, "turnout driver | odbcinst -i -d -r");
}
