#include "session/journal.h"

#include <stdlib.h>

void journal_abandon(struct journal *journal)
{
    if (!journal->is_whole)
        return;
    for (size_t i = 0; i < journal->count; i++)
        request_free(&journal->entries[i].request);
    free(journal->entries);
    variables_free(&journal->start.variables);
    *journal = (struct journal){0};
}

void journal_begin(struct journal *journal, const struct session_settings *start,
                   bool knows_insert_id)
{
    journal_abandon(journal);
    journal->is_whole = session_settings_copy(&journal->start, start);
    journal->knows_insert_id = knows_insert_id;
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
