#include "command/output.h"

#include "base/utf.h"

#include <stdlib.h>
#include <unistd.h>

struct table_cell {
    char *text;
    enum colour colour;
};

bool output_is_terminal(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDOUT_FILENO) && kind && strcmp(kind, "dumb") != 0;
}

static bool is_control(uint32_t character)
{
    return character < ' ' || (character >= 0x7F && character < 0xA0);
}

static void write_plain(FILE *to, const char *text)
{
    for (struct span rest = span_of(text); rest.size > 0;) {
        const char *start = rest.data;
        bool replaced = false;
        if (is_control(utf8_take(&rest, &replaced)) || replaced)
            (void)fputc(replaced ? '?' : ' ', to);
        else
            (void)fwrite(start, 1, (size_t)(rest.data - start), to);
    }
}

void print_text(enum colour colour, const char *text)
{
    static const char *const codes[] = {
        [COLOUR_BOLD] = "1", [COLOUR_GREEN] = "32", [COLOUR_YELLOW] = "33", [COLOUR_RED] = "31"};
    bool coloured =
        colour != COLOUR_NONE && output_is_terminal() && span_of(getenv("NO_COLOR")).size == 0;
    if (coloured)
        printf("\033[%sm", codes[colour]);
    write_plain(stdout, text);
    if (coloured)
        printf("\033[0m");
}

void print_json_string(const char *text)
{
    printf(text ? "\"" : "null");
    for (struct span rest = span_of(text); rest.size > 0;) {
        const char *start = rest.data;
        bool replaced = false;
        uint32_t character = utf8_take(&rest, &replaced);
        if (is_control(character) || replaced)
            printf("\\u%04x", character);
        else
            printf("%s%.*s", strchr("\"\\", *start) ? "\\" : "", (int)(rest.data - start), start);
    }
    if (text)
        putchar('"');
}

enum status complain(const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&error, "", format, arguments);
    va_end(arguments);
    (void)fflush(stdout);
    (void)fputs("turnout: ", stderr);
    write_plain(stderr, error.message);
    (void)fputc('\n', stderr);
    return STATUS_CRITICAL;
}

void print_report(struct report *report)
{
    for (size_t i = 0; i < report->count; i++) {
        const struct error *error = &report->records[i].error;
        complain("%s%s", error_is(error, "01") ? "warning: " : "", error->message);
    }
    if (report->out_of_memory)
        complain("Out of memory");
    report_free(report);
}

void *or_exit(void *allocated)
{
    if (!allocated)
        exit((int)complain("Out of memory"));
    return allocated;
}

const char *text_of(struct buffer *buffer)
{
    return or_exit(buffer_text(buffer) ? buffer->data : NULL);
}

void table_add(struct table *table, enum colour colour, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    table->cells = or_exit(realloc(table->cells, (table->count + 1) * sizeof *table->cells));
    table->cells[table->count++] = (struct table_cell){or_exit(size < 0 ? NULL : text), colour};
}

static size_t cell_width(const struct table_cell *cell)
{
    return utf8_count(span_of(cell->text));
}

void table_print(struct table *table)
{
    size_t *widths = or_exit(calloc(table->columns, sizeof *widths));
    for (size_t i = 0; i < table->count; i++) {
        if (cell_width(&table->cells[i]) > widths[i % table->columns])
            widths[i % table->columns] = cell_width(&table->cells[i]);
    }
    for (size_t i = 0; i < table->count; i++) {
        struct table_cell *cell = &table->cells[i];
        print_text(i < table->columns ? COLOUR_BOLD : cell->colour, cell->text);
        if ((i + 1) % table->columns == 0)
            putchar('\n');
        else
            printf("%*s", (int)(widths[i % table->columns] - cell_width(cell) + 2), "");
        free(cell->text);
    }
    free(widths);
    free(table->cells);
    *table = (struct table){0};
}
