/*
 * Replies to pipelined commands, down to the cells of each row. The first byte picks the
 * capabilities, and the second four commands.
 */
#include "canned_server.h"
#include "fuzz.h"
#include "wire/row.h"

enum {
    RAW = 1,
    COMPRESS = 2,
    FIRST_CAPABILITY = 4,
    WITH_ZSTD = 64,
    COMMAND_COUNT = 4,
};

static const uint64_t capabilities[] = {WIRE_CAN_DEPRECATE_EOF, WIRE_CAN_SESSION_TRACK,
                                        WIRE_CAN_EXTENDED_METADATA, WIRE_CAN_CACHE_METADATA};

static enum link_command_type command_type(uint8_t choices, int index)
{
    static const enum link_command_type types[] = {LINK_QUERY, LINK_EXECUTE, LINK_PREPARE,
                                                   LINK_PING};
    return types[choices >> (2 * index) & 3];
}

static void check_row(struct span row, const struct wire_columns *columns, bool binary)
{
    struct span *cells = malloc(columns->count * sizeof *cells);
    /* An exact copy, so that the sanitizer sees a read past the row's end. */
    char *copy = malloc(row.size ? row.size : 1);
    if (!cells || !copy)
        abort();
    row.data = memcpy(copy, row.data, row.size);
    bool is_split = wire_row_split(row, columns, binary, cells);
    for (size_t i = 0; is_split && i < columns->count; i++) {
        size_t width = binary && cells[i].data ? wire_type_width(columns->items[i].type) : 0;
        fuzz_require(lies_within(cells[i], row));
        fuzz_require(width == 0 || cells[i].size == width);
    }
    free(copy);
    free(cells);
}

static void check_ok(const struct wire_ok *ok)
{
    struct span changes = ok->changes;
    struct wire_change change;
    while (wire_change_next(&changes, &change))
        fuzz_require(lies_within(change.name, ok->changes) &&
                     lies_within(change.value, ok->changes));
}

static void check_columns(const struct wire_columns *columns)
{
    struct wire_columns *copy = wire_columns_create(columns->items, columns->count);
    fuzz_require(wire_columns_match(columns, copy));
    wire_columns_release(copy);
}

static enum link_status read_results(struct link *link, struct wire_columns **columns, bool binary)
{
    enum link_status status;
    do {
        status = link_read_result(link, columns);
        if (status == LINK_ROWS)
            check_columns(*columns);
        for (struct span row; status == LINK_ROWS;) {
            status = link_read_row(link, &row);
            if (status == LINK_ROWS)
                check_row(row, *columns, binary);
        }
        if (status == LINK_DONE)
            check_ok(link_ok(link));
    } while (status == LINK_DONE && (link_ok(link)->status & WIRE_STATUS_MORE_RESULTS));
    return status;
}

static enum link_status read_prepared(struct link *link, struct wire_columns **columns)
{
    struct link_prepared prepared;
    enum link_status status = link_read_prepared(link, &prepared);
    wire_columns_release(*columns);
    *columns = prepared.columns;
    wire_columns_release(prepared.markers);
    return status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    struct canned_server server;
    canned_server_start(&server, (struct span){(const char *)data + 2, size - 2},
                        data[0] & (RAW | COMPRESS));
    struct link *link = server.link;
    if (data[0] & COMPRESS)
        link->transport.compression =
            compression_create(data[0] & WITH_ZSTD ? COMPRESSION_ZSTD : COMPRESSION_ZLIB);
    for (size_t i = 0; i < COUNT_OF(capabilities); i++)
        link->capabilities |= data[0] & (FIRST_CAPABILITY << i) ? capabilities[i] : 0;
    for (int i = 0; i < COMMAND_COUNT; i++)
        fuzz_require(link_queue(link, &(struct link_command){.type = command_type(data[1], i)}));
    fuzz_require(link_flush(link) == LINK_SENT);

    struct wire_columns *columns = NULL;
    for (int i = 0; i < COMMAND_COUNT; i++) {
        enum link_command_type type = command_type(data[1], i);
        bool had_failed = link_has_failed(link);
        enum link_status status = type == LINK_PREPARE
                                      ? read_prepared(link, &columns)
                                      : read_results(link, &columns, type == LINK_EXECUTE);
        fuzz_require((status == LINK_FAILED) == link_has_failed(link));
        fuzz_require(!had_failed || status == LINK_FAILED);
        if (status != LINK_DONE)
            canned_server_check_error(&server);
    }
    fuzz_require(!link_check_idle(link));
    wire_columns_release(columns);
    canned_server_stop(&server);
    return 0;
}
