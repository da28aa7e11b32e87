#include "convert/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum {
    FIRST_BLOCK_SIZE = 1024,
    LARGEST_KEPT_SIZE = 256 * 1024,
};

struct arena_block {
    struct arena_block *older;
    size_t size;
    char bytes[];
};

char *arena_reserve(struct arena *arena, size_t size)
{
    if (arena->next && size <= arena->left)
        return arena->next;

    size_t usual = arena->blocks ? 2 * arena->blocks->size : FIRST_BLOCK_SIZE;
    if (usual > LARGEST_KEPT_SIZE)
        usual = LARGEST_KEPT_SIZE;
    if (size < usual)
        size = usual;
    struct arena_block *block = size < SIZE_MAX / 2 ? malloc(sizeof *block + size) : NULL;
    if (!block)
        return NULL;
    block->older = arena->blocks;
    block->size = size;
    *arena = (struct arena){block, block->bytes, size};
    return arena->next;
}

static void blocks_free(struct arena_block *block)
{
    while (block) {
        struct arena_block *older = block->older;
        free(block);
        block = older;
    }
}

void arena_clear(struct arena *arena)
{
    struct arena_block *newest = arena->blocks;
    if (!newest || newest->size > LARGEST_KEPT_SIZE) {
        arena_free(arena);
        return;
    }
    blocks_free(newest->older);
    newest->older = NULL;
    *arena = (struct arena){newest, newest->bytes, newest->size};
}

void arena_free(struct arena *arena)
{
    blocks_free(arena->blocks);
    *arena = (struct arena){0};
}
