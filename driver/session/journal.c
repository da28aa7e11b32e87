#include "session/journal.h"

#include <stdlib.h>

void journal_abandon(struct journal *journal)
{
    if (!journal->is_whole)
        return;
    for (size_t i = 0; i < journal->count; i++)
        request_free(&journal->entries[i].request);
    free(journal->entries);
    session_free(&journal->start);
    *journal = (struct journal){0};
}

void journal_begin(struct journal *journal, const struct session *session,
                   const struct insert_id *id)
{
    journal_abandon(journal);
    journal->is_whole = session_copy(&journal->start, session);
    journal->knows_insert_id = id->knowledge == INSERT_ID_EXACT;
}

bool journal_has_room(const struct journal *journal, const struct request *request, size_t limit)
{
    return journal->is_whole && journal->count < limit &&
           request_size(request) <= JOURNAL_MAX_BYTES - journal->size;
}

void journal_add(struct journal *journal, struct request *request, const struct transcript *answer)
{
    struct journal_entry entry = {.request = *request};
    struct journal_entry *entries = NULL;
    if (journal->is_whole && transcript_sum(answer, &entry.answer))
        entries = realloc(journal->entries, (journal->count + 1) * sizeof *entries);
    if (!entries) {
        request_free(request);
        journal_abandon(journal);
        return;
    }
    journal->entries = entries;
    journal->entries[journal->count++] = entry;
    journal->size += request_size(request);
    *request = (struct request){0};
}

static enum link_status replay_entry(struct journal_entry *entry, struct lane *lane)
{
    struct transcript *answer = transcript_create();
    if (!answer)
        return LINK_REFUSED;
    enum link_status status = command_repeat(lane, &entry->request, answer);
    bool agrees = transcript_matches(answer, &entry->answer);
    transcript_free(answer);
    if (status == LINK_REFUSED)
        status = lane_ask_status(lane);
    if (status == LINK_FAILED)
        return status;
    /* Were the transaction to end here, the commands after it would commit on their own. */
    return agrees && lane_in_transaction(lane) ? LINK_DONE : LINK_REFUSED;
}

/* A write could store another value than it did the first time, and no answer would show it. */
static enum link_status check_insert_id(const struct journal *journal,
                                        const struct sql_facts *facts, struct lane *lane)
{
    if (journal->knows_insert_id || !facts->reads_last_insert_id ||
        facts->kind == STATEMENT_PLAIN_READ)
        return LINK_DONE;
    enum link_status status = lane_ask_insert_id(lane);
    bool is_from_before = lane->settings.last_insert_id == journal->start.settings.last_insert_id;
    return status == LINK_DONE && is_from_before ? LINK_REFUSED : status;
}

enum link_status journal_replay(struct journal *journal, struct lane *lane)
{
    enum link_status status = journal->count > 0 ? LINK_DONE : LINK_REFUSED;
    for (size_t i = 0; i < journal->count && status == LINK_DONE; i++) {
        struct journal_entry *entry = &journal->entries[i];
        status = check_insert_id(journal, &entry->request.statement->facts, lane);
        if (status == LINK_DONE)
            status = replay_entry(entry, lane);
    }
    return status;
}
