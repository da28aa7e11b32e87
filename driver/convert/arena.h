/* Memory for converted parameters, which never moves and is given back all at once. */
#ifndef TURNOUT_CONVERT_ARENA_H
#define TURNOUT_CONVERT_ARENA_H

#include <stddef.h>

struct arena_block;

/* A zeroed arena is empty. */
struct arena {
    struct arena_block *blocks; /* newest first */
    char *next;
    size_t left;
};

/* Room for `size` unaligned bytes, which the next call reuses unless kept; NULL on failure. */
char *arena_reserve(struct arena *arena, size_t size);

/* Keeps the first `size` bytes of the room last reserved. */
static inline void arena_keep(struct arena *arena, size_t size)
{
    arena->next += size;
    arena->left -= size;
}

/* Gives everything back, but holds on to one block of a modest size. */
void arena_clear(struct arena *arena);

/* Leaves the arena zeroed. */
void arena_free(struct arena *arena);

#endif
