#include "backend/statement_cache.h"

#include "wire/sort.h"

#include <stdlib.h>

enum {
    /* So that one statement with ever new types does not push all others out. */
    MAX_ENTRIES_OF_A_TEXT = 16
};

static bool has_text(const struct cached_statement *entry, const struct statement_key *key)
{
    return span_equals(entry->key.sql, key->sql) && strcmp(entry->key.database, key->database) == 0;
}

bool statement_cache_expects(const struct cached_statement *entry, const struct wire_param *params)
{
    const struct wire_columns *markers = entry->statement.markers;
    for (size_t i = 0; markers && i < markers->count; i++) {
        if (!wire_sort_is_expected(&params[i], &markers->items[i]))
            return false;
    }
    return true;
}

static bool takes(const struct cached_statement *entry, const struct wire_param *params)
{
    if (entry->typing != PREPARED_BY_SORTS)
        return entry->typing == PREPARED_UNUSED || statement_cache_expects(entry, params);
    for (size_t i = 0; i < entry->statement.param_count; i++) {
        if (entry->sorts[i] == WIRE_SORT_UNSURE ||
            entry->sorts[i] != wire_sort_of(&params[i], &entry->statement.markers->items[i]))
            return false;
    }
    return true;
}

void statement_cache_note_types(struct cached_statement *entry, const struct wire_param *params)
{
    if (entry->typing != PREPARED_UNUSED)
        return;
    entry->typing =
        statement_cache_expects(entry, params) ? PREPARED_AS_EXPECTED : PREPARED_BY_SORTS;
    for (size_t i = 0; entry->typing == PREPARED_BY_SORTS && i < entry->statement.param_count; i++)
        entry->sorts[i] = wire_sort_of(&params[i], &entry->statement.markers->items[i]);
}

static struct cached_statement *take_out(struct statement_cache *cache, size_t index)
{
    struct cached_statement *entry = cache->entries[index];
    cache->count--;
    for (size_t i = index; i < cache->count; i++)
        cache->entries[i] = cache->entries[i + 1];
    return entry;
}

/* Without memory to note the id, the statement stays on the server until the link ends. */
static void close_later(struct statement_cache *cache, struct link_prepared statement)
{
    buffer_append(&cache->closing, &statement.id, sizeof statement.id);
    link_prepared_free(&statement);
}

static void forget_at(struct statement_cache *cache, size_t index)
{
    struct cached_statement *entry = take_out(cache, index);
    close_later(cache, entry->statement);
    free(entry);
}

struct cached_statement *statement_cache_use(struct statement_cache *cache,
                                             const struct statement_key *key,
                                             const struct wire_param *params)
{
    for (size_t i = cache->count; i-- > 0;) {
        struct cached_statement *entry = cache->entries[i];
        if (entry->key.variables_stamp != key->variables_stamp || !has_text(entry, key) ||
            (params && !takes(entry, params)))
            continue;
        take_out(cache, i);
        cache->entries[cache->count++] = entry;
        return entry;
    }
    return NULL;
}

static void forget_oldest(struct statement_cache *cache, const struct statement_key *key,
                          size_t kept)
{
    size_t seen = 0;
    for (size_t i = cache->count; i-- > 0;) {
        if (has_text(cache->entries[i], key) && ++seen > kept)
            forget_at(cache, i);
    }
}

struct cached_statement *statement_cache_add(struct statement_cache *cache,
                                             const struct statement_key *key,
                                             struct link_prepared statement, size_t capacity)
{
    cache->has_last = true;
    cache->last_id = statement.id;
    forget_oldest(cache, key, MAX_ENTRIES_OF_A_TEXT - 1);
    while (cache->count > 0 && cache->count >= capacity)
        forget_at(cache, 0);

    size_t database_size = strlen(key->database) + 1;
    struct cached_statement *entry =
        malloc(sizeof *entry + statement.param_count + database_size + key->sql.size);
    struct cached_statement **entries =
        realloc(cache->entries, (cache->count + 1) * sizeof(struct cached_statement *));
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
    entry->key = (struct statement_key){{sql, key->sql.size}, database, key->variables_stamp};
    entry->statement = statement;
    entry->typing = PREPARED_UNUSED;
    entries[cache->count++] = entry;
    return entry;
}

void statement_cache_forget(struct statement_cache *cache, const struct statement_key *key)
{
    forget_oldest(cache, key, 0);
}

void statement_cache_forget_all(struct statement_cache *cache)
{
    while (cache->count > 0)
        forget_at(cache, cache->count - 1);
}

void statement_cache_forget_typed(struct statement_cache *cache)
{
    for (size_t i = cache->count; i-- > 0;) {
        if (cache->entries[i]->statement.markers)
            forget_at(cache, i);
    }
}

void statement_cache_queue_closes(struct statement_cache *cache, struct link *link)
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

void statement_cache_free(struct statement_cache *cache)
{
    for (size_t i = 0; i < cache->count; i++) {
        link_prepared_free(&cache->entries[i]->statement);
        free(cache->entries[i]);
    }
    free(cache->entries);
    buffer_free(&cache->closing);
    *cache = (struct statement_cache){0};
}
