/* How an attempt to open a link ended, and so what to try next. */
#ifndef TURNOUT_LINK_ATTEMPT_H
#define TURNOUT_LINK_ATTEMPT_H

enum link_attempt {
    LINK_OPENED,
    LINK_UNREACHABLE, /* not a byte came from this address: try the next */
    LINK_TURNED_AWAY, /* something answered, but will not serve now: try the next host */
    LINK_GIVE_UP,     /* no host will do: the password, database, options or a shortage */
    LINK_DOUBTED,     /* as LINK_GIVE_UP, but on the word of a server that is not verified */
    LINK_BAD_TICKET,  /* TLS failed after an offer to resume: try again with `forgoes_ticket` */
};

#endif
