#include "config/keys.h"

#include "platform/clock.h"
#include "platform/mutex.h"

#include <inttypes.h>

enum {
    /* Longer than any key; the rest of an unknown name cannot change which key is nearest. */
    COMPARED_MAX = 48,
    SLOT_COUNT = 4 * KEY_TABLE_MAX, /* more than twice the names and aliases */
};

/* Every name and alias, hashed, because each connect looks up dozens. */
static struct slot {
    struct span name;
    const struct key *key; /* NULL while the slot is free */
} slots[SLOT_COUNT];

/* The slot that holds `name`, or else the free one that would. */
static struct slot *slot_of(struct span name)
{
    size_t hash = 0;
    for (size_t i = 0; i < name.size; i++)
        hash = hash * 31 + (unsigned char)ascii_lower(name.data[i]);
    while (slots[hash % SLOT_COUNT].key &&
           !span_equals_any_case(slots[hash % SLOT_COUNT].name, name))
        hash++;
    return &slots[hash % SLOT_COUNT];
}

static void fill_slots(void)
{
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        struct span name = span_of(key->name), aliases = span_of(key->aliases);
        do {
            *slot_of(name) = (struct slot){name, key};
        } while (span_next_item(&aliases, ' ', &name));
    }
}

const struct key *key_find(struct span name)
{
    static struct once filled;
    once_run(&filled, fill_slots);
    return slot_of(name)->key;
}

static size_t smaller(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* Insertions, deletions, changes and swaps of neighbours, whatever the letter case. */
static size_t edit_distance(struct span from, struct span to)
{
    size_t rows = smaller(from.size, COMPARED_MAX), columns = smaller(to.size, COMPARED_MAX);
    uint8_t cost[COMPARED_MAX + 1][COMPARED_MAX + 1];
    for (size_t row = 0; row <= rows; row++) {
        for (size_t column = 0; column <= columns; column++) {
            size_t best = row + column;
            if (row > 0 && column > 0) {
                char left = ascii_lower(from.data[row - 1]);
                char right = ascii_lower(to.data[column - 1]);
                best = smaller(cost[row - 1][column], cost[row][column - 1]) + 1;
                best = smaller(best, cost[row - 1][column - 1] + (left == right ? 0U : 1U));
                if (row > 1 && column > 1 && left == ascii_lower(to.data[column - 2]) &&
                    right == ascii_lower(from.data[row - 2]))
                    best = smaller(best, cost[row - 2][column - 2] + 1U);
            }
            cost[row][column] = (uint8_t)best;
        }
    }
    return cost[rows][columns];
}

struct span key_nearest(struct span name, bool *close)
{
    struct span nearest = span_of(key_table[0].name);
    size_t fewest = SIZE_MAX;
    for (size_t i = 0; i < key_count; i++) {
        struct span candidate = span_of(key_table[i].name), aliases = span_of(key_table[i].aliases);
        do {
            size_t size = smaller(name.size, COMPARED_MAX);
            size_t gap = size + candidate.size - 2 * smaller(size, candidate.size);
            size_t edits = gap < fewest ? edit_distance(name, candidate) : gap;
            if (edits < fewest) {
                fewest = edits;
                nearest = candidate;
            }
        } while (span_next_item(&aliases, ' ', &candidate));
    }
    *close = fewest <= smaller(name.size, COMPARED_MAX) / 4;
    return nearest;
}

static bool is_joiner(char letter)
{
    return letter == '_' || letter == '-' || letter == ' ';
}

/* So that read-only, READ_ONLY and readOnly are one word, but -1 is not 1. */
static bool words_match(struct span value, struct span word)
{
    size_t at = 0;
    for (size_t i = 0; i < word.size; i++) {
        if (is_joiner(word.data[i]))
            continue;
        if (i > 0 && at < value.size && is_joiner(value.data[at]))
            at++;
        if (at == value.size || ascii_lower(value.data[at++]) != ascii_lower(word.data[i]))
            return false;
    }
    return at == value.size;
}

static struct span words_of(const struct key *key)
{
    return span_of(key->kind == KEY_FLAG ? "false|0|no|off|n true|1|yes|on|y" : key->words);
}

static bool find_word(const struct key *key, struct span value, uint64_t *index)
{
    struct span words = words_of(key), synonyms, word;
    for (*index = 0; span_next_item(&words, ' ', &synonyms); ++*index) {
        while (span_next_item(&synonyms, '|', &word)) {
            if (words_match(value, word))
                return true;
        }
    }
    return false;
}

static uint32_t key_maximum(const struct key *key)
{
    return key->maximum ? key->maximum : INT32_MAX;
}

bool key_read_number(const struct key *key, struct span value, uint64_t *number)
{
    value = span_trim(value);
    if (key->kind == KEY_FLAG || key->kind == KEY_WORD)
        return find_word(key, value, number);
    return span_to_unsigned(value, number) && *number >= key->minimum &&
           *number <= key_maximum(key);
}

int64_t key_unit(const struct key *key, struct span name)
{
    if (key->kind == KEY_SECONDS || (key->aliases_in_seconds && !span_is(name, key->name)))
        return SECOND;
    return key->kind == KEY_MILLISECONDS ? MILLISECOND : 1;
}

struct span key_word(const struct key *key, size_t number)
{
    struct span words = words_of(key), synonyms, word = {"", 0};
    for (size_t i = 0; span_next_item(&words, ' ', &synonyms); i++) {
        if (i == number)
            span_next_item(&synonyms, '|', &word);
    }
    return word;
}

static void describe_words(const struct key *key, struct buffer *out)
{
    for (size_t i = 0; key_word(key, i).size > 0; i++) {
        if (i > 0)
            buffer_append_text(out, key_word(key, i + 1).size > 0 ? ", " : " or ");
        buffer_append_span(out, key_word(key, i));
    }
}

void key_describe_values(const struct key *key, struct span name, struct buffer *out)
{
    static const char *const phrases[] = {
        [KEY_TEXT] = "text",          [KEY_PATH] = "a path",      [KEY_HOSTS] = "a host list",
        [KEY_FLAG] = "true or false", [KEY_IGNORED] = "anything", [KEY_UNSUPPORTED] = "nothing",
    };
    if (key->kind == KEY_WORD) {
        describe_words(key, out);
    } else if (phrases[key->kind]) {
        buffer_append_text(out, phrases[key->kind]);
    } else {
        int64_t unit = key_unit(key, name);
        const char *what = unit == SECOND ? "whole seconds" : "milliseconds";
        buffer_append_format(out, "%s from %" PRIu32 " to %" PRIu32, unit == 1 ? "a number" : what,
                             key->minimum, key_maximum(key));
    }
}
