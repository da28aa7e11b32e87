#include "cluster/prepared.h"

#include <stdlib.h>

static size_t find_index(const struct prepared_cache *cache, const struct prepared_key *key)
{
    for (size_t i = cache->count; i-- > 0;) {
        const struct prepared_key *held = &cache->entries[i]->key;
        if (held->session_stamp == key->session_stamp && span_equals(held->sql, key->sql) &&
            strcmp(held->database, key->database) == 0)
            return i;
    }
    return cache->count;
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
    wire_columns_release(statement.columns);
}

static void forget_at(struct prepared_cache *cache, size_t index)
{
    struct prepared_entry *entry = take_out(cache, index);
    close_later(cache, entry->statement);
    free(entry);
}

struct prepared_entry *prepared_find(struct prepared_cache *cache, const struct prepared_key *key)
{
    size_t index = find_index(cache, key);
    if (index == cache->count)
        return NULL;
    struct prepared_entry *entry = take_out(cache, index);
    cache->entries[cache->count++] = entry;
    return entry;
}

struct prepared_entry *prepared_add(struct prepared_cache *cache, const struct prepared_key *key,
                                    struct link_prepared statement, size_t capacity)
{
    while (cache->count > 0 && cache->count >= capacity)
        forget_at(cache, 0);

    size_t database_size = strlen(key->database) + 1;
    struct prepared_entry *entry = malloc(sizeof *entry + database_size + key->sql.size);
    struct prepared_entry **entries =
        realloc(cache->entries, (cache->count + 1) * sizeof(struct prepared_entry *));
    if (entries)
        cache->entries = entries;
    if (!entry || !entries) {
        free(entry);
        close_later(cache, statement);
        return NULL;
    }
    char *database = (char *)(entry + 1);
    char *sql = database + database_size;
    memcpy(database, key->database, database_size);
    memcpy(sql, key->sql.data, key->sql.size);
    *entry =
        (struct prepared_entry){{{sql, key->sql.size}, database, key->session_stamp}, statement};
    entries[cache->count++] = entry;
    return entry;
}

void prepared_forget(struct prepared_cache *cache, const struct prepared_key *key)
{
    size_t index = find_index(cache, key);
    if (index < cache->count)
        forget_at(cache, index);
}

void prepared_forget_all(struct prepared_cache *cache)
{
    while (cache->count > 0)
        forget_at(cache, cache->count - 1);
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
    }
    buffer_clear(&cache->closing);
}

void prepared_free(struct prepared_cache *cache)
{
    for (size_t i = 0; i < cache->count; i++) {
        wire_columns_release(cache->entries[i]->statement.columns);
        free(cache->entries[i]);
    }
    free(cache->entries);
    buffer_free(&cache->closing);
    *cache = (struct prepared_cache){0};
}
