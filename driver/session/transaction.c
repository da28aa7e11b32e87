#include "session/transaction.h"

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

static bool can_begin_anew(const struct transaction *transaction)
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
    if (!can_begin_anew(transaction))
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
}

bool transaction_add_setting(struct transaction *transaction, const struct request *request)
{
    struct request *settings = transaction->settings;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (span_equals(settings[i].statement->key.sql, request->statement->key.sql)) {
            request_free(&settings[i]);
            memmove(&settings[i], &settings[i + 1],
                    (--transaction->setting_count - i) * sizeof *settings);
            break;
        }
    }
    struct request kept = {.statement = request->statement};
    if (transaction->setting_count == TRANSACTION_MAX_SETTINGS || !request_keep(&kept))
        return false;
    settings[transaction->setting_count++] = kept;
    return true;
}

bool transaction_is_made_writable_by(const struct sql_facts *facts)
{
    return facts->says_read_write &&
           (facts->kind == STATEMENT_BEGIN || facts->sets_next_transaction ||
            facts->has_statement_settings || facts->statement_count > 1 ||
            sql_runs_procedure(facts));
}

bool transaction_restores_as_writable(const struct transaction *transaction)
{
    if (!transaction->settings_are_due)
        return false;
    for (size_t i = 0; i < transaction->setting_count; i++) {
        if (transaction_is_made_writable_by(&transaction->settings[i].statement->facts))
            return true;
    }
    const struct journal *journal = &transaction->journal;
    return journal->count > 0 &&
           transaction_is_made_writable_by(&journal->entries[0].request.statement->facts);
}

const struct session *transaction_first_session(const struct transaction *transaction,
                                                const struct session *current)
{
    return transaction->is_open && transaction->journal.is_whole ? &transaction->journal.start
                                                                 : current;
}

static enum link_status repeat_some(struct transaction *transaction, struct lane *lane,
                                    bool savepoints)
{
    enum link_status status = LINK_DONE;
    for (size_t i = 0; i < transaction->setting_count && status == LINK_DONE; i++) {
        if (transaction->settings[i].statement->facts.sets_savepoint == savepoints)
            status = command_repeat(lane, &transaction->settings[i], NULL);
    }
    return status;
}

static enum link_status repeat_settings(struct transaction *transaction, struct lane *lane)
{
    enum link_status status = repeat_some(transaction, lane, false);
    return status == LINK_DONE ? repeat_some(transaction, lane, true) : status;
}

static enum link_status replay(struct transaction *transaction, struct lane *lane)
{
    enum link_status status = repeat_settings(transaction, lane);
    if (status == LINK_DONE)
        status = journal_replay(&transaction->journal, lane);
    if (status != LINK_REFUSED)
        return status;
    journal_abandon(&transaction->journal);
    return lane_roll_back(lane) == LINK_DONE ? LINK_REFUSED : LINK_FAILED;
}

static enum link_status begin_anew(struct transaction *transaction, struct lane *lane)
{
    enum link_status status = repeat_some(transaction, lane, false);
    if (status == LINK_DONE)
        status = lane_ask(lane, "START TRANSACTION READ ONLY", NULL, NULL);
    if (status == LINK_DONE)
        status = repeat_some(transaction, lane, true);
    return status == LINK_REFUSED && lane_roll_back(lane) != LINK_DONE ? LINK_FAILED : status;
}

enum restoration transaction_restore(struct transaction *transaction, struct lane *lane)
{
    if (!transaction->settings_are_due)
        return RESTORED_WHOLE;

    enum restoration restoration = RESTORED_WHOLE;
    enum link_status status = LINK_REFUSED;
    if (!transaction->is_severed)
        status = repeat_settings(transaction, lane);
    else if (transaction->journal.is_whole)
        status = replay(transaction, lane);
    if (status == LINK_REFUSED && transaction->is_severed && can_begin_anew(transaction)) {
        restoration = RESTORED_WITH_NEW_SNAPSHOT;
        status = begin_anew(transaction, lane);
    }
    if (status == LINK_FAILED)
        return RESTORE_LINK_FAILED;
    if (status == LINK_REFUSED) {
        transaction_lose(transaction, TURNOUT_ERROR_ROLLED_BACK);
        return RESTORE_LOST;
    }
    transaction->is_severed = transaction->settings_are_due = false;
    return restoration;
}
