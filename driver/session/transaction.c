#include "session/transaction.h"

#include "turnout.h"

void transaction_end(struct transaction *transaction)
{
    journal_abandon(&transaction->journal);
    for (size_t i = 0; i < transaction->setting_count; i++)
        parsed_statement_release(transaction->settings[i]);
    *transaction = (struct transaction){0};
}

void transaction_lose(struct transaction *transaction, int32_t native)
{
    transaction_end(transaction);
    transaction->is_touched = true;
    transaction->lost_as = native;
}

void transaction_keep_isolation(struct transaction *transaction)
{
    transaction->needs_snapshot |= transaction->is_open;
}

bool transaction_can_begin_anew(const struct transaction *transaction)
{
    return transaction->is_read_only && !transaction->needs_snapshot && !transaction->lacks_setting;
}

void transaction_sever(struct transaction *transaction)
{
    transaction->settings_are_due = true;
    transaction->is_severed = transaction->is_open;
    if (transaction->is_open && !transaction->journal.is_whole && !transaction->is_read_only)
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
}

void transaction_give_up(struct transaction *transaction)
{
    if (!transaction->is_severed)
        return;
    journal_abandon(&transaction->journal);
    if (!transaction_can_begin_anew(transaction))
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
}

bool transaction_add_setting(struct transaction *transaction, struct parsed_statement *statement)
{
    struct parsed_statement **settings = transaction->settings;
    size_t kept = 0;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (span_equals(settings[i]->key.sql, statement->key.sql))
            parsed_statement_release(settings[i]);
        else
            settings[kept++] = settings[i];
    }
    if (kept == TRANSACTION_MAX_SETTINGS)
        return false;
    settings[kept] = parsed_statement_retain(statement);
    transaction->setting_count = kept + 1;
    return true;
}

bool transaction_restores_as_writable(const struct transaction *transaction)
{
    if (!transaction->settings_are_due)
        return false;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (sql_makes_transaction_writable(&transaction->settings[i]->facts))
            return true;
    }
    const struct journal *journal = &transaction->journal;
    return journal->count > 0 &&
           sql_makes_transaction_writable(&journal->entries[0].request.statement->facts);
}

void transaction_note_restored(struct transaction *transaction)
{
    transaction->is_severed = transaction->settings_are_due = false;
}
