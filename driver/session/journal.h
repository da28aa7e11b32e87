/* The open transaction's commands and what each answered, for transactionReplay. */
#ifndef TURNOUT_SESSION_JOURNAL_H
#define TURNOUT_SESSION_JOURNAL_H

#include "session/request.h"
#include "session/settings.h"
#include "session/transcript.h"

enum {
    JOURNAL_MAX_BYTES = 16 * 1024 * 1024
};

struct journal_entry {
    struct request request;
    struct transcript_sum answer;
};

/* Zeroed, it is not whole. */
struct journal {
    bool is_whole;                 /* it holds every command since the transaction began */
    struct session_settings start; /* what those commands expect to find */
    bool knows_insert_id;          /* the LAST_INSERT_ID() in `start` is exact */
    struct journal_entry *entries;
    size_t count;
    size_t size;
};

void journal_begin(struct journal *journal, const struct session_settings *start,
                   bool knows_insert_id);

/* Gives up on this transaction, and frees what was kept. */
void journal_abandon(struct journal *journal);

bool journal_has_room(const struct journal *journal, const struct request *request, size_t limit);

/* `request` must be kept, and is taken over. */
void journal_add(struct journal *journal, struct request *request, const struct transcript *answer);

#endif
