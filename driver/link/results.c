/* Reads replies: the start of each result, its definitions, its rows and its end. */
#include "link/link.h"
#include "link/local_file.h"
#include "link/state.h"
#include "wire/builder.h"
#include "wire/dialect.h"
#include "wire/reader.h"

enum {
    MAX_COLUMNS = UINT16_MAX,
    MAX_DEFINITIONS_SIZE = 16 * 1024 * 1024,
    IDLE_DEFINITIONS_SIZE = 64 * 1024,
    MAX_ROW_SIZE = (1 << 30) + (1 << 20), /* the largest value, with some neighbours */
    MAX_OTHER_PACKET = WIRE_MAX_PAYLOAD - 1,
};

static enum link_status fail_malformed(struct link *link, const char *what)
{
    stream_fail(&link->transport.stream, "The server sent a malformed %s", what);
    return LINK_FAILED;
}

static enum link_status fail_no_memory(struct link *link)
{
    stream_fail_no_memory(&link->transport.stream);
    return LINK_FAILED;
}

/* LINK_ROWS stands for any packet but ERR, which ends the reply wherever it comes. */
static enum link_status read_packet(struct link *link, size_t limit, struct span *packet)
{
    if (!transport_read(&link->transport, limit, packet))
        return LINK_FAILED;
    if (!wire_packet_is(*packet, WIRE_MARKER_ERROR))
        return LINK_ROWS;
    transport_shrink(&link->transport, packet);
    if (!wire_error_parse(*packet, "HY000", &link->transport.stream.error))
        return fail_malformed(link, "error");
    if (dialect_is_conflict(&link->server, &link->transport.stream.error))
        memcpy(link->transport.stream.error.sqlstate, "40001", sizeof "40001");
    link_add_advice(link);
    link_finish_pending(link);
    return LINK_REFUSED;
}

static enum link_status read_first_packet(struct link *link, struct span *packet)
{
    struct pending *pending = link_next_pending(link);
    if (link_has_failed(link))
        return LINK_FAILED;
    if (!pending) {
        stream_fail(&link->transport.stream, "No reply is due from the server");
        return LINK_FAILED;
    }
    if (!pending->is_begun)
        link->transport.sequence.packet = pending->sequence;
    pending->is_begun = true;
    link->early_status = 0;
    return read_packet(link, MAX_OTHER_PACKET, packet);
}

static bool runs_statement(const struct link *link)
{
    enum link_command_type type = link_next_pending(link)->type;
    return type == LINK_QUERY || type == LINK_EXECUTE || type == LINK_EXECUTE_BULK;
}

static enum link_status end_result(struct link *link, struct span packet)
{
    struct wire_ok *ok = &link->ok;
    transport_shrink(&link->transport, &packet);
    if (!wire_ok_parse(packet, link->capabilities, ok))
        return fail_malformed(link, "end of a result");
    /* Without DEPRECATE_EOF, MySQL 8 marks OUT parameters early and hides the OK that follows. */
    if (link->early_status & WIRE_STATUS_OUT_PARAMS)
        ok->status |= WIRE_STATUS_OUT_PARAMS | WIRE_STATUS_MORE_RESULTS;
    if (!runs_statement(link))
        ok->status &= (uint16_t)~WIRE_STATUS_MORE_RESULTS;
    if (!(ok->status & WIRE_STATUS_MORE_RESULTS))
        link_finish_pending(link);
    return LINK_DONE;
}

/* Gathers `count` definitions in link->definitions. */
static enum link_status read_definitions(struct link *link, size_t count)
{
    struct buffer *definitions = &link->definitions;
    buffer_clear(definitions);
    for (size_t i = 0; i < count; i++) {
        struct span packet;
        enum link_status status = read_packet(link, MAX_OTHER_PACKET, &packet);
        if (status != LINK_ROWS)
            return status;
        if (wire_packet_is(packet, WIRE_MARKER_END) ||
            definitions->size + packet.size > MAX_DEFINITIONS_SIZE)
            return fail_malformed(link, "list of columns");
        builder_string(definitions, packet);
    }
    return definitions->failed ? fail_no_memory(link) : LINK_ROWS;
}

