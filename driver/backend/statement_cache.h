/* The statements that one link has prepared on its server, the least recently used going first. */
#ifndef TURNOUT_BACKEND_STATEMENT_CACHE_H
#define TURNOUT_BACKEND_STATEMENT_CACHE_H

#include "base/buffer.h"
#include "link/link.h"
#include "session/request.h"

struct cached_statement {
    struct statement_key key; /* its text follows the entry */
    struct link_prepared statement;
    /* Where the server keeps_first_types: see wire/sort.h. */
    enum {
        PREPARED_UNUSED,
        PREPARED_AS_EXPECTED,
        PREPARED_BY_SORTS,
    } typing;
    uint8_t sorts[]; /* of the values that it was first run with */
};

/* Zeroed, it is empty. */
struct statement_cache {
    struct cached_statement **entries; /* the most recently used last */
    size_t count;
    struct buffer closing; /* ids, to be closed ahead of the next command */
    /* The statement that LINK_LAST_PREPARED may still stand for. */
    bool has_last;
    uint32_t last_id;
};

/*
 * Makes it the most recently used. An entry is valid until the cache next gains or loses one. A key
 * may have several, typed differently: with `params`, only one will do that takes them as a new one
 * would.
 */
struct cached_statement *statement_cache_use(struct statement_cache *cache,
                                             const struct statement_key *key,
                                             const struct wire_param *params);

/* Whether the server has no need to convert any of them, or to type the statement anew. */
bool statement_cache_expects(const struct cached_statement *entry, const struct wire_param *params);

/* For an entry that is about to be executed with `params`, which it must take. */
void statement_cache_note_types(struct cached_statement *entry, const struct wire_param *params);

/* Takes over `statement`, even when it returns NULL for lack of memory. */
struct cached_statement *statement_cache_add(struct statement_cache *cache,
                                             const struct statement_key *key,
                                             struct link_prepared statement, size_t capacity);

/* Forgets every entry of that text and database. */
void statement_cache_forget(struct statement_cache *cache, const struct statement_key *key);
void statement_cache_forget_all(struct statement_cache *cache);
/* Those whose markers the server has typed. */
void statement_cache_forget_typed(struct statement_cache *cache);

/* Queues the closing of what was forgotten, so that it costs no round trip of its own. */
void statement_cache_queue_closes(struct statement_cache *cache, struct link *link);

/* For when the server has dropped them all. Leaves the cache empty. */
void statement_cache_free(struct statement_cache *cache);

#endif
