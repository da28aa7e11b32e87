#include "wire/handshake.h"

#include "wire/builder.h"
#include "wire/packet.h"
#include "wire/protocol.h"
#include "wire/reader.h"

enum {
    PROTOCOL_VERSION = 10,
    NONCE_START_SIZE = 8,
    NONCE_REST_SIZE = 13, /* at least, with a NUL */
    MAX_PACKET = 1 << 30,
    ZSTD_LEVEL = 3, /* for what the server sends; MySQL's own default */
};

static uint32_t version_number(const char *text)
{
    uint32_t version = 0;
    for (int part = 0; part < 3; part++) {
        uint32_t number = 0;
        for (; ascii_is_digit(*text); text++)
            number = number < 10 ? number * 10 + (uint32_t)(*text - '0') : 99;
        version = version * 100 + number;
        text += *text == '.';
    }
    return version;
}

static void version_parse(struct span text, struct wire_server *server)
{
    static const char disguise[] = "5.5.5-";
    size_t skip = sizeof disguise - 1;
    if (text.size > skip && span_starts_with(text, disguise) && ascii_is_digit(text.data[skip]))
        text = (struct span){text.data + skip, text.size - skip};
    for (size_t i = 0; i < text.size && i + 1 < sizeof server->version_text; i++) {
        char letter = text.data[i];
        server->version_text[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
    }
    server->version = version_number(server->version_text);
    server->is_mariadb = strstr(server->version_text, "MariaDB") != NULL;
}

bool wire_greeting_parse(struct span packet, struct wire_greeting *greeting)
{
    struct reader reader = reader_of(packet);
    *greeting = (struct wire_greeting){0};
    if (reader_byte(&reader) != PROTOCOL_VERSION)
        return false;
    version_parse(reader_until_nul(&reader), &greeting->server);
    greeting->server.connection_id = (uint32_t)reader_integer(&reader, 4);
    struct span nonce_start = reader_bytes(&reader, NONCE_START_SIZE);
    reader_byte(&reader);
    uint64_t capabilities = reader_integer(&reader, 2);
    reader_bytes(&reader, 3); /* collation and status */
    capabilities |= reader_integer(&reader, 2) << 16;
    size_t nonce_size = reader_byte(&reader);
    reader_bytes(&reader, 6);
    uint64_t extended = reader_integer(&reader, 4);
    struct span nonce_rest = reader_bytes(&reader, nonce_size > NONCE_START_SIZE + NONCE_REST_SIZE
                                                       ? nonce_size - NONCE_START_SIZE
                                                       : NONCE_REST_SIZE);
    struct span method = reader_until_nul(&reader);
    if (method.size < sizeof greeting->method)
        memcpy(greeting->method, method.data, method.size);
    if (reader.failed || !(capabilities & WIRE_CAN_PROTOCOL_41) ||
        !(capabilities & WIRE_CAN_SECURE_CONNECTION))
        return false;

    if (!(capabilities & WIRE_CAN_MYSQL) && extended) {
        capabilities |= extended << 32;
        greeting->server.is_mariadb = true;
    }
    greeting->capabilities = capabilities;
    memcpy(greeting->nonce, nonce_start.data, NONCE_START_SIZE);
    memcpy(greeting->nonce + NONCE_START_SIZE, nonce_rest.data, WIRE_NONCE_SIZE - NONCE_START_SIZE);
    return true;
}

void wire_login_append_start(struct buffer *packet, uint64_t capabilities)
{
    builder_integer(packet, capabilities, 4);
    builder_integer(packet, MAX_PACKET, 4);
    buffer_append_byte(packet, WIRE_COLLATION_UTF8MB4);
    builder_zeros(packet, 19);
    builder_integer(packet, capabilities >> 32, 4);
}

static void append_pairs(struct buffer *pairs, const char *text)
{
    while (text && *text) {
        size_t size = strcspn(text, ",");
        size_t name_size = strcspn(text, ",=:");
        size_t value_start = name_size < size ? name_size + 1 : size;
        struct span name = span_trim((struct span){text, name_size});
        if (name.size > 0) {
            builder_string(pairs, name);
            builder_string(pairs, span_trim((struct span){text + value_start, size - value_start}));
        }
        text += size + (text[size] == ',');
    }
}

static void append_attributes(struct buffer *packet, const char *attributes)
{
    struct buffer pairs = {0};
    append_pairs(&pairs, "_client_name=Turnout,_client_version=" TURNOUT_VERSION);
    append_pairs(&pairs, attributes);
    builder_string(packet, buffer_span(&pairs));
    packet->failed |= pairs.failed;
    buffer_free(&pairs);
}

void wire_login_append(struct buffer *packet, const struct wire_login *login)
{
    wire_login_append_start(packet, login->capabilities);
    builder_terminated(packet, login->user);
    /* Servers without LONG_AUTH_DATA take a one-byte length, which is the same for short proofs. */
    builder_string(packet, login->proof);
    if (login->capabilities & WIRE_CAN_CONNECT_WITH_DATABASE)
        builder_terminated(packet, login->database);
    if (login->capabilities & WIRE_CAN_PLUGIN_AUTH)
        builder_terminated(packet, login->method);
    if (login->capabilities & WIRE_CAN_ATTRIBUTES)
        append_attributes(packet, login->attributes);
    if (login->capabilities & WIRE_CAN_ZSTD)
        buffer_append_byte(packet, ZSTD_LEVEL);
}
