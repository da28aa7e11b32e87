/* The statements that one link has prepared on its server, the least recently used going first. */
#ifndef TURNOUT_BACKEND_STATEMENT_CACHE_H
#define TURNOUT_BACKEND_STATEMENT_CACHE_H

#include "base/buffer.h"
#include "link/link.h"

/* A server parses a statement once, in the database and under the variables of that moment. */
struct prepared_key {
    struct span sql;
    const char *database;
    uint64_t session_stamp;
};

struct prepared_entry {
    struct prepared_key key; /* its text follows the entry */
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
struct prepared_cache {
    struct prepared_entry **entries; /* the most recently used last */
    size_t count;
    struct buffer closing; /* ids, to be closed ahead of the next command */
    /* The statement that LINK_LAST_PREPARED may still stand for. */
    bool has_last;
    uint32_t last_id;
};

/*
 * An entry is valid until the cache next gains or loses one. A key may have several, typed
 * differently: with `params`, only one will do that takes them as a new one would.
 */
struct prepared_entry *prepared_find(struct prepared_cache *cache, const struct prepared_key *key,
                                     const struct wire_param *params);

/* Whether the server has no need to convert any of them, or to type the statement anew. */
bool prepared_expects(const struct prepared_entry *entry, const struct wire_param *params);

/* For an entry that is about to be executed with `params`, which it must take. */
void prepared_note_types(struct prepared_entry *entry, const struct wire_param *params);

/* Takes over `statement`, even when it returns NULL for lack of memory. */
struct prepared_entry *prepared_add(struct prepared_cache *cache, const struct prepared_key *key,
                                    struct link_prepared statement, size_t capacity);

/* Forgets every entry of that text and database. */
void prepared_forget(struct prepared_cache *cache, const struct prepared_key *key);
void prepared_forget_all(struct prepared_cache *cache);
/* Those whose markers the server has typed. */
void prepared_forget_typed(struct prepared_cache *cache);

/* Queues the closing of what was forgotten, so that it costs no round trip of its own. */
void prepared_queue_closes(struct prepared_cache *cache, struct link *link);

/* For when the server has dropped them all. Leaves the cache empty. */
void prepared_free(struct prepared_cache *cache);

#endif
