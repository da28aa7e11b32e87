#include "session/transaction.h"

#include "turnout.h"

void transaction_end(struct transaction *transaction)
{
    journal_abandon(&transaction->journal);
    for (size_t i = 0; i < transaction->setting_count; i++)
        request_free(&transaction->settings[i]);
    transaction->setting_count = 0;
    transaction->is_open = transaction->is_touched = transaction->is_read_only = false;
    transaction->needs_snapshot = transaction->has_written = transaction->is_severed = false;
    transaction->settings_are_due = transaction->lacks_setting = false;
    transaction->has_set_insert_id = false;
    transaction->lost_as = 0;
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
    struct request *settings = transaction->settings;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (span_equals(settings[i].statement->key.sql, statement->key.sql)) {
            request_free(&settings[i]);
            memmove(&settings[i], &settings[i + 1],
                    (--transaction->setting_count - i) * sizeof *settings);
            break;
        }
    }
    struct request kept = {.statement = statement};
    if (transaction->setting_count == TRANSACTION_MAX_SETTINGS || !request_keep(&kept))
        return false;
    settings[transaction->setting_count++] = kept;
    return true;
}

bool transaction_restores_as_writable(const struct transaction *transaction)
{
    if (!transaction->settings_are_due)
        return false;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (sql_makes_transaction_writable(&transaction->settings[i].statement->facts))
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
