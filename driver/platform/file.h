/*
 * Files, by UTF-8 paths. Opening one never waits, even for a named pipe, and no program that the
 * application starts inherits it. A function that returns an int returns 0 or a cause.
 */
#ifndef TURNOUT_PLATFORM_FILE_H
#define TURNOUT_PLATFORM_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros is a closed file. */
struct file {
    bool is_open;
    intptr_t handle;
};

/* Makes the file if it is missing, for this user alone. */
int file_open_to_append(struct file *file, const char *path);
/* In one write, so that the lines of several processes do not mix. A failure is not reported. */
void file_append(struct file *file, const char *data, size_t size);

/* Takes a closed file too. */
void file_close(struct file *file);

/* Differs once a file has been changed or replaced. All zeros for one that cannot be found. */
struct file_stamp {
    uint64_t identity;
    uint64_t size;
    uint64_t changed_at;
};

struct file_stamp file_stamp_of(const char *path);

static inline bool file_stamp_same(const struct file_stamp *left, const struct file_stamp *right)
{
    return left->identity == right->identity && left->size == right->size &&
           left->changed_at == right->changed_at;
}

#endif