static enum link_status read_end_of_definitions(struct link *link)
{
    if (link->capabilities & WIRE_CAN_DEPRECATE_EOF)
        return LINK_ROWS;
    struct span packet;
    struct wire_ok end;
    enum link_status status = read_packet(link, MAX_OTHER_PACKET, &packet);
    if (status != LINK_ROWS)
        return status;
    if (!wire_packet_is(packet, WIRE_MARKER_END) || !wire_ok_parse(packet, 0, &end))
        return fail_malformed(link, "list of columns");
    link->early_status = end.status;
    return LINK_ROWS;
}

/* A list that would come out the same is kept, and with it whatever its holders worked out. */
static enum link_status read_columns(struct link *link, size_t count, struct wire_columns **columns)
{
    enum link_status status = read_definitions(link, count);
    struct span definitions = buffer_span(&link->definitions);
    if (status != LINK_ROWS || (*columns && span_equals((*columns)->definitions, definitions)))
        return status;

    bool malformed;
    struct wire_columns *parsed =
        wire_columns_parse(definitions, count, link->capabilities, &malformed);
    if (link->definitions.capacity > IDLE_DEFINITIONS_SIZE)
        buffer_free(&link->definitions);
    if (malformed)
        return fail_malformed(link, "column definition");
    if (!parsed)
        return fail_no_memory(link);
    wire_columns_release(*columns);
    *columns = parsed;
    return LINK_ROWS;
}

static enum link_status begin_rows(struct link *link, struct span packet,
                                   struct wire_columns **columns)
{
    struct reader reader = reader_of(packet);
    uint64_t count = reader_length(&reader);
    bool are_sent = !(link->capabilities & WIRE_CAN_CACHE_METADATA) || reader.rest.size == 0 ||
                    reader_byte(&reader) != 0;
    if (reader.failed || reader.rest.size > 0 || count == 0 || count > MAX_COLUMNS ||
        (!are_sent && (!*columns || (*columns)->count != count)))
        return fail_malformed(link, "count of columns");
    enum link_status status = are_sent ? read_columns(link, (size_t)count, columns) : LINK_ROWS;
    return status == LINK_ROWS ? read_end_of_definitions(link) : status;
}

/* Like link_read_result, but keeps the first refusal of a file in `refusal`. */
static enum link_status read_result(struct link *link, struct wire_columns **columns,
                                    struct error *refusal)
{
    struct span packet;
    enum link_status status = read_first_packet(link, &packet);
    if (status != LINK_ROWS)
        return status;
    if (wire_packet_is(packet, WIRE_MARKER_LOCAL_FILE) && runs_statement(link)) {
        if (!link_send_local_file(link, (struct span){packet.data + 1, packet.size - 1}, refusal))
            return LINK_FAILED;
        status = read_packet(link, MAX_OTHER_PACKET, &packet);
        if (status != LINK_ROWS)
            return status;
        if (!wire_packet_is(packet, WIRE_MARKER_OK))
            return fail_malformed(link, "reply to a file");
    }
    /* A few statements, such as SHUTDOWN, are answered with an EOF. */
    if (wire_packet_is(packet, WIRE_MARKER_OK) || wire_packet_is(packet, WIRE_MARKER_END))
        return end_result(link, packet);
    return runs_statement(link) ? begin_rows(link, packet, columns) : fail_malformed(link, "reply");
}

static enum link_status add_to_sum(struct link *link, struct wire_ok *sum)
{
    const struct wire_ok *ok = &link->ok;
    if (link->passed_changes.size + ok->changes.size > MAX_OTHER_PACKET)
        return fail_malformed(link, "list of changes to the session");
    buffer_append_span(&link->passed_changes, ok->changes);
    sum->changes = buffer_span(&link->passed_changes);
    sum->status = ok->status & (uint16_t)~WIRE_STATUS_MORE_RESULTS;
    sum->affected_rows += ok->affected_rows;
    sum->insert_id = ok->insert_id ? ok->insert_id : sum->insert_id;
    return link->passed_changes.failed ? fail_no_memory(link) : LINK_DONE;
}

