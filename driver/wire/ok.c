#include "wire/ok.h"

#include "wire/packet.h"
#include "wire/protocol.h"
#include "wire/reader.h"

enum {
    SQLSTATE_SIZE = 5
};

/* In any language, "Rows matched: 1  Changed: 0" starts with the rows that were found. */
static bool first_count_is_positive(struct span info)
{
    for (size_t i = 0; i < info.size; i++) {
        if (ascii_is_digit(info.data[i]))
            return info.data[i] != '0';
    }
    return false;
}

bool wire_ok_parse(struct span packet, uint64_t capabilities, struct wire_ok *ok)
{
    struct reader reader = reader_of(packet);
    *ok = (struct wire_ok){.info = {"", 0}, .changes = {"", 0}};
    if (reader_byte(&reader) == WIRE_MARKER_END && !(capabilities & WIRE_CAN_DEPRECATE_EOF)) {
        ok->warning_count = (uint16_t)reader_integer(&reader, 2);
        ok->status = (uint16_t)reader_integer(&reader, 2);
        return !reader.failed;
    }

    ok->affected_rows = reader_length(&reader);
    ok->insert_id = reader_length(&reader);
    ok->status = (uint16_t)reader_integer(&reader, 2);
    ok->warning_count = (uint16_t)reader_integer(&reader, 2);
    ok->found_rows = ok->affected_rows > 0;
    if (reader.failed || reader.rest.size == 0)
        return !reader.failed;

    struct span rest = reader.rest;
    ok->info = reader_string(&reader);
    ok->found_rows = ok->found_rows || first_count_is_positive(ok->info);
    if (!(capabilities & WIRE_CAN_SESSION_TRACK)) {
        /* The servers send a length here; proxies that follow the documentation do not. */
        if (reader.failed || reader.rest.size > 0)
            ok->info = rest;
        return true;
    }
    if ((ok->status & WIRE_STATUS_SESSION_CHANGED) && reader.rest.size > 0)
        ok->changes = reader_string(&reader);
    return !reader.failed;
}

static bool is_sqlstate(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (!ascii_is_digit(text.data[i]) && (text.data[i] < 'A' || text.data[i] > 'Z'))
            return false;
    }
    return text.size == SQLSTATE_SIZE;
}

bool wire_error_parse(struct span packet, const char *sqlstate, struct error *error)
{
    struct reader reader = reader_of(packet);
    uint8_t marker = reader_byte(&reader);
    int32_t number = (int32_t)reader_integer(&reader, 2);
    if (reader.failed || marker != WIRE_MARKER_ERROR)
        return false;

    struct span given = {0};
    if (reader.rest.size > SQLSTATE_SIZE && reader.rest.data[0] == '#') {
        reader_byte(&reader);
        given = reader_bytes(&reader, SQLSTATE_SIZE);
    }
    if (reader.rest.size > ERROR_MESSAGE_SIZE)
        reader.rest.size = ERROR_MESSAGE_SIZE;
    error_set(error, sqlstate, "%.*s", SPAN_ARGS(reader.rest));
    if (given.data && is_sqlstate(given))
        memcpy(error->sqlstate, given.data, SQLSTATE_SIZE);
    error->from_server = true;
    error->native = number;
    return true;
}

static bool change_parse(uint8_t type, struct span payload, struct wire_change *change)
{
    struct reader reader = reader_of(payload);
    *change = (struct wire_change){.type = (enum wire_change_type)type, .name = {"", 0}};
    if (type == WIRE_CHANGE_VARIABLE)
        change->name = reader_string(&reader);
    if (type == WIRE_CHANGE_GTIDS)
        reader_byte(&reader); /* the encoding, of which there is one */
    change->value = type == WIRE_CHANGE_STATE ? payload : reader_string(&reader);
    return !reader.failed;
}

bool wire_change_next(struct span *changes, struct wire_change *change)
{
    struct reader reader = reader_of(*changes);
    while (reader.rest.size > 0) {
        uint8_t type = reader_byte(&reader);
        struct span payload = reader_string(&reader);
        if (reader.failed)
            break;
        if (type <= WIRE_CHANGE_TRANSACTION_STATE && change_parse(type, payload, change)) {
            *changes = reader.rest;
            return true;
        }
    }
    changes->size = 0;
    return false;
}
