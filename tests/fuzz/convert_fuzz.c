/* Any cell of any column into any C type, and any bytes as a parameter of any types. */
#include "fuzz.h"

#include "convert/fetch.h"
#include "convert/param.h"
#include "convert/types.h"
#include "wire/builder.h"
#include "wire/reader.h"
#include "wire/row.h"

static struct convert_options options_read(struct reader *input)
{
    unsigned bits = reader_byte(input);
    return (struct convert_options){
        .odbc2 = bits & 1,
        .wide = bits & 2,
        .keys.pad_space = bits & 4,
        .keys.no_bigint = bits & 8,
        .keys.no_binary_result = bits & 16,
        .keys.no_date_overflow = bits & 32,
        .keys.zero_date_to_min = bits & 64,
        .keys.min_date_to_zero = bits & 64,
        .keys.time_as_text = bits & 128,
    };
}

/* From -128 to 127, which covers ODBC's type codes. */
static SQLSMALLINT small_number_read(struct reader *input)
{
    int byte = reader_byte(input);
    return (SQLSMALLINT)(byte < 128 ? byte : byte - 256);
}

static struct c_format format_read(struct reader *input)
{
    struct c_format format = {.type = small_number_read(input)};
    format.precision = small_number_read(input);
    format.scale = small_number_read(input);
    format.leading_precision = small_number_read(input);
    return format;
}

/* The cell, if a row that holds it is one that the link would pass on. */
static bool cell_accept(struct wire_column *column, bool binary, struct span bytes,
                        struct buffer *row, struct span *cell)
{
    if (binary)
        builder_zeros(row, 2);
    if (binary && wire_type_width(column->type) > 0)
        buffer_append_span(row, bytes);
    else
        builder_string(row, bytes);
    return wire_row_split(buffer_span(row), &(struct wire_columns){.count = 1, .items = column},
                          binary, cell);
}

static void fetch_try(struct reader input, struct fetch_request request)
{
    struct wire_column column = {.type = reader_byte(&input)};
    column.length = (uint32_t)reader_integer(&input, 4);
    column.collation = (uint16_t)reader_integer(&input, 2);
    column.flags = (uint16_t)reader_integer(&input, 2);
    column.decimals = reader_byte(&input);
    request.max_length = reader_byte(&input);
    size_t capacity = reader_byte(&input);

    struct type_description about;
    type_describe(&column, request.options, &about);
    fuzz_require(about.column_size >= 0 && about.display_size >= 0 && about.octet_length >= 0);

    struct fetch_plan plan;
    fetch_plan_make(&plan, &column, &request);
    size_t size = c_type_size(plan.format.type);
    struct buffer row = {0};
    struct span cell;
    if (cell_accept(&column, request.binary, input.rest, &row, &cell)) {
        SQLLEN length = 0;
        struct fetch_target target = {malloc(size ? size : capacity + !capacity), capacity, &length,
                                      &length};
        struct fetch_progress progress = {0};
        SQLLEN before = INT32_MAX;
        for (int piece = 0;
             piece < 8 && fetch_piece(&plan, &progress, cell, &target) == CONVERT_TRUNCATED;
             piece++) {
            fuzz_require(length >= 0 && length <= before);
            before = length;
        }
        fetch_progress_free(&progress);
        free(target.data);
    }
    buffer_free(&row);
}

static void param_try(struct reader input, const struct fetch_request *request)
{
    struct param_plan plan;
    SQLSMALLINT sql_type = small_number_read(&input);
    if (param_plan_make(&plan, request->format, sql_type, request->options, request->recoder) !=
        CONVERT_OK)
        return;
    struct arena arena = {0};
    struct wire_param param;
    if (!convert_failed(param_convert(&plan, input.rest, &arena, &param))) {
        size_t width = wire_type_width(param.type);
        fuzz_require(param.value.data && (width == 0 || param.value.size == width));
    }
    arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const charsets[] = {NULL, "latin1", "sjis", "ISO-2022-JP"};
    static const char *const sessions[] = {"utf8mb4", "gbk"};
    static struct recoder *recoders[COUNT_OF(charsets)];

    struct reader input = reader_of((struct span){(const char *)data, size});
    unsigned choice = reader_byte(&input);
    struct convert_options options = options_read(&input);
    struct fetch_request request = {
        .options = &options, .format = format_read(&input), .binary = choice & 4};
    if (input.rest.size == 0)
        return 0;
    struct error error;
    if (!recoders[choice % 4])
        recoders[choice % 4] = recoder_create(charsets[choice % 4], &error);
    request.recoder = recoders[choice % 4];
    recoder_set_session(request.recoder, sessions[choice >> 3 & 1], sessions[choice >> 3 & 1]);

    if (choice & 16)
        param_try(input, &request);
    else if (choice & 32)
        type_describe((struct wire_column[]){type_column_declared(input.rest, choice)}, &options,
                      &(struct type_description){0});
    else
        fetch_try(input, request);
    return 0;
}
