#include "platform/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

_Static_assert(PATH_SIZE >= PATH_MAX, "room for any path");

enum {
    /* O_NONBLOCK, or opening a named pipe would wait for its other end with no deadline. */
    OPEN_FLAGS = O_CLOEXEC | O_NOCTTY | O_NONBLOCK
};

static int adopt(struct file *file, int descriptor)
{
    *file = (struct file){descriptor >= 0, descriptor};
    return file->is_open ? 0 : errno;
}

int file_open_to_read(struct file *file, const char *path)
{
    return adopt(file, open(path, O_RDONLY | OPEN_FLAGS));
}

/* `path` has no links in it. One that is swapped in meanwhile is not followed, at any depth. */
static int open_without_links(struct file *file, const char *folder, char *path)
{
    int cause = adopt(file, open(folder, O_PATH | O_DIRECTORY | O_CLOEXEC));
    while (cause == 0 && path) {
        const char *part = strsep(&path, "/");
        int flags = path ? O_PATH | O_DIRECTORY | O_CLOEXEC : O_RDONLY | OPEN_FLAGS;
        struct file parent = *file;
        cause = adopt(file, openat((int)parent.handle, part, O_NOFOLLOW | flags));
        file_close(&parent);
    }
    return cause;
}

enum file_beneath file_open_beneath(struct file *file, const char *folder, const char *path,
                                    int *cause)
{
    *file = (struct file){0};
    char real_folder[PATH_MAX];
    char real_path[PATH_MAX];
    if (!realpath(folder, real_folder))
        return BENEATH_NO_FOLDER;
    if (!realpath(path, real_path)) {
        *cause = errno;
        return BENEATH_FAILED;
    }
    size_t size = strcmp(real_folder, "/") == 0 ? 0 : strlen(real_folder);
    if (strncmp(real_path, real_folder, size) != 0 || real_path[size] != '/')
        return BENEATH_OUTSIDE;
    *cause = open_without_links(file, real_folder, real_path + size + 1);
    return *cause ? BENEATH_FAILED : BENEATH_OPENED;
}

int file_read(struct file *file, char *data, size_t capacity, size_t *size)
{
    ssize_t got;
    do
        got = read((int)file->handle, data, capacity);
    while (got < 0 && errno == EINTR);
    *size = got > 0 ? (size_t)got : 0;
    return got < 0 ? errno : 0;
}

struct awaited file_awaited(const struct file *file)
{
    return (struct awaited){file->handle, POLLIN};
}

int file_open_temporary(struct file *file)
{
    const char *folder = secure_getenv("TMPDIR");
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/turnout-XXXXXX", folder && *folder ? folder : "/tmp");
    int cause = adopt(file, mkostemp(path, O_CLOEXEC));
    if (cause == 0)
        unlink(path);
    return cause;
}

int file_write_at(struct file *file, uint64_t offset, const char *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written =
            pwrite((int)file->handle, data + done, size - done, (off_t)(offset + done));
        if (written < 0 && errno != EINTR)
            return errno;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

int file_read_at(struct file *file, uint64_t offset, char *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = pread((int)file->handle, data + done, size - done, (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return got == 0 ? EIO : errno;
        done += got > 0 ? (size_t)got : 0;
    }
    return 0;
}

int file_open_to_append(struct file *file, const char *path)
{
    return adopt(file, open(path, O_WRONLY | O_APPEND | O_CREAT | OPEN_FLAGS, 0600));
}

void file_append(struct file *file, const char *data, size_t size)
{
    while (write((int)file->handle, data, size) < 0 && errno == EINTR)
        continue;
}

void file_close(struct file *file)
{
    if (file->is_open)
        close((int)file->handle);
    file->is_open = false;
}

bool file_is_readable(const char *path)
{
    return access(path, R_OK) == 0;
}

bool file_is_protected(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && !(status.st_mode & S_IWOTH);
}

struct file_stamp file_stamp_of(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (struct file_stamp){0};
    return (struct file_stamp){status.st_dev, status.st_ino, (uint64_t)status.st_size,
                               (uint64_t)status.st_ctim.tv_sec * 1000000000 +
                                   (uint64_t)status.st_ctim.tv_nsec};
}
