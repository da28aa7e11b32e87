/* The application's transaction, which can outlive the link that it began on. */
#ifndef TURNOUT_SESSION_TRANSACTION_H
#define TURNOUT_SESSION_TRANSACTION_H

#include "session/journal.h"

enum {
    TRANSACTION_MAX_SETTINGS = 16
};

/* Zeroed, there is none. */
struct transaction {
    bool is_open;    /* as of the last statement that ran to its end */
    bool is_touched; /* something ran since the last commit, and may hold locks unflagged */
    bool is_read_only;
    bool needs_snapshot; /* the application asked for one, so a new one will not do */
    bool has_written;
    bool has_set_insert_id;
    bool is_severed; /* open, but its link has gone: it is restored before it goes on */
    /* Not 0 once it is lost: the native error that statements get until the application ends it. */
    int32_t lost_as;
    struct journal journal;
    /*
     * Each SET TRANSACTION that was meant for this one alone, and each savepoint before it opened.
     * If it is read-only, later savepoints too.
     */
    struct parsed_statement *settings[TRANSACTION_MAX_SETTINGS];
    size_t setting_count;
    bool lacks_setting;    /* one could not be kept */
    bool settings_are_due; /* on a new link */
};

/* Open, on the link in use. */
static inline bool transaction_is_live(const struct transaction *transaction)
{
    return transaction->is_open && !transaction->is_severed;
}

/* Whether something has been sent that was meant for this one alone. */
static inline bool transaction_has_settings(const struct transaction *transaction)
{
    return transaction->setting_count > 0 || transaction->lacks_setting;
}

/* Forgets it, whatever its state. */
void transaction_end(struct transaction *transaction);

/* Ends it, and refuses statements from now on. */
void transaction_lose(struct transaction *transaction, int32_t native);

/*
 * Its link has gone. It is lost at once, unless it can be replayed or is read-only: one that reads
 * no more has lost nothing.
 */
void transaction_sever(struct transaction *transaction);

/* The application is about to get an error that it cannot tell from the transaction's end. */
void transaction_give_up(struct transaction *transaction);

/* It replaces one of the same text. False when there is no room for it. */
bool transaction_add_setting(struct transaction *transaction, struct parsed_statement *statement);

/* A new level must not reach it, as it would if it were read-only and began anew elsewhere. */
void transaction_keep_isolation(struct transaction *transaction);

/* Whether a read-only one that is severed may go on with a new snapshot. */
bool transaction_can_begin_anew(const struct transaction *transaction);

/* Whether restoring it would send a statement that makes it READ WRITE. */
bool transaction_restores_as_writable(const struct transaction *transaction);

/* A new link has been given its settings, and all else that it needs to go on. */
void transaction_note_restored(struct transaction *transaction);

#endif
