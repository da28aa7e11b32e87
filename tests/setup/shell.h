/* Runs commands as a user would type them, in the sandbox, with the built turnout on PATH. */
#ifndef SETUP_SHELL_H
#define SETUP_SHELL_H

#include "support/test.h"

/* What the last command printed, on either stream. */
extern char shell_output[];

/* Returns the exit code. */
int shell(const char *format, ...) PRINTF_LIKE(1);

/* Fails, with the output, unless the command exits with `code`. Returns the output. */
const char *shell_expect(int code, const char *format, ...) PRINTF_LIKE(2);

/* On a terminal: types `line` once the command has printed `prompt`. Returns the exit code. */
int shell_type_at(const char *command, const char *prompt, const char *line);

/* The same, with `password` if the command asks for one. */
int shell_on_terminal(const char *command, const char *password);

/* Points unixODBC at user.ini and odbc.ini in the sandbox, and registers the driver as users do. */
void shell_prepare(void);

void shell_write(const char *name, const char *text);

#endif
