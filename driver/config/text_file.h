/* Small files that people edit: odbc.ini, option files and hosts files. */
#ifndef TURNOUT_CONFIG_TEXT_FILE_H
#define TURNOUT_CONFIG_TEXT_FILE_H

#include "base/buffer.h"
#include "base/error.h"

enum {
    TEXT_FILE_MAX = 16 * 1024 * 1024
};

/* Replaces `contents` with the file's bytes. After a failure, `error->native` is a cause or 0. */
bool text_file_read(const char *path, struct buffer *contents, struct error *error);

/* Refuses UTF-16 and other text with NULs in it. */
bool text_check_encoding(struct span text, const char *path, struct error *error);

struct span text_without_byte_order_mark(struct span text);

/* Takes a line and its end (LF, CRLF or CR) off `text`. A byte-order mark is left out of `line`. */
bool text_next_line(struct span *text, struct span *line);

#endif
