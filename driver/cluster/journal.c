#include "cluster/journal.h"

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

void journal_begin(struct journal *journal, const struct session *session)
{
    journal_abandon(journal);
    journal->is_whole = session_copy(&journal->start, session);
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

enum link_status journal_replay(struct journal *journal, struct lane *lane)
{
    enum link_status status = journal->count > 0 ? LINK_DONE : LINK_REFUSED;
    for (size_t i = 0; i < journal->count && status == LINK_DONE; i++)
        status = replay_entry(&journal->entries[i], lane);
    return status;
}
