#include "odbc/statements/cursor_name.h"

#include "base/utf.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    CURSOR_NAME_MAX_LENGTH = 64
};

struct cursor *cursor_named(const struct statement_list *list, struct span name)
{
    for (struct statement *statement = list_first(&list->members); statement;
         statement = list_next(&statement->siblings))
        if (statement->cursor.name && span_is(name, statement->cursor.name))
            return &statement->cursor;
    return NULL;
}

static bool keep_cursor_name(struct statement *statement, struct span name)
{
    char *copy = span_copy(name);
    if (!copy)
        return report_add_no_memory(&statement->handle.report);
    free(statement->cursor.name);
    statement->cursor.name = copy;
    return true;
}

bool cursor_name_get(struct statement *statement, struct span *name)
{
    if (!statement->cursor.name) {
        char made_up[32];
        (void)snprintf(made_up, sizeof made_up, "SQL_CUR%u", ++statement->list->cursors_named);
        if (!keep_cursor_name(statement, span_of(made_up)))
            return false;
    }
    *name = span_of(statement->cursor.name);
    return true;
}

bool cursor_name_set(struct statement *statement, struct span name)
{
    struct report *report = &statement->handle.report;
    if (!name.data)
        return report_add(report, "HY009", "The cursor name is a null pointer");
    if (cursor_is_busy(&statement->cursor))
        return report_add(report, "24000", "An open cursor cannot be renamed");
    name = span_trim(name);
    if (name.size == 0 || utf8_count(name) > CURSOR_NAME_MAX_LENGTH ||
        span_starts_with(name, "SQL_CUR") || span_starts_with(name, "SQLCUR"))
        return report_add(report, "34000",
                          "A cursor name has from 1 to %d characters, and does not start with "
                          "SQL_CUR or SQLCUR",
                          CURSOR_NAME_MAX_LENGTH);
    const struct cursor *holder = cursor_named(statement->list, name);
    if (holder && holder != &statement->cursor)
        return report_add(report, "3C000", "Another cursor is named %.*s", SPAN_ARGS(name));
    return keep_cursor_name(statement, name);
}
