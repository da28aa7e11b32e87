/* What the command prints. Text from servers and files is stripped of control codes. */
#ifndef TURNOUT_COMMAND_OUTPUT_H
#define TURNOUT_COMMAND_OUTPUT_H

#include "base/buffer.h"
#include "base/report.h"
#include "command/command.h"

#include <stdio.h>

enum colour {
    COLOUR_NONE,
    COLOUR_BOLD,
    COLOUR_GREEN,
    COLOUR_YELLOW,
    COLOUR_RED,
};

/* Whether standard output is a terminal that takes escape codes. */
bool output_is_terminal(void);

/* To standard output. The colour shows only on a terminal, and not under NO_COLOR. */
void print_text(enum colour colour, const char *text);

/* In quotes; null for NULL. */
void print_json_string(const char *text);

/* A line on standard error. Returns STATUS_CRITICAL. */
enum status complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Prints the records on standard error, and frees the report. */
void print_report(struct report *report);

/* These end the program when memory has run out. */
void *or_exit(void *allocated) __attribute__((returns_nonnull));
const char *text_of(struct buffer *buffer) __attribute__((returns_nonnull));

/* A zeroed table, with `columns` set, is empty. Its first row is the heading. */
struct table {
    size_t columns;
    struct table_cell *cells;
    size_t count;
};

void table_add(struct table *table, enum colour colour, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Prints it in aligned columns, and frees it. */
void table_print(struct table *table);

#endif
