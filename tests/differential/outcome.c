#include "outcome.h"

#include "support/fail.h"

#include <stdio.h>
#include <stdlib.h>

static void real_append(struct buffer *out, struct span text)
{
    char digits[400];
    must_print(digits, sizeof digits, "%.*s", (int)text.size, text.data);
    double value = strtod(digits, NULL) + 0.0; /* the driver gives zero no sign */
    for (int precision = 15; precision <= 17; precision++) {
        must_print(digits, sizeof digits, "%.*g", precision, value);
        if (strtod(digits, NULL) == value)
            break;
    }
    buffer_append_text(out, digits);
}

void outcome_add_cell(struct outcome *outcome, unsigned column, enum cell_kind kind,
                      struct span text)
{
    struct buffer *out = &outcome->rows;
    buffer_append_text(out, column == 0 ? "(" : ", ");
    if (kind == CELL_NULL)
        buffer_append_text(out, "\\N");
    else if (kind == CELL_REAL)
        real_append(out, text);
    for (size_t i = 0; kind == CELL_BYTES && i < text.size; i++) {
        uint8_t byte = (uint8_t)text.data[i];
        if (byte >= ' ' && byte <= '~' && !strchr("\\,()", byte))
            buffer_append_byte(out, byte);
        else
            buffer_append(
                out, (char[]){'\\', "0123456789ABCDEF"[byte >> 4], "0123456789ABCDEF"[byte & 15]},
                3);
    }
}

void outcome_end_row(struct outcome *outcome)
{
    buffer_append_text(&outcome->rows, ") ");
}

void outcome_end_result(struct outcome *outcome)
{
    buffer_append_text(&outcome->rows, "end; ");
}

static void message_keep(struct outcome *outcome, const char *message)
{
    if (!outcome->message[0])
        snprintf(outcome->message, sizeof outcome->message, "%s", message);
}

void outcome_fail_late(struct outcome *outcome, int error, const char *message)
{
    buffer_append_format(&outcome->rows, "error %d; ", error);
    if (outcome->rows_compared == 0)
        outcome->rows_compared = outcome->rows.size;
    message_keep(outcome, message);
}

void outcome_fail(struct outcome *outcome, unsigned row, int error, const char *message)
{
    if (outcome->fates[row] <= 0)
        outcome->fates[row] = error > 0 ? error : FATE_UNEXPLAINED;
    message_keep(outcome, message);
}

void outcome_append(struct outcome *whole, unsigned row, const struct outcome *part)
{
    if (whole->rows_compared == 0 && part->rows_compared > 0)
        whole->rows_compared = whole->rows.size + part->rows_compared;
    buffer_append_span(&whole->rows, buffer_span(&part->rows));
    whole->fates[row] = part->fates[0];
    whole->changed += part->changed;
    whole->has_warnings |= part->has_warnings;
    message_keep(whole, part->message);
}

char *outcome_text(const struct outcome *outcome, unsigned row_count)
{
    struct buffer text = {0};
    buffer_append(&text, outcome->rows.data,
                  outcome->rows_compared > 0 ? outcome->rows_compared : outcome->rows.size);
    for (unsigned row = 0; row < row_count; row++) {
        int fate = outcome->fates[row];
        if (fate > 0)
            buffer_append_format(&text, "error %d, ", fate);
        else
            buffer_append_text(&text, fate == FATE_DONE     ? "ok, "
                                      : fate == FATE_UNUSED ? "unused, "
                                                            : "unexplained, ");
    }
    buffer_append_format(&text, "%lld changed", outcome->changed);
    char *copy = must_format("%s", buffer_text(&text));
    buffer_free(&text);
    return copy;
}

bool outcome_begins(const struct outcome *whole, const struct outcome *part)
{
    struct span all = buffer_span(&whole->rows);
    struct span first = buffer_span(&part->rows);
    return first.size <= all.size && memcmp(all.data, first.data, first.size) == 0;
}

void outcome_free(struct outcome *outcome)
{
    buffer_free(&outcome->rows);
    *outcome = (struct outcome){0};
}
