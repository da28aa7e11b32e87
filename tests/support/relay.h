/*
 * A TCP relay on 127.0.0.1 that stands in front of a server, and breaks links at chosen points.
 * It follows the protocol's packets on plain links; on TLS or compressed ones only RELAY_AT_BYTE,
 * the byte counts and round trips keep their meaning. Any thread may call any function.
 */
#ifndef SUPPORT_RELAY_H
#define SUPPORT_RELAY_H

#include <stdbool.h>
#include <stddef.h>

enum relay_point {
    RELAY_BEFORE_REQUEST, /* the server never gets the request */
    RELAY_AFTER_REQUEST,  /* the server has run it and answered; none of the reply arrives */
    RELAY_IN_REPLY,       /* only the first `bytes` of the reply arrive */
    RELAY_BEFORE_PACKET,  /* `skip` packets pass, and the next does not */
    RELAY_AFTER_PACKET,   /* `skip` packets and one more pass */
    RELAY_AT_BYTE,        /* `bytes` pass, and the next does not */
};

enum relay_direction {
    RELAY_EITHER_WAY,
    RELAY_TO_SERVER,
    RELAY_TO_CLIENT
};

/* What a new connection meets. */
enum relay_door {
    RELAY_OPEN,
    RELAY_REFUSE,      /* connection refused; not counted */
    RELAY_HANG_UP,     /* accepted, counted and closed */
    RELAY_NO_GREETING, /* accepted and counted, then silence */
    RELAY_NO_ANSWER,   /* its packets are dropped, so connect() itself hangs; not counted */
};

enum relay_effect {
    RELAY_CUT_LINK,     /* closes this link, at both ends */
    RELAY_CUT_HOST,     /* closes every link, then RELAY_REFUSE: the host seems killed */
    RELAY_SILENCE_LINK, /* drops all that this link carries, and leaves it open */
    RELAY_SILENCE_HOST, /* the same for every link, then RELAY_NO_ANSWER: a black hole */
};

enum relay_command {
    RELAY_QUIT = 0x01,
    RELAY_QUERY = 0x03,
    RELAY_PING = 0x0e,
    RELAY_PREPARE = 0x16,
    RELAY_EXECUTE = 0x17,
    RELAY_SEND_LONG_DATA = 0x18,
    RELAY_CLOSE = 0x19,
    RELAY_BULK_EXECUTE = 0xfa,
};

/* Counts start when the fault becomes the first in line, and run across all links. */
struct relay_fault {
    enum relay_point point;
    enum relay_effect effect;
    /*
     * For the first three points: the request must meet each of these that is set. With none set,
     * any request that has a reply will do.
     */
    const char *runs;  /* a query, or an execution of a prepared statement, with this in its SQL */
    const char *holds; /* has this in its first 16 KiB: a prepare's SQL, a parameter's value */
    unsigned char command; /* has this command byte */
    unsigned skip;         /* matching requests, or packets, to let through first */
    size_t bytes;
    enum relay_direction direction; /* for the last three points */
};

struct relay_counts {
    unsigned connections;   /* accepted */
    unsigned open_links;    /* now; never reset */
    unsigned requests;      /* commands passed on after the login */
    unsigned commands[256]; /* the same, by command byte */
    unsigned round_trips;   /* times that a server spoke after its client had */
    unsigned packets;       /* both ways */
    size_t bytes_to_server, bytes_to_client;
    unsigned faults; /* that have struck */
};

struct relay;

/* The target's address is numeric. */
struct relay *relay_start(const char *address, int port);
void relay_destroy(struct relay *relay);

int relay_port(const struct relay *relay);
/* As in SERVER: 127.0.0.1:PORT. */
const char *relay_host(const struct relay *relay);

/* Each fault strikes once. Up to eight wait in line; their strings are not copied. */
void relay_arm(struct relay *relay, struct relay_fault fault);

/* RELAY_CUT_LINK and RELAY_SILENCE_LINK here apply to every open link. */
void relay_strike(struct relay *relay, enum relay_effect effect);

/* Open links are left alone by these two. */
void relay_set_door(struct relay *relay, enum relay_door door);
void relay_retarget(struct relay *relay, const char *address, int port);

struct relay_counts relay_counts(struct relay *relay);

/* Forgets armed faults, closes silenced links, opens the door and zeroes the counts. */
void relay_reset(struct relay *relay);

#endif
