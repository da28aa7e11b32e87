/* A point in the servers' history, as far as some writes reach: what a fresh read must see. */
#ifndef TURNOUT_HOSTS_GTID_H
#define TURNOUT_HOSTS_GTID_H

#include "base/buffer.h"

enum {
    GTID_MAX_ORIGINS = 8,
    GTID_ORIGIN_SIZE = 72, /* a UUID, a colon and a tag */
};

struct gtid_range {
    char origin[GTID_ORIGIN_SIZE]; /* MySQL's source UUID, or MariaDB's domain */
    bool is_mariadb;
    uint64_t server_id; /* MariaDB's */
    uint64_t first;
    uint64_t last;
};

/* Zeroed, it asks for nothing. */
struct gtid_position {
    size_t count;
    struct gtid_range ranges[GTID_MAX_ORIGINS];
    /* The latest write came with no GTID, so no replica can be known to have it. */
    bool untracked;
    bool overflowed; /* more origins than fit; it stays so */
};

/* Adds one commit's GTID, in either server's spelling; anything else makes it untracked. */
void gtid_position_add(struct gtid_position *position, struct span gtid);

/* Whether a replica that has reached `reached` has reached `wanted` too. */
bool gtid_position_covers(const struct gtid_position *reached, const struct gtid_position *wanted);

/* As the servers' wait functions take it: letters, digits and punctuation that needs no escape. */
void gtid_position_append(struct buffer *text, const struct gtid_position *position);

#endif
