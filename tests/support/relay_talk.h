/*
 * Follows the conversation on one relayed link: which packets are requests, which statement an
 * execution runs, and where each reply begins, even when requests are pipelined. No I/O.
 */
#ifndef SUPPORT_RELAY_TALK_H
#define SUPPORT_RELAY_TALK_H

#include "support/relay.h"

#include <stdint.h>

enum {
    TALK_HEADER = 4,
    TALK_LOOK = 16384
};

/* The start of a packet: its header, and its payload up to TALK_LOOK bytes. */
struct glimpse {
    const uint8_t *payload;
    size_t seen, length;
    uint8_t sequence;
};

struct talk {
    bool opaque; /* TLS or compression has begun */
    bool client_has_spoken;
    bool asked_since_reply;
    uint8_t server_sequence;
    struct talk_request *first, *last; /* those whose reply has not begun */
    struct talk_statement *statements; /* newest first */
};

/* False if more bytes must arrive first. */
bool glimpse_take(struct glimpse *glimpse, const uint8_t *bytes, size_t size);

bool talk_is_request(const struct talk *talk, const struct glimpse *packet);
bool talk_matches(const struct talk *talk, const struct glimpse *request,
                  const struct relay_fault *fault);

/* Each notes a packet. The second returns a request's `mark` as its reply begins, else 0. */
void talk_hear_client(struct talk *talk, const struct glimpse *packet, unsigned mark);
unsigned talk_hear_server(struct talk *talk, const struct glimpse *packet);

void talk_free(struct talk *talk);

#endif
