#include "platform/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    OPEN_FLAGS = O_CLOEXEC | O_NOCTTY | O_NONBLOCK
};

static int adopt(struct file *file, int descriptor)
{
    *file = (struct file){descriptor >= 0, descriptor};
    return file->is_open ? 0 : errno;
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

struct file_stamp file_stamp_of(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (struct file_stamp){0};
    return (struct file_stamp){status.st_ino, (uint64_t)status.st_size,
                               (uint64_t)status.st_ctim.tv_sec * 1000000000 +
                                   (uint64_t)status.st_ctim.tv_nsec};
}
