#include "base/span.h"

#include <stdlib.h>

bool span_equals(struct span left, struct span right)
{
    return left.size == right.size &&
           (left.size == 0 || memcmp(left.data, right.data, left.size) == 0);
}

bool span_equals_any_case(struct span left, struct span right)
{
    if (left.size != right.size)
        return false;
    for (size_t i = 0; i < left.size; i++) {
        if (ascii_lower(left.data[i]) != ascii_lower(right.data[i]))
            return false;
    }
    return true;
}

bool span_starts_with(struct span span, const char *word)
{
    for (size_t i = 0; word[i]; i++) {
        if (i == span.size || ascii_lower(span.data[i]) != ascii_lower(word[i]))
            return false;
    }
    return true;
}

bool span_is(struct span span, const char *word)
{
    return span_starts_with(span, word) && span.size == strlen(word);
}

bool span_contains(struct span span, const char *text)
{
    return span.size > 0 && memmem(span.data, span.size, text, strlen(text));
}

struct span span_trim(struct span span)
{
    while (span.size > 0 && ascii_is_space(span.data[0])) {
        span.data++;
        span.size--;
    }
    while (span.size > 0 && ascii_is_space(span.data[span.size - 1]))
        span.size--;
    return span;
}

bool span_next_item(struct span *list, char separator, struct span *item)
{
    if (list->size == 0)
        return false;
    const char *end = memchr(list->data, separator, list->size);
    *item = (struct span){list->data, end ? (size_t)(end - list->data) : list->size};
    size_t taken = end ? item->size + 1 : item->size;
    *list = (struct span){list->data + taken, list->size - taken};
    return true;
}

bool span_to_unsigned(struct span span, uint64_t *value)
{
    uint64_t total = 0;
    for (size_t i = 0; i < span.size; i++) {
        if (!ascii_is_digit(span.data[i]))
            return false;
        uint64_t digit = (uint64_t)(span.data[i] - '0');
        if (total > (UINT64_MAX - digit) / 10)
            return false;
        total = total * 10 + digit;
    }
    *value = total;
    return span.size > 0;
}

char *span_copy(struct span span)
{
    char *copy = malloc(span.size + 1);
    if (!copy)
        return NULL;
    if (span.size > 0)
        memcpy(copy, span.data, span.size);
    copy[span.size] = '\0';
    return copy;
}
