/* The inside of a link, for the files of this folder that implement link/link.h. */
#ifndef TURNOUT_LINK_STATE_H
#define TURNOUT_LINK_STATE_H

#include "config/link_options.h"
#include "link/command.h"
#include "link/transport.h"
#include "wire/ok.h"
#include "wire/server.h"

/* A command whose reply has not been read to its end. */
struct pending {
    enum link_command_type type;
    uint8_t sequence; /* of the reply's first packet */
    bool is_begun;
    uint64_t number;  /* in the link's count of commands */
    char *local_file; /* owned */
};

struct link {
    struct transport transport;
    uint64_t capabilities;
    uint64_t declined; /* offered by the server, but not asked for */
    struct wire_ok ok;
    uint16_t early_status; /* of an EOF between definitions and rows */

    struct buffer pending; /* of struct pending */
    size_t answered;       /* how many of them are done with */
    uint64_t command_count;
    size_t packet_limit;
    struct buffer definitions;
    bool has_passed_over;         /* results after a refused file; `ok` is then their sum */
    struct buffer passed_changes; /* what that sum's `changes` borrows */

    struct wire_server server;
    struct address peer;
    struct link_options options;
};

/* The command whose reply comes next; NULL if there is none. */
static inline struct pending *link_next_pending(const struct link *link)
{
    return link->pending.size > 0 ? (struct pending *)link->pending.data + link->answered : NULL;
}

/* Forgets that command. */
void link_finish_pending(struct link *link);

/* Adds the key to set to a server's error, if it comes of a capability that was not asked for. */
void link_add_advice(struct link *link);

#endif
