#include "support/relay_talk.h"

#include "support/fail.h"

#include <stdlib.h>
#include <string.h>

enum {
    CAN_COMPRESS = 0x20,
    CAN_TLS = 0x800,
    CAN_ZSTD = 0x4000000
};
#define LAST_PREPARED UINT32_MAX

struct talk_statement {
    struct talk_statement *next;
    uint32_t id; /* 0 until the server has answered */
    size_t size;
    char sql[];
};

struct talk_request {
    struct talk_request *next;
    struct talk_statement *prepares;
    uint8_t reply_sequence;
    unsigned mark;
};

static uint32_t number_at(const uint8_t *bytes, int size)
{
    uint32_t number = 0;
    while (size-- > 0)
        number = number << 8 | bytes[size];
    return number;
}

bool glimpse_take(struct glimpse *glimpse, const uint8_t *bytes, size_t size)
{
    if (size < TALK_HEADER)
        return false;
    glimpse->length = number_at(bytes, 3);
    glimpse->sequence = bytes[3];
    glimpse->payload = bytes + TALK_HEADER;
    glimpse->seen = glimpse->length < TALK_LOOK ? glimpse->length : TALK_LOOK;
    return size >= TALK_HEADER + glimpse->seen;
}

bool talk_is_request(const struct talk *talk, const struct glimpse *packet)
{
    return talk->client_has_spoken && packet->sequence == 0 && packet->length > 0;
}

static bool command_has_reply(uint8_t command)
{
    return command != RELAY_QUIT && command != RELAY_SEND_LONG_DATA && command != RELAY_CLOSE;
}

static bool has_text(const void *bytes, size_t size, const char *text)
{
    return memmem(bytes, size, text, strlen(text)) != NULL;
}

static bool request_runs(const struct talk *talk, const struct glimpse *request, const char *text)
{
    uint8_t command = request->payload[0];
    if (command == RELAY_QUERY)
        return has_text(request->payload, request->seen, text);
    if ((command != RELAY_EXECUTE && command != RELAY_BULK_EXECUTE) || request->seen < 5)
        return false;
    uint32_t id = number_at(request->payload + 1, 4);
    for (const struct talk_statement *each = talk->statements; each; each = each->next)
        if (id == LAST_PREPARED || id == each->id)
            return has_text(each->sql, each->size, text);
    return false;
}

bool talk_matches(const struct talk *talk, const struct glimpse *request,
                  const struct relay_fault *fault)
{
    uint8_t command = request->payload[0];
    if (fault->command ? command != fault->command : !fault->holds && !command_has_reply(command))
        return false;
    if (fault->holds && !has_text(request->payload, request->seen, fault->holds))
        return false;
    return !fault->runs || request_runs(talk, request, fault->runs);
}

static struct talk_statement *statement_add(struct talk *talk, const struct glimpse *prepare)
{
    struct talk_statement *statement = must_allocate(sizeof *statement + prepare->seen);
    statement->size = prepare->seen - 1;
    memcpy(statement->sql, prepare->payload + 1, statement->size);
    statement->next = talk->statements;
    talk->statements = statement;
    return statement;
}

void talk_hear_client(struct talk *talk, const struct glimpse *packet, unsigned mark)
{
    if (!talk->client_has_spoken) {
        talk->client_has_spoken = true;
        talk->opaque = packet->seen >= 4 &&
                       (number_at(packet->payload, 4) & (CAN_COMPRESS | CAN_ZSTD | CAN_TLS));
    } else if (!talk_is_request(talk, packet)) {
        /* The rest of a request of over 16 MiB. */
        if (talk->last)
            talk->last->reply_sequence = packet->sequence + 1;
    } else if (command_has_reply(packet->payload[0])) {
        struct talk_request *request = must_allocate(sizeof *request);
        request->reply_sequence = 1;
        request->mark = mark;
        if (packet->payload[0] == RELAY_PREPARE)
            request->prepares = statement_add(talk, packet);
        *(talk->last ? &talk->last->next : &talk->first) = request;
        talk->last = request;
        talk->asked_since_reply = true;
    }
}

unsigned talk_hear_server(struct talk *talk, const struct glimpse *packet)
{
    /* In a long reply the sequence number wraps round, and looks like the start of the next. */
    bool runs_on =
        packet->sequence == (uint8_t)(talk->server_sequence + 1) && !talk->asked_since_reply;
    talk->server_sequence = packet->sequence;
    talk->asked_since_reply = false;
    struct talk_request *request = talk->first;
    if (!request || runs_on || packet->sequence != request->reply_sequence)
        return 0;
    if (request->prepares && packet->seen >= 5 && packet->payload[0] == 0)
        request->prepares->id = number_at(packet->payload + 1, 4);
    talk->first = request->next;
    if (!talk->first)
        talk->last = NULL;
    unsigned mark = request->mark;
    free(request);
    return mark;
}

void talk_free(struct talk *talk)
{
    for (struct talk_request *next; talk->first; talk->first = next) {
        next = talk->first->next;
        free(talk->first);
    }
    for (struct talk_statement *next; talk->statements; talk->statements = next) {
        next = talk->statements->next;
        free(talk->statements);
    }
}
