#include "routing/split.h"

#include "backend/command.h"

bool split_takes(const struct routing *routing, const struct route_request *request)
{
    const struct sql_facts *facts = request->facts;
    if (!routing->config->split_automatically || !routing->session->settings.autocommit ||
        !session_is_free_to_move(routing->session) || request->needs_source ||
        (facts && facts->kind != STATEMENT_PLAIN_READ))
        return false;
    if (!facts || facts->reads_last_outcome)
        return routing_is_on_replica(routing);
    /* A read without a table would leave in place whatever old warnings the replica has. */
    return !facts->is_session_bound && !facts->reads_last_insert_id &&
           !routing->split.source_has_warnings && facts->may_use_tables;
}

void split_note_start(struct routing *routing, const struct request *request)
{
    const struct sql_facts *facts = &request->statement->facts;
    bool on_replica = routing_is_on_replica(routing);
    if (!routing->config->split_automatically || (on_replica && facts->reads_last_outcome))
        return;
    request_free(&routing->split.last_replica_read);
    struct request read = {.statement = request->statement,
                           .arguments = request->arguments,
                           .variables_stamp = request->variables_stamp};
    if (on_replica && facts->kind == STATEMENT_PLAIN_READ && request_keep(&read))
        routing->split.last_replica_read = read;
}

/* Warnings last until a statement uses a table, so until then reads stay where they are kept. */
void split_note_end(struct routing *routing, const struct run *run, bool succeeded)
{
    if (routing_is_on_replica(routing))
        return;
    if (!succeeded || run->seen.had_warnings)
        routing->split.source_has_warnings = true;
    else if (run->seen.read_a_table || run->facts->changes_rows)
        routing->split.source_has_warnings = false;
}

enum link_status split_repeat_last_read(struct routing *routing)
{
    struct request *read = &routing->split.last_replica_read;
    return read->statement ? command_repeat(routing->backends.current, read, NULL) : LINK_DONE;
}
