#include "odbc/parameters/inputs.h"

#include "odbc/handles/data_source.h"
#include "odbc/handles/diagnostics.h"

#include <stdlib.h>

enum {
    LONGEST_CHARACTER = 4 /* bytes */
};

bool inputs_start(struct inputs *inputs, const struct descriptor *bindings, size_t count,
                  bool are_columns, struct report *report)
{
    inputs->count = 0;
    if (count > inputs->capacity) {
        struct input *items = calloc(count, sizeof *items);
        if (!items)
            return report_add_no_memory(report);
        free(inputs->items);
        inputs->items = items;
        inputs->capacity = count;
    }
    for (size_t i = 0; i < count; i++)
        inputs->items[i].is_used = inputs->items[i].is_given = false;
    inputs->count = count;
    inputs->are_columns = are_columns;
    inputs->bind_offset = place_bind_offset(bindings);
    data_source_update_recoder(bindings->handle.source);
    return true;
}

void inputs_release(struct inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++)
        if (inputs->items[i].pieces.data)
            buffer_free(&inputs->items[i].pieces);
    arena_clear(&inputs->arena);
}

void inputs_free(struct inputs *inputs)
{
    free(inputs->items);
    arena_free(&inputs->arena);
    buffer_free(&inputs->params);
}

bool inputs_use(struct inputs *inputs, const struct descriptor *bindings, size_t number,
                struct c_format format, SQLSMALLINT sql_type, struct report *report)
{
    const struct data_source *source = bindings->handle.source;
    struct input *input = &inputs->items[number - 1];
    enum convert_status status =
        param_plan_make(&input->plan, format, sql_type, &source->conversion, source->recoder);
    if (!report_conversion(report, status)) {
        diagnostics_locate(report, 0, 0, number);
        return false;
    }
    input->place = place_of(bindings, descriptor_record(bindings, number), input->plan.format.type);
    input->fixed_size = c_type_size(input->plan.format.type);
    input->ends_with_buffer = source->conversion.keys.behaviours.text_ends_with_buffer &&
                              input->fixed_size == 0 && !input->place.length &&
                              input->place.capacity > 0;
    input->is_used = true;
    return true;
}

static bool refuse_default(struct report *report)
{
    return report_add(report, "07S01",
                      "SQL_DEFAULT_PARAM was given, but parameters have no default");
}

/* A count of bytes, or any of the codes that an indicator or a length can hold. */
static inline SQLLEN length_of(const struct fetch_target *target)
{
    /* Rows that an application packs itself may leave these unaligned. */
    SQLLEN length = 0;
    if (target->indicator)
        memcpy(&length, (const char *)target->indicator, sizeof length);
    if (length == SQL_NULL_DATA || length == SQL_COLUMN_IGNORE)
        return length;
    length = SQL_NTS;
    if (target->length)
        memcpy(&length, (const char *)target->length, sizeof length);
    return length;
}

static bool comes_later(SQLLEN length)
{
    return length == SQL_DATA_AT_EXEC || length <= SQL_LEN_DATA_AT_EXEC_OFFSET;
}

static inline SQLLEN length_at(const struct inputs *inputs, const struct input *input, size_t row)
{
    struct fetch_target source = place_at(&input->place, row, inputs->bind_offset);
    return length_of(&source);
}

bool inputs_reads_binding(const struct inputs *inputs, size_t row, size_t number)
{
    const struct input *input = &inputs->items[number - 1];
    if (!input->is_used)
        return false;
    SQLLEN length = length_at(inputs, input, row);
    return length != SQL_COLUMN_IGNORE && !comes_later(length);
}

bool inputs_check_arrays(const struct inputs *inputs, size_t first, size_t end,
                         const SQLUSMALLINT *operations, struct report *report)
{
    for (size_t i = 0; end > 1 && i < inputs->count; i++) {
        const struct input *input = &inputs->items[i];
        if (!input->is_used || !input->place.data || input->place.data_stride > 0)
            continue;
        for (size_t row = first > 0 ? first : 1; row < end; row++) {
            if (operations && operations[row] == SQL_PARAM_IGNORE)
                continue;
            SQLLEN length = length_at(inputs, input, row);
            if (length > 0 || length == SQL_NTS)
                return report_add(report, "HY090",
                                  "%s %zu is bound as an array, so its BufferLength must be the "
                                  "size of an element, not 0",
                                  inputs->are_columns ? "Column" : "Parameter", i + 1);
        }
    }
    return true;
}

/* A fetch cuts text between characters, so its terminator may come a little before the end. */
static bool ends_in_terminator(const char *text, size_t size, size_t unit)
{
    static const char zeros[UTF32_UNIT] = {0};
    for (size_t back = unit; back <= LONGEST_CHARACTER && back <= size; back += unit)
        if (memcmp(text + size - back, zeros, unit) == 0)
            return true;
    return false;
}

/* Whether a fetch left only the start of a value in the buffer, beside its whole length. */
static bool was_cut_short(const struct input *input, const struct fetch_target *source,
                          SQLLEN length)
{
    SQLSMALLINT c_type = input->plan.format.type;
    size_t unit = param_unit(&input->plan);
    size_t room = source->capacity - source->capacity % unit;
    if (input->fixed_size > 0 || source->capacity == 0 || length < (SQLLEN)room)
        return false;
    /* Text that fills its buffer has no terminator. Another statement's fetch may have left one. */
    bool looks_cut =
        source->data && c_type != SQL_C_BINARY && ends_in_terminator(source->data, room, unit);
    bool runs_past = length > (SQLLEN)room;
    return input->fetch_may_have_cut ? runs_past || looks_cut : runs_past && looks_cut;
}

