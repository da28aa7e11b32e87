/*
 * Why a call on the system failed. A cause is the system's own number, and never 0; outside this
 * folder it is only passed on, or given to these functions.
 */
#ifndef TURNOUT_PLATFORM_CAUSE_H
#define TURNOUT_PLATFORM_CAUSE_H

#include <stdbool.h>
#include <stddef.h>

extern const int cause_no_memory;

/* The process has run out of descriptors, threads or memory. */
bool cause_is_shortage(int cause);

/* A read found nothing yet, and may be tried again. */
bool cause_is_not_ready(int cause);

/* In the process's language. The result may be in `room`. */
const char *cause_text(int cause, char *room, size_t capacity);

/* Static text; NULL for a number that has none. */
const char *cause_text_in_english(int cause);

#endif
