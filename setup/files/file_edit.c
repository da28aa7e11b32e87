#include "files/file_edit.h"

#include "config/settings.h"
#include "config/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static bool refuse(const char *path, struct error *error)
{
    int number = errno;
    char what[ERROR_MESSAGE_SIZE];
    (void)snprintf(what, sizeof what, "Cannot write %.900s", path);
    return error_set_system(error, BAD_SETTING, what, number);
}

bool file_edit_begin(struct file_edit *edit, const char *path, mode_t new_mode, struct error *error)
{
    *edit = (struct file_edit){.folder = -1, .status.st_mode = new_mode, .line_end = "\n"};
    if (!realpath(path, edit->path))
        (void)snprintf(edit->path, sizeof edit->path, "%s", path);

    /* The lock is on the folder, because the file itself is replaced. */
    char copy[PATH_MAX];
    memcpy(copy, edit->path, sizeof copy);
    edit->folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (edit->folder < 0 || flock(edit->folder, LOCK_EX) != 0)
        return refuse(path, error);
    edit->exists = stat(edit->path, &edit->status) == 0;
    if (!edit->exists)
        return errno == ENOENT || refuse(path, error);
    if (!S_ISREG(edit->status.st_mode))
        return error_set(error, BAD_SETTING, "%s is not an ordinary file", path);
    if (access(edit->path, W_OK) != 0)
        return refuse(path, error);
    if (!text_file_read(edit->path, &edit->before, error))
        return false;
    if (span_contains(buffer_span(&edit->before), "\r\n"))
        edit->line_end = "\r\n";
    return text_check_encoding(buffer_span(&edit->before), path, error);
}

void file_edit_close_line(struct file_edit *edit)
{
    if (edit->after.size > 0 && !strchr("\r\n", edit->after.data[edit->after.size - 1]))
        buffer_append_text(&edit->after, edit->line_end);
}

static bool fill_file(int file, const struct file_edit *edit)
{
    for (size_t done = 0; done < edit->after.size;) {
        ssize_t written = write(file, edit->after.data + done, edit->after.size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    /* Only root may keep another's ownership; for the rest, the group is what keeps access. */
    if (edit->exists && fchown(file, edit->status.st_uid, edit->status.st_gid) != 0 &&
        fchown(file, (uid_t)-1, edit->status.st_gid) != 0)
        return false;
    return fchmod(file, edit->status.st_mode & ACCESSPERMS) == 0 && fsync(file) == 0;
}

bool file_edit_commit(struct file_edit *edit, struct error *error)
{
    if (edit->after.failed)
        return error_set_no_memory(error);
    char temporary[PATH_MAX + sizeof ".XXXXXX"];
    (void)snprintf(temporary, sizeof temporary, "%s.XXXXXX", edit->path);
    int file = mkostemp(temporary, O_CLOEXEC);
    if (file < 0)
        return refuse(edit->path, error);
    bool ok = fill_file(file, edit) && rename(temporary, edit->path) == 0;
    if (!ok) {
        refuse(edit->path, error);
        unlink(temporary);
    }
    close(file);
    return ok;
}

void file_edit_end(struct file_edit *edit)
{
    if (edit->folder >= 0)
        close(edit->folder);
    buffer_free(&edit->before);
    buffer_free(&edit->after);
}