/* The server saw an empty file and went on, so the rest of its reply has to be passed over. */
static enum link_status end_with_refusal(struct link *link, enum link_status status,
                                         struct error *refusal)
{
    struct wire_columns *columns = NULL;
    struct wire_ok sum = {.info = {"", 0}};
    buffer_clear(&link->passed_changes);
    if (status == LINK_DONE)
        status = add_to_sum(link, &sum);
    bool goes_on = status == LINK_DONE && (link->ok.status & WIRE_STATUS_MORE_RESULTS);
    while (status == LINK_DONE && (link->ok.status & WIRE_STATUS_MORE_RESULTS)) {
        struct span row;
        status = read_result(link, &columns, refusal);
        while (status == LINK_ROWS)
            status = link_read_row(link, &row);
        if (status == LINK_DONE)
            status = add_to_sum(link, &sum);
    }
    wire_columns_release(columns);
    if (status == LINK_FAILED)
        return status;
    link->has_passed_over = goes_on;
    if (goes_on)
        link->ok = sum;
    error_set(&link->transport.stream.error, refusal->sqlstate, "%s%s", refusal->message,
              goes_on ? ". The server went on to the statements after it" : "");
    return LINK_REFUSED;
}

const struct wire_ok *link_take_passed_over(struct link *link)
{
    bool has_passed_over = link->has_passed_over;
    link->has_passed_over = false;
    return has_passed_over ? &link->ok : NULL;
}

enum link_status link_read_result(struct link *link, struct wire_columns **columns)
{
    struct error refusal;
    refusal.sqlstate[0] = '\0';
    enum link_status status = read_result(link, columns, &refusal);
    return refusal.sqlstate[0] ? end_with_refusal(link, status, &refusal) : status;
}

__attribute__((noinline)) static enum link_status read_row_slowly(struct link *link,
                                                                  struct span *row)
{
    if (!link_next_pending(link))
        return link_has_failed(link) ? LINK_FAILED : fail_malformed(link, "result");
    enum link_status status = read_packet(link, MAX_ROW_SIZE, row);
    /* A row can start with this byte too, but only for a value of 16 MiB or more. */
    if (status == LINK_ROWS && wire_packet_is(*row, WIRE_MARKER_END) &&
        row->size < WIRE_MAX_PAYLOAD)
        return end_result(link, *row);
    return status;
}

enum link_status link_read_row(struct link *link, struct span *row)
{
    struct span packet;
    if (!transport_peek(&link->transport, &packet) || (uint8_t)packet.data[0] >= WIRE_MARKER_END ||
        link->transport.stream.failed)
        return read_row_slowly(link, row);
    transport_consume(&link->transport, packet);
    *row = packet;
    return LINK_ROWS;
}

enum link_status link_read_prepared(struct link *link, struct link_prepared *prepared)
{
    struct span packet;
    *prepared = (struct link_prepared){0};
    enum link_status status = read_first_packet(link, &packet);
    if (status != LINK_ROWS)
        return status;
    struct reader reader = reader_of(packet);
    uint8_t marker = reader_byte(&reader);
    prepared->id = (uint32_t)reader_integer(&reader, 4);
    size_t column_count = (size_t)reader_integer(&reader, 2);
    prepared->param_count = (size_t)reader_integer(&reader, 2);
    if (reader.failed || marker != WIRE_MARKER_OK)
        return fail_malformed(link, "reply to a prepare");

    if (prepared->param_count > 0)
        status = dialect_of(&link->server).keeps_first_types
                     ? read_columns(link, prepared->param_count, &prepared->markers)
                     : read_definitions(link, prepared->param_count);
    if (prepared->param_count > 0 && status == LINK_ROWS)
        status = read_end_of_definitions(link);
    if (column_count > 0 && status == LINK_ROWS)
        status = read_columns(link, column_count, &prepared->columns);
    if (column_count > 0 && status == LINK_ROWS)
        status = read_end_of_definitions(link);
    if (status != LINK_ROWS) {
        link_prepared_free(prepared);
        return status;
    }
    link_finish_pending(link);
    return LINK_DONE;
}

void link_prepared_free(struct link_prepared *prepared)
{
    wire_columns_release(prepared->columns);
    wire_columns_release(prepared->markers);
    prepared->columns = prepared->markers = NULL;
}
