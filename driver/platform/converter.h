/* Text from one character set to another, by iconv's names for them. For one thread at a time. */
#ifndef TURNOUT_PLATFORM_CONVERTER_H
#define TURNOUT_PLATFORM_CONVERTER_H

#include <stdbool.h>
#include <stddef.h>

struct converter;

/* Returns 0, or a cause: cause_no_memory, or any other for a set that the system lacks. */
int converter_open(struct converter **converter, const char *from, const char *to);
/* Takes NULL. */
void converter_close(struct converter *converter);

/* Back to the initial shift state. */
void converter_reset(struct converter *converter);

/*
 * Moves `*text` and `*out` past what it converts, and lowers `*size` and `*room`. It stops at the
 * end, at a character that it cannot convert, or, returning true, for want of room. With `text`
 * and `size` NULL it writes what ends a shift state.
 */
bool converter_step(struct converter *converter, const char **text, size_t *size, char **out,
                    size_t *room);

#endif
