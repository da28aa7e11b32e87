/* Borrowed bytes with a length, and the ASCII comparisons that no locale may change. */
#ifndef TURNOUT_BASE_SPAN_H
#define TURNOUT_BASE_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* For printf's "%.*s". */
#define SPAN_ARGS(span) (int)(span).size, ((span).data ? (span).data : "")

/* Not NUL-terminated, and may hold NULs. */
struct span {
    const char *data;
    size_t size;
};

/* NULL gives the empty span whose data is NULL. */
static inline struct span span_of(const char *text)
{
    return (struct span){text, text ? strlen(text) : 0};
}

static inline char ascii_lower(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter);
}

static inline bool ascii_is_digit(char letter)
{
    return letter >= '0' && letter <= '9';
}

static inline bool ascii_is_space(char letter)
{
    return letter == ' ' || (letter >= '\t' && letter <= '\r');
}

/* From 0 to 15; -1 if `letter` is no hexadecimal digit. */
static inline int ascii_hex_value(char letter)
{
    letter = ascii_lower(letter);
    if (ascii_is_digit(letter))
        return letter - '0';
    return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

bool span_equals(struct span left, struct span right);
bool span_equals_any_case(struct span left, struct span right);

/* Whether `span` is `word`, in any ASCII letter case. */
bool span_is(struct span span, const char *word);

/* Whether `span` starts with `word`, in any ASCII letter case. */
bool span_starts_with(struct span span, const char *word);

/* Whether `text`, which is not empty, is anywhere in `span`. Letter case matters. */
bool span_contains(struct span span, const char *text);

static inline bool span_is_ascii(struct span span)
{
    size_t size = 0;
    while (size < span.size && (uint8_t)span.data[size] < 0x80)
        size++;
    return size == span.size;
}

/* Without white space at either end. */
struct span span_trim(struct span span);

/* Takes the first item, and the separator after it, off `list`; false when none is left. */
bool span_next_item(struct span *list, char separator, struct span *item);

/* Decimal digits and nothing else; false when empty or past UINT64_MAX. */
bool span_to_unsigned(struct span span, uint64_t *value);

/* A NUL-terminated copy for the caller to free; NULL when memory runs out. */
char *span_copy(struct span span);

#endif
