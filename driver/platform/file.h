/*
 * Files, by UTF-8 paths. Opening one never waits, even for a named pipe, and no program that the
 * application starts inherits it. A function that returns an int returns 0 or a cause.
 */
#ifndef TURNOUT_PLATFORM_FILE_H
#define TURNOUT_PLATFORM_FILE_H

#include "platform/await.h"

#include <stdbool.h>
#include <stddef.h>

enum {
    PATH_SIZE = 4096
};

/* All zeros is a closed file. */
struct file {
    bool is_open;
    intptr_t handle;
};

int file_open_to_read(struct file *file, const char *path);

enum file_beneath {
    BENEATH_OPENED,
    BENEATH_NO_FOLDER,
    BENEATH_OUTSIDE,
    BENEATH_FAILED, /* see `*cause` */
};

/* To read, and only if `path`, with every link followed, lies under `folder`. */
enum file_beneath file_open_beneath(struct file *file, const char *folder, const char *path,
                                    int *cause);

/* Never waits: see cause_is_not_ready and file_awaited. `*size` is 0 at the end. */
int file_read(struct file *file, char *data, size_t capacity, size_t *size);
struct awaited file_awaited(const struct file *file);

/* A file with no name, in the user's folder for such files, which goes when it is closed. */
int file_open_temporary(struct file *file);
/* Both move all `size` bytes, or fail. */
int file_write_at(struct file *file, uint64_t offset, const char *data, size_t size);
int file_read_at(struct file *file, uint64_t offset, char *data, size_t size);

/* Makes the file if it is missing, for this user alone. */
int file_open_to_append(struct file *file, const char *path);
/* In one write, so that the lines of several processes do not mix. A failure is not reported. */
void file_append(struct file *file, const char *data, size_t size);

/* Takes a closed file too. */
void file_close(struct file *file);

bool file_is_readable(const char *path);

/* Whether it is an ordinary file, and not one that every user may write. */
bool file_is_protected(const char *path);

/* Differs once a file has been changed or replaced. All zeros for one that cannot be found. */
struct file_stamp {
    uint64_t device;
    uint64_t identity;
    uint64_t size;
    uint64_t changed_at;
};

struct file_stamp file_stamp_of(const char *path);

static inline bool file_stamp_same(const struct file_stamp *left, const struct file_stamp *right)
{
    return left->device == right->device && left->identity == right->identity &&
           left->size == right->size && left->changed_at == right->changed_at;
}

#endif
