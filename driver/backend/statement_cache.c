#include "backend/statement_cache.h"

#include "wire/sort.h"

#include <stdlib.h>

enum {
    /* So that one statement with ever new types does not push all others out. */
    MAX_ENTRIES_OF_A_TEXT = 16
};

static bool has_text(const struct prepared_entry *entry, const struct prepared_key *key)
{
    return span_equals(entry->key.sql, key->sql) && strcmp(entry->key.database, key->database) == 0;
}

bool prepared_expects(const struct prepared_entry *entry, const struct wire_param *params)
{
    const struct wire_columns *markers = entry->statement.markers;
    for (size_t i = 0; markers && i < markers->count; i++) {
        if (!wire_sort_is_expected(&params[i], &markers->items[i]))
            return false;
    }
    return true;
}

static bool takes(const struct prepared_entry *entry, const struct wire_param *params)
{
    if (entry->typing != PREPARED_BY_SORTS)
        return entry->typing == PREPARED_UNUSED || prepared_expects(entry, params);
    for (size_t i = 0; i < entry->statement.param_count; i++) {
        if (entry->sorts[i] == WIRE_SORT_UNSURE ||
            entry->sorts[i] != wire_sort_of(&params[i], &entry->statement.markers->items[i]))
            return false;
    }
    return true;
}

void prepared_note_types(struct prepared_entry *entry, const struct wire_param *params)
{
    if (entry->typing != PREPARED_UNUSED)
        return;
    entry->typing = prepared_expects(entry, params) ? PREPARED_AS_EXPECTED : PREPARED_BY_SORTS;
    for (size_t i = 0; entry->typing == PREPARED_BY_SORTS && i < entry->statement.param_count; i++)
        entry->sorts[i] = wire_sort_of(&params[i], &entry->statement.markers->items[i]);
}

static struct prepared_entry *take_out(struct prepared_cache *cache, size_t index)
{
    struct prepared_entry *entry = cache->entries[index];
    cache->count--;
    for (size_t i = index; i < cache->count; i++)
        cache->entries[i] = cache->entries[i + 1];
    return entry;
}

/* Without memory to note the id, the statement stays on the server until the link ends. */
static void close_later(struct prepared_cache *cache, struct link_prepared statement)
{
    buffer_append(&cache->closing, &statement.id, sizeof statement.id);
    link_prepared_free(&statement);
}

static void forget_at(struct prepared_cache *cache, size_t index)
{
    struct prepared_entry *entry = take_out(cache, index);
    close_later(cache, entry->statement);
    free(entry);
}

struct prepared_entry *prepared_find(struct prepared_cache *cache, const struct prepared_key *key,
                                     const struct wire_param *params)
{
    for (size_t i = cache->count; i-- > 0;) {
        struct prepared_entry *entry = cache->entries[i];
        if (entry->key.session_stamp != key->session_stamp || !has_text(entry, key) ||
            (params && !takes(entry, params)))
            continue;
        take_out(cache, i);
        cache->entries[cache->count++] = entry;
        return entry;
    }
    return NULL;
}

static void forget_oldest(struct prepared_cache *cache, const struct prepared_key *key, size_t kept)
{
    size_t seen = 0;
    for (size_t i = cache->count; i-- > 0;) {
        if (has_text(cache->entries[i], key) && ++seen > kept)
            forget_at(cache, i);
    }
}

struct prepared_entry *prepared_add(struct prepared_cache *cache, const struct prepared_key *key,
                                    struct link_prepared statement, size_t capacity)
{
    cache->has_last = true;
    cache->last_id = statement.id;
    forget_oldest(cache, key, MAX_ENTRIES_OF_A_TEXT - 1);
    while (cache->count > 0 && cache->count >= capacity)
        forget_at(cache, 0);

    size_t database_size = strlen(key->database) + 1;
    struct prepared_entry *entry =
        malloc(sizeof *entry + statement.param_count + database_size + key->sql.size);
    struct prepared_entry **entries =
        realloc(cache->entries, (cache->count + 1) * sizeof(struct prepared_entry *));
    if (entries)
        cache->entries = entries;
    if (!entry || !entries) {
        free(entry);
        close_later(cache, statement);
        return NULL;
    }
    char *database = (char *)entry->sorts + statement.param_count;
    char *sql = database + database_size;
    memcpy(database, key->database, database_size);
    memcpy(sql, key->sql.data, key->sql.size);
    entry->key = (struct prepared_key){{sql, key->sql.size}, database, key->session_stamp};
    entry->statement = statement;
    entry->typing = PREPARED_UNUSED;
    entries[cache->count++] = entry;
    return entry;
}

void prepared_forget(struct prepared_cache *cache, const struct prepared_key *key)
{
    forget_oldest(cache, key, 0);
}

void prepared_forget_all(struct prepared_cache *cache)
{
    while (cache->count > 0)
        forget_at(cache, cache->count - 1);
}

void prepared_forget_typed(struct prepared_cache *cache)
{
    for (size_t i = cache->count; i-- > 0;) {
        if (cache->entries[i]->statement.markers)
            forget_at(cache, i);
    }
}

void prepared_queue_closes(struct prepared_cache *cache, struct link *link)
{
    struct link_command command = {.type = LINK_CLOSE_STATEMENT};
    while (cache->closing.size > 0) {
        size_t rest = cache->closing.size - sizeof command.statement_id;
        memcpy(&command.statement_id, cache->closing.data + rest, sizeof command.statement_id);
        if (!link_queue(link, &command))
            return;
        cache->closing.size = rest;
        cache->has_last &= command.statement_id != cache->last_id;
    }
    buffer_clear(&cache->closing);
}

void prepared_free(struct prepared_cache *cache)
{
    for (size_t i = 0; i < cache->count; i++) {
        link_prepared_free(&cache->entries[i]->statement);
        free(cache->entries[i]);
    }
    free(cache->entries);
    buffer_free(&cache->closing);
    *cache = (struct prepared_cache){0};
}
