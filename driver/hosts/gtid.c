#include "hosts/gtid.h"

#include <inttypes.h>

/* Takes what follows the last `separator` off the end of `text`. */
static bool take_last_number(struct span *text, char separator, uint64_t *number)
{
    const char *found = text->size > 0 ? memrchr(text->data, separator, text->size) : NULL;
    if (!found)
        return false;
    size_t kept = (size_t)(found - text->data);
    if (!span_to_unsigned((struct span){found + 1, text->size - kept - 1}, number))
        return false;
    text->size = kept;
    return true;
}

static bool is_origin(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        char letter = ascii_lower(text.data[i]);
        if (!ascii_is_digit(letter) && (letter < 'a' || letter > 'z') && letter != '-' &&
            letter != '_' && letter != ':')
            return false;
    }
    return text.size > 0 && text.size < GTID_ORIGIN_SIZE;
}

/* "domain-server-sequence", "uuid:number" or "uuid:first-last". */
static bool parse(struct span text, struct gtid_range *range)
{
    *range = (struct gtid_range){.is_mariadb = text.size > 0 && !memchr(text.data, ':', text.size)};
    bool has_last = take_last_number(&text, '-', &range->last);
    if (range->is_mariadb) {
        if (!has_last || !take_last_number(&text, '-', &range->server_id))
            return false;
    } else {
        if (!take_last_number(&text, ':', &range->first))
            return false;
        if (!has_last)
            range->last = range->first;
    }
    if (!is_origin(text))
        return false;
    memcpy(range->origin, text.data, text.size);
    return true;
}

static size_t find_origin(const struct gtid_position *position, const char *origin)
{
    size_t index = 0;
    while (index < position->count && strcmp(position->ranges[index].origin, origin) != 0)
        index++;
    return index;
}

void gtid_position_add(struct gtid_position *position, struct span gtid)
{
    struct gtid_range added;
    position->untracked = !parse(gtid, &added);
    if (position->untracked)
        return;

    size_t index = find_origin(position, added.origin);
    if (index == GTID_MAX_ORIGINS) {
        position->overflowed = true;
        return;
    }
    struct gtid_range *range = &position->ranges[index];
    if (index == position->count) {
        *range = added;
        position->count++;
    }
    if (added.first < range->first)
        range->first = added.first;
    if (added.last > range->last) {
        range->last = added.last;
        range->server_id = added.server_id;
    }
}

bool gtid_position_covers(const struct gtid_position *reached, const struct gtid_position *wanted)
{
    for (size_t i = 0; i < wanted->count; i++) {
        const struct gtid_range *range = &wanted->ranges[i];
        size_t index = find_origin(reached, range->origin);
        if (index == reached->count || reached->ranges[index].last < range->last ||
            reached->ranges[index].first > range->first)
            return false;
    }
    return !wanted->untracked && !wanted->overflowed;
}

void gtid_position_append(struct buffer *text, const struct gtid_position *position)
{
    for (size_t i = 0; i < position->count; i++) {
        const struct gtid_range *range = &position->ranges[i];
        buffer_append_format(text, "%s%s%c%" PRIu64 "-%" PRIu64, i > 0 ? "," : "", range->origin,
                             range->is_mariadb ? '-' : ':',
                             range->is_mariadb ? range->server_id : range->first, range->last);
    }
}
