#include "base/store.h"

#include "base/buffer.h"
#include "platform/file.h"

#include <stdlib.h>

enum {
    WINDOW_SIZE = 64 * 1024
};

/* Bytes that grow at the end: the start in a file, the rest in memory. No append straddles both. */
struct tape {
    struct file file;
    uint64_t file_size;
    struct buffer tail;
    struct buffer window; /* the part of the file that was read last */
    uint64_t window_offset;
};

struct extent {
    uint64_t offset;
    uint64_t size;
};

_Static_assert(sizeof(struct extent) == STORE_RECORD_OVERHEAD, "a record has one extent");

struct store {
    struct tape records;
    struct tape extents;
    uint64_t count;
};

static bool tape_write(struct tape *tape, struct span bytes, struct error *error)
{
    int cause = tape->file.is_open ? 0 : file_open_temporary(&tape->file);
    if (cause)
        return error_set_system(error, "HY000", "Cannot make a temporary file for rows in TMPDIR",
                                cause);
    cause = file_write_at(&tape->file, tape->file_size, bytes.data, bytes.size);
    if (cause)
        return error_set_system(error, "HY000", "Cannot write rows to a temporary file in TMPDIR",
                                cause);
    tape->file_size += bytes.size;
    return true;
}

static bool tape_append(struct tape *tape, struct span bytes, struct error *error)
{
    if (tape->tail.size + bytes.size > STORE_MEMORY_BUDGET) {
        if (!tape_write(tape, buffer_span(&tape->tail), error))
            return false;
        buffer_clear(&tape->tail);
        if (bytes.size > STORE_MEMORY_BUDGET)
            return tape_write(tape, bytes, error);
    }
    buffer_append_span(&tape->tail, bytes);
    if (!tape->tail.failed)
        return true;
    tape->tail.failed = false;
    return error_set_no_memory(error);
}

/* Windows start on a multiple of their size, so that reading backwards is as cheap as forwards. */
static bool tape_load_window(struct tape *tape, struct extent wanted, struct error *error)
{
    uint64_t start = wanted.offset / WINDOW_SIZE * WINDOW_SIZE;
    uint64_t end = (wanted.offset + wanted.size) / WINDOW_SIZE * WINDOW_SIZE + WINDOW_SIZE;
    size_t size = (size_t)((end < tape->file_size ? end : tape->file_size) - start);
    buffer_clear(&tape->window);
    if (!buffer_reserve(&tape->window, size))
        return error_set_no_memory(error);
    int cause = file_read_at(&tape->file, start, tape->window.data, size);
    if (cause)
        return error_set_system(error, "HY000", "Cannot read rows from a temporary file", cause);
    tape->window.size = size;
    tape->window_offset = start;
    return true;
}

static const char *tape_read(struct tape *tape, struct extent wanted, struct error *error)
{
    if (wanted.offset >= tape->file_size)
        return buffer_span(&tape->tail).data + (wanted.offset - tape->file_size);
    bool in_window = wanted.offset >= tape->window_offset &&
                     wanted.offset + wanted.size <= tape->window_offset + tape->window.size;
    if (!in_window && !tape_load_window(tape, wanted, error))
        return NULL;
    return buffer_span(&tape->window).data + (wanted.offset - tape->window_offset);
}

static void tape_clear(struct tape *tape)
{
    file_close(&tape->file);
    tape->file_size = 0;
    buffer_clear(&tape->tail);
    buffer_clear(&tape->window);
}

static void tape_free(struct tape *tape)
{
    tape_clear(tape);
    buffer_free(&tape->tail);
    buffer_free(&tape->window);
}

struct store *store_create(void)
{
    return calloc(1, sizeof(struct store));
}

void store_free(struct store *store)
{
    if (!store)
        return;
    tape_free(&store->records);
    tape_free(&store->extents);
    free(store);
}

void store_clear(struct store *store)
{
    tape_clear(&store->records);
    tape_clear(&store->extents);
    store->count = 0;
}

bool store_append(struct store *store, struct span record, struct error *error)
{
    struct extent extent = {store->records.file_size + store->records.tail.size, record.size};
    if (!tape_append(&store->records, record, error) ||
        !tape_append(&store->extents, (struct span){(const char *)&extent, sizeof extent}, error))
        return false;
    store->count++;
    return true;
}

uint64_t store_count(const struct store *store)
{
    return store->count;
}

bool store_read(struct store *store, uint64_t index, struct span *record, struct error *error)
{
    if (index >= store->count)
        return error_set(error, "HY109", "There is no stored row at this position");
    struct extent extent = {index * sizeof extent, sizeof extent};
    const char *found = tape_read(&store->extents, extent, error);
    if (!found)
        return false;
    memcpy(&extent, found, sizeof extent);
    *record = (struct span){tape_read(&store->records, extent, error), (size_t)extent.size};
    return record->data != NULL;
}
