/* The numbers of the MySQL protocol that only the link needs: framing, commands, capabilities. */
#ifndef TURNOUT_WIRE_PACKET_H
#define TURNOUT_WIRE_PACKET_H

#include "base/span.h"

enum {
    WIRE_HEADER_SIZE = 4,
    /* A packet of exactly this size is continued by the next. */
    WIRE_MAX_PAYLOAD = 0xFFFFFF,
};

/* The first byte of a packet from the server. */
enum wire_marker {
    WIRE_MARKER_OK = 0x00,
    WIRE_MARKER_AUTH_DATA = 0x01,
    WIRE_MARKER_NEXT_FACTOR = 0x02,
    WIRE_MARKER_LOCAL_FILE = 0xFB,
    WIRE_MARKER_END = 0xFE,
    WIRE_MARKER_AUTH_SWITCH = 0xFE,
    WIRE_MARKER_ERROR = 0xFF,
};

enum wire_command {
    WIRE_COMMAND_QUIT = 0x01,
    WIRE_COMMAND_USE_DATABASE = 0x02,
    WIRE_COMMAND_QUERY = 0x03,
    WIRE_COMMAND_PING = 0x0E,
    WIRE_COMMAND_PREPARE = 0x16,
    WIRE_COMMAND_EXECUTE = 0x17,
    WIRE_COMMAND_CLOSE_STATEMENT = 0x19,
    WIRE_COMMAND_RESET_CONNECTION = 0x1F,
    WIRE_COMMAND_EXECUTE_BULK = 0xFA,
};

#define WIRE_CAN_MYSQL (UINT64_C(1) << 0) /* MariaDB clears it, and uses bits from 32 up */
#define WIRE_CAN_FOUND_ROWS (UINT64_C(1) << 1)
#define WIRE_CAN_LONG_FLAGS (UINT64_C(1) << 2)
#define WIRE_CAN_CONNECT_WITH_DATABASE (UINT64_C(1) << 3)
#define WIRE_CAN_COMPRESS (UINT64_C(1) << 5)
#define WIRE_CAN_LOCAL_FILES (UINT64_C(1) << 7)
#define WIRE_CAN_IGNORE_SPACE (UINT64_C(1) << 8)
#define WIRE_CAN_PROTOCOL_41 (UINT64_C(1) << 9)
#define WIRE_CAN_INTERACTIVE (UINT64_C(1) << 10)
#define WIRE_CAN_TLS (UINT64_C(1) << 11)
#define WIRE_CAN_TRANSACTIONS (UINT64_C(1) << 13)
#define WIRE_CAN_SECURE_CONNECTION (UINT64_C(1) << 15)
#define WIRE_CAN_MULTI_STATEMENTS (UINT64_C(1) << 16)
#define WIRE_CAN_MULTI_RESULTS (UINT64_C(1) << 17)
#define WIRE_CAN_PREPARED_MULTI_RESULTS (UINT64_C(1) << 18)
#define WIRE_CAN_PLUGIN_AUTH (UINT64_C(1) << 19)
#define WIRE_CAN_ATTRIBUTES (UINT64_C(1) << 20)
#define WIRE_CAN_LONG_AUTH_DATA (UINT64_C(1) << 21)
#define WIRE_CAN_EXPIRED_PASSWORDS (UINT64_C(1) << 22)
#define WIRE_CAN_SESSION_TRACK (UINT64_C(1) << 23)
#define WIRE_CAN_DEPRECATE_EOF (UINT64_C(1) << 24)
#define WIRE_CAN_ZSTD (UINT64_C(1) << 26)
#define WIRE_CAN_MULTI_FACTOR (UINT64_C(1) << 28)
#define WIRE_CAN_BULK (UINT64_C(1) << 34)
#define WIRE_CAN_EXTENDED_METADATA (UINT64_C(1) << 35)
#define WIRE_CAN_CACHE_METADATA (UINT64_C(1) << 36)

/* The three-byte size that starts the header of a packet, or of a compressed frame. */
static inline size_t wire_payload_size(const char *header)
{
    const uint8_t *bytes = (const uint8_t *)header;
    return (size_t)bytes[0] | (size_t)bytes[1] << 8 | (size_t)bytes[2] << 16;
}

static inline bool wire_packet_is(struct span packet, enum wire_marker marker)
{
    return packet.size > 0 && (uint8_t)packet.data[0] == marker;
}

#endif
