#include "session/insert_id.h"

enum {
    PARAMS_NOTED = 64
};

static void replace_report(struct key_report *report, struct key_report other)
{
    if (other.reporter)
        parsed_statement_retain(other.reporter);
    parsed_statement_release(report->reporter);
    *report = other;
}

void insert_id_note_unreported(struct insert_id *id)
{
    id->knowledge = INSERT_ID_ON_LINK;
    replace_report(&id->last, (struct key_report){0});
}

void insert_id_set_exact(struct insert_id *id)
{
    parsed_statement_release(id->last.reporter);
    parsed_statement_release(id->behind_guess.reporter);
    *id = (struct insert_id){0};
}

/* Those that are NULL in every row. */
static uint64_t find_null_params(const struct request *request)
{
    const struct sql_facts *facts = &request->statement->facts;
    uint64_t nulls = 0;
    for (size_t i = 0; facts->is_insert && i < facts->marker_count && i < PARAMS_NOTED; i++) {
        size_t row = 0;
        while (row < request_row_count(request) &&
               wire_param_is_null(&request->arguments.params[row * facts->marker_count + i]))
            row++;
        nulls |= (uint64_t)(row == request_row_count(request)) << i;
    }
    return nulls;
}

void insert_id_note_report(struct insert_id *id, const struct request *request,
                           uint64_t affected_rows)
{
    id->knowledge = INSERT_ID_ON_LINK;
    replace_report(&id->last, (struct key_report){request->statement, find_null_params(request),
                                                  affected_rows});
}

void insert_id_note_lost_link(struct insert_id *id, uint64_t value)
{
    if (!insert_id_is_on_link(id))
        return;
    id->knowledge = INSERT_ID_IN_DOUBT;
    id->has_guess = true;
    id->guess = value;
    replace_report(&id->behind_guess, id->last);
}

void insert_id_note_lost(struct insert_id *id, uint64_t value)
{
    insert_id_note_unreported(id);
    insert_id_note_lost_link(id, value);
}

void insert_id_note_replay(struct insert_id *id, uint64_t start, bool start_was_exact)
{
    id->knowledge = INSERT_ID_ON_LINK;
    id->has_guess = !start_was_exact;
    id->guess = start;
    replace_report(&id->behind_guess, (struct key_report){0});
}

void insert_id_note_answer(struct insert_id *id, uint64_t *value, uint64_t answer)
{
    uint64_t reported = *value;
    *value = answer;
    if (!id->has_guess || answer != id->guess) {
        insert_id_set_exact(id);
        return;
    }
    /* Unless the server has made the same key again, nothing has set it since the failure. */
    if (!id->last.reporter || reported != answer)
        replace_report(&id->last, id->behind_guess);
    insert_id_note_lost_link(id, answer);
}

bool insert_id_marker_was_null(const struct insert_id *id, const char *marker)
{
    const struct parsed_statement *reporter = id->last.reporter;
    for (size_t i = 0; i < reporter->facts.marker_count && i < PARAMS_NOTED; i++) {
        if (reporter->key.sql.data + reporter->facts.markers[i] == marker)
            return id->last.null_params >> i & 1;
    }
    return false;
}