static SQLLEN length_within_buffer(const struct input *input, const char *text)
{
    static const char zeros[sizeof(uint32_t)] = {0};
    size_t unit = param_unit(&input->plan);
    size_t size = 0;
    while (size + unit <= input->place.capacity && memcmp(text + size, zeros, unit) != 0)
        size += unit;
    return (SQLLEN)size;
}

static enum convert_status find_bytes(const struct input *input, const void *data, SQLLEN length,
                                      struct span *bytes)
{
    if (input->ends_with_buffer && length == SQL_NTS && data)
        length = length_within_buffer(input, data);
    if (!comes_later(length))
        return c_value_bytes(input->plan.format.type, param_unit(&input->plan), data, length,
                             bytes);
    bool has_bytes =
        input->put == PUT_BYTES || (input->put == PUT_NOTHING && input->fixed_size == 0);
    *bytes = has_bytes ? buffer_span(&input->pieces) : (struct span){0};
    return CONVERT_OK;
}

static bool convert_input(struct inputs *inputs, struct input *input, size_t row,
                          struct report *report)
{
    struct fetch_target source = place_at(&input->place, row, inputs->bind_offset);
    SQLLEN length = length_of(&source);
    input->is_given = !inputs->are_columns || length != SQL_COLUMN_IGNORE;
    if (!input->is_given)
        return true;
    if (length == SQL_DEFAULT_PARAM)
        return refuse_default(report);
    if (inputs->are_columns && was_cut_short(input, &source, length))
        return report_add(report, "22001", "The value was cut short when it was fetched");

    struct span bytes = {0};
    enum convert_status status = find_bytes(input, source.data, length, &bytes);
    if (status == CONVERT_OK)
        status = param_convert(&input->plan, bytes, &inputs->arena, &input->value);
    return report_conversion(report, status);
}

bool inputs_convert(struct inputs *inputs, size_t row, struct report *report)
{
    bool succeeded = true;
    arena_clear(&inputs->arena);
    for (size_t i = 0; succeeded && i < inputs->count; i++) {
        size_t first = report->count;
        succeeded =
            !inputs->items[i].is_used || convert_input(inputs, &inputs->items[i], row, report);
        if (report->count > first)
            diagnostics_locate(report, first, 0, i + 1);
    }
    return succeeded;
}

bool inputs_convert_plainly(struct inputs *inputs, size_t row, struct wire_param *params,
                            size_t room)
{
    for (size_t i = 0; i < inputs->count; i++) {
        const struct input *input = &inputs->items[i];
        if (!input->is_used)
            return false;
        struct fetch_target source = place_at(&input->place, row, inputs->bind_offset);
        SQLLEN length = length_of(&source);
        struct span bytes = {source.data, input->fixed_size ? input->fixed_size : (size_t)length};
        bool is_at_hand = source.data && length >= 0;
        if (!is_at_hand && (length == SQL_DEFAULT_PARAM ||
                            find_bytes(input, source.data, length, &bytes) != CONVERT_OK))
            return false;
        if (bytes.size > room ||
            param_convert(&input->plan, bytes, &inputs->arena, &params[i]) != CONVERT_OK)
            return false;
        /* The next row's pieces take the place of this one's. */
        if (comes_later(length) && !param_copy_value(&params[i], &inputs->arena))
            return false;
    }
    return true;
}

size_t inputs_next_to_put(const struct inputs *inputs, size_t row, size_t after)
{
    for (size_t i = after; i < inputs->count; i++)
        if (inputs->items[i].is_used && comes_later(length_at(inputs, &inputs->items[i], row)))
            return i + 1;
    return 0;
}

SQLPOINTER inputs_begin_putting(struct inputs *inputs, size_t row, size_t number)
{
    struct input *input = &inputs->items[number - 1];
    input->put = PUT_NOTHING;
    buffer_clear(&input->pieces);
    return place_at(&input->place, row, inputs->bind_offset).data;
}

bool inputs_put(struct inputs *inputs, size_t number, const void *data, SQLLEN length,
                struct report *report)
{
    struct input *input = &inputs->items[number - 1];
    SQLSMALLINT c_type = input->plan.format.type;
    if (input->put == PUT_NULL || (input->put == PUT_BYTES && length == SQL_NULL_DATA))
        return report_add(report, "HY020", "NULL cannot be a piece of a value");
    if (input->put == PUT_BYTES && input->fixed_size > 0)
        return report_add(report, "HY019", "Only characters and bytes can be sent in pieces");
    if (length == SQL_DEFAULT_PARAM)
        return refuse_default(report);
    struct span bytes;
    if (!data && length == 0 && input->fixed_size == 0)
        data = "";
    if (!report_conversion(report,
                           c_value_bytes(c_type, param_unit(&input->plan), data, length, &bytes)))
        return false;
    input->put = bytes.data ? PUT_BYTES : PUT_NULL;
    buffer_append_span(&input->pieces, bytes);
    return !input->pieces.failed || report_add_no_memory(report);
}
