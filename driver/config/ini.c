#include "config/ini.h"

#include "config/text_file.h"

/* The part of `line` before `mark`, or all of it. */
static struct span before(struct span line, char mark)
{
    const char *found = memchr(line.data, mark, line.size);
    return (struct span){line.data, found ? (size_t)(found - line.data) : line.size};
}

static enum ini_line_kind read_line(struct ini_reader *reader, struct span line)
{
    reader->name = line;
    reader->value = (struct span){"", 0};
    if (line.size == 0)
        return INI_BLANK;
    if (line.data[0] == '#' || line.data[0] == ';')
        return INI_COMMENT;
    if (line.data[0] == '[') {
        reader->section = span_trim(before((struct span){line.data + 1, line.size - 1}, ']'));
        return INI_SECTION;
    }
    struct span name = before(line, '=');
    if (name.size == 0 || name.size == line.size)
        return INI_OTHER;
    reader->name = span_trim(name);
    reader->value = span_trim((struct span){line.data + name.size + 1, line.size - name.size - 1});
    return INI_PAIR;
}

bool ini_next(struct ini_reader *reader)
{
    struct span line;
    const char *start = reader->rest.data;
    if (!text_next_line(&reader->rest, &line))
        return false;
    reader->raw = (struct span){start, (size_t)(reader->rest.data - start)};
    reader->number++;
    reader->kind = read_line(reader, span_trim(line));
    return true;
}

bool ini_seek_section(struct ini_reader *reader, const char *name)
{
    while (ini_next(reader)) {
        if (reader->kind == INI_SECTION && span_is(reader->section, name))
            return true;
    }
    return false;
}
