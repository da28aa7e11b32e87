/* Changes a file so that readers see all of the old text or all of the new, and editors queue. */
#ifndef TURNOUT_SETUP_FILE_EDIT_H
#define TURNOUT_SETUP_FILE_EDIT_H

#include "base/buffer.h"
#include "base/error.h"

#include <limits.h>
#include <sys/stat.h>

struct file_edit {
    char path[PATH_MAX]; /* past any symbolic link */
    int folder;          /* holds the lock */
    struct stat status;  /* for a missing file, only st_mode: the caller may change it */
    bool exists;
    struct buffer before;
    struct buffer after;  /* the caller's to fill */
    const char *line_end; /* the one that the file uses */
};

/* Locks and reads; a missing file is empty. file_edit_end must follow, even after a failure. */
bool file_edit_begin(struct file_edit *edit, const char *path, mode_t new_mode,
                     struct error *error);

/* Ends the last line of `after` if it is open. */
void file_edit_close_line(struct file_edit *edit);

bool file_edit_commit(struct file_edit *edit, struct error *error);
void file_edit_end(struct file_edit *edit);

#endif
