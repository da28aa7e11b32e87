/*
 * What is known of LAST_INSERT_ID(), whose value each new link is given. An insert reports a key,
 * but sets the function only if the server made that key, and some statements set it without a
 * report. While the link lives it can be asked. Once it has failed, the insert's text has to tell.
 */
#ifndef TURNOUT_SESSION_INSERT_ID_H
#define TURNOUT_SESSION_INSERT_ID_H

#include "session/request.h"

enum insert_id_knowledge {
    INSERT_ID_EXACT,
    INSERT_ID_ON_LINK,  /* it may have changed, and only the link in use knows for sure */
    INSERT_ID_IN_DOUBT, /* and then the link went: it is lost, unless a report can be confirmed */
};

struct key_report {
    struct parsed_statement *reporter; /* NULL when there is no report */
    uint64_t null_params;              /* a bit for each of the first 64 */
    uint64_t affected_rows;
};

/* Zeroed, it is exact. */
struct insert_id {
    enum insert_id_knowledge knowledge;
    struct key_report last; /* unless something may have changed the value since */
    /* A new link was given a value that may be wrong, and nothing is known to have replaced it. */
    bool has_guess;
    uint64_t guess;
    struct key_report behind_guess;
};

/* The request's parameters must still be there if it is a lone insert. */
void insert_id_note_report(struct insert_id *id, const struct request *request,
                           uint64_t affected_rows);

void insert_id_note_unreported(struct insert_id *id);

/* Forgets every report and doubt. */
void insert_id_set_exact(struct insert_id *id);

static inline bool insert_id_is_on_link(const struct insert_id *id)
{
    return id->knowledge == INSERT_ID_ON_LINK;
}

static inline bool insert_id_is_unconfirmed(const struct insert_id *id)
{
    return id->knowledge == INSERT_ID_IN_DOUBT && id->last.reporter;
}

/* `value` is the session's, which the next link will be given. */
void insert_id_note_lost_link(struct insert_id *id, uint64_t value);

/* The same, when no report can tell what the value was. */
void insert_id_note_lost(struct insert_id *id, uint64_t value);

/* A new link has run again the statement that last set it, starting from `start`. */
void insert_id_note_replay(struct insert_id *id, uint64_t start, bool start_was_exact);

/* The link in use was asked. It becomes the session's `*value`, exact unless it is the guess. */
void insert_id_note_answer(struct insert_id *id, uint64_t *value, uint64_t answer);

/* While it is unconfirmed; `marker` points into the reporter's text. */
bool insert_id_marker_was_null(const struct insert_id *id, const char *marker);

#endif
