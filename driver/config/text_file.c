#include "config/text_file.h"

#include "config/bad_setting.h"
#include "platform/file.h"

#include <stdio.h>

enum {
    READ_STEP = 8192
};

static const char byte_order_mark[] = "\xEF\xBB\xBF";

static bool refuse_unreadable(const char *path, int cause, struct error *error)
{
    char what[ERROR_MESSAGE_SIZE];
    (void)snprintf(what, sizeof what, "Cannot read %s", path);
    error_set_system(error, BAD_SETTING, what, cause);
    error->native = cause;
    return false;
}

static bool read_all(struct file *file, const char *path, struct buffer *contents,
                     struct error *error)
{
    while (contents->size <= TEXT_FILE_MAX) {
        if (!buffer_reserve(contents, READ_STEP))
            return error_set_no_memory(error);
        size_t size;
        int cause = file_read(file, contents->data + contents->size,
                              contents->capacity - contents->size, &size);
        if (cause)
            return refuse_unreadable(path, cause, error);
        if (size == 0)
            return true;
        contents->size += size;
    }
    return error_set(error, BAD_SETTING, "%s is larger than %d bytes", path, TEXT_FILE_MAX);
}

bool text_file_read(const char *path, struct buffer *contents, struct error *error)
{
    buffer_clear(contents);
    struct file file;
    int cause = file_open_to_read(&file, path);
    if (cause)
        return refuse_unreadable(path, cause, error);
    bool ok = read_all(&file, path, contents, error);
    file_close(&file);
    return ok;
}

bool text_check_encoding(struct span text, const char *path, struct error *error)
{
    if (text.size == 0 || !memchr(text.data, '\0', text.size))
        return true;
    return error_set(error, BAD_SETTING, "%s is in UTF-16, or is not text; save it as UTF-8", path);
}

struct span text_without_byte_order_mark(struct span text)
{
    size_t skipped = span_starts_with(text, byte_order_mark) ? strlen(byte_order_mark) : 0;
    return skipped ? (struct span){text.data + skipped, text.size - skipped} : text;
}

bool text_next_line(struct span *text, struct span *line)
{
    if (text->size == 0)
        return false;
    /* On any line, because files get joined. */
    *text = text_without_byte_order_mark(*text);
    size_t end = 0;
    while (end < text->size && text->data[end] != '\n' && text->data[end] != '\r')
        end++;
    *line = (struct span){text->data, end};
    if (end < text->size && text->data[end] == '\r')
        end++;
    if (end < text->size && text->data[end] == '\n')
        end++;
    *text = (struct span){text->data + end, text->size - end};
    return true;
}
