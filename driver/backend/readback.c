#include "backend/readback.h"

#include "wire/literal.h"

enum treatment {
    TREAT_CARRY,
    TREAT_IGNORE,
    TREAT_ISOLATION,
    TREAT_READ_ONLY,
    TREAT_INSERT_ID,
    TREAT_CLOCK,    /* reads as the time of day unless it was set to a fixed one */
    TREAT_TRACKING, /* the driver's own business on every new link */
    TREAT_USED_UP,  /* by some later statement, so setting it again could be wrong */
};

static const struct {
    const char *name;
    enum treatment treatment;
} treatments[] = {
    {"autocommit", TREAT_IGNORE}, /* every status says it */
    {"character_set_database", TREAT_IGNORE},
    {"collation_database", TREAT_IGNORE},
    {"in_transaction", TREAT_IGNORE},
    {"redirect_url", TREAT_IGNORE},
    {"statement_id", TREAT_IGNORE},
    {"tx_isolation", TREAT_ISOLATION},
    {"transaction_isolation", TREAT_ISOLATION},
    {"tx_read_only", TREAT_READ_ONLY},
    {"transaction_read_only", TREAT_READ_ONLY},
    {"identity", TREAT_INSERT_ID},
    {"last_insert_id", TREAT_INSERT_ID},
    {"timestamp", TREAT_CLOCK},
    {"gtid_next", TREAT_USED_UP},
    {"gtid_seq_no", TREAT_USED_UP},
    {"insert_id", TREAT_USED_UP},
    {"rand_seed1", TREAT_USED_UP},
    {"rand_seed2", TREAT_USED_UP},
    {"wsrep_gtid_seq_no", TREAT_USED_UP},
};

static enum treatment treatment_of(struct span name)
{
    for (size_t i = 0; i < COUNT_OF(treatments); i++) {
        if (span_is(name, treatments[i].name))
            return treatments[i].treatment;
    }
    return span_starts_with(name, "session_track_") ? TREAT_TRACKING : TREAT_CARRY;
}

/* `value` with NULL data is DEFAULT. */
static void keep(struct cluster *cluster, struct span name, struct span value)
{
    struct lane *lane = cluster->lane;
    struct session *session = &cluster->session;
    switch (treatment_of(name)) {
    case TREAT_CARRY:
    case TREAT_CLOCK:
        cluster->holds.unseen |= !session_set_variable(session, name, value);
        lane->session_stamp = session->stamp;
        break;
    case TREAT_ISOLATION:
        session->settings.isolation = lane->settings.isolation;
        break;
    case TREAT_READ_ONLY:
        /* A new link takes the present mode at once, so a replay would begin in that one. */
        if (session->settings.read_only != lane->settings.read_only)
            journal_abandon(&cluster->transaction.journal);
        session->settings.read_only = lane->settings.read_only;
        break;
    case TREAT_INSERT_ID:
        if (!span_to_unsigned(value, &session->settings.last_insert_id))
            break;
        lane->settings.last_insert_id = session->settings.last_insert_id;
        insert_id_set_exact(&cluster->insert_id);
        break;
    case TREAT_TRACKING:
        lane->reports_gtids = lane->tracks_transactions = false;
        break;
    case TREAT_USED_UP:
        cluster->holds.unseen = true;
        break;
    case TREAT_IGNORE:
        break;
    }
}

static bool same_variable(struct span name, const char *other)
{
    enum treatment treatment = treatment_of(name);
    bool has_two_names = treatment == TREAT_ISOLATION || treatment == TREAT_READ_ONLY;
    return span_is(name, other) || (has_two_names && treatment == treatment_of(span_of(other)));
}

void variables_note_reported(struct execution *execution, struct span name, struct span value)
{
    const struct sql_facts *facts = execution->facts;
    lane_note_variable(execution->cluster->lane, name, value);
    /* Servers also report changes of their own, such as the undoing of a SET STATEMENT. */
    bool is_applications = facts->runs_unseen_code;
    bool to_default = false;
    for (size_t i = 0; i < facts->variable_count; i++) {
        if (!same_variable(name, facts->variables[i].name))
            continue;
        is_applications = true;
        to_default = facts->variables[i].to_default;
        if (i < 64)
            execution->seen.reported_variables |= UINT64_C(1) << i;
    }
    if (is_applications)
        keep(execution->cluster, name, to_default ? (struct span){0} : value);
    execution->seen.set_clock |= is_applications && treatment_of(name) == TREAT_CLOCK;
}

struct question {
    struct cluster *cluster;
    const struct variable_effect *variable;
};

static void read_answer(void *context, const struct wire_columns *columns, const struct span *cells)
{
    (void)columns;
    const struct question *question = context;
    struct span name = span_of(question->variable->name);
    struct span value = cells[0].data ? cells[0] : span_of("");
    lane_note_variable(question->cluster->lane, name, value);
    keep(question->cluster, name, question->variable->to_default ? (struct span){0} : value);
}

static void ask(struct cluster *cluster, const struct variable_effect *variable)
{
    const struct dialect *dialect = &cluster->lane->dialect;
    const char *name = variable->name;
    enum treatment treatment = treatment_of(span_of(name));
    if (treatment == TREAT_IGNORE) {
        cluster->holds.unseen |= cluster->lane->hides_status;
        return;
    }
    if (treatment == TREAT_ISOLATION || treatment == TREAT_READ_ONLY)
        name = strlen("@@") + (treatment == TREAT_ISOLATION ? dialect->isolation_variable
                                                            : dialect->read_only_variable);

    struct buffer sql = {0};
    buffer_append_text(&sql, "SELECT CAST(@@SESSION.");
    wire_literal_append_name(&sql, span_of(name));
    buffer_append_text(&sql, " AS BINARY) LIMIT 1");
    struct question question = {cluster, variable};
    enum link_status status = lane_ask(cluster->lane, buffer_text(&sql), read_answer, &question);
    /* A SET in a comment for newer servers names variables that this one lacks. */
    if (status == LINK_FAILED ||
        (status == LINK_REFUSED && cluster->lane->error.native != SERVER_ERROR_UNKNOWN_VARIABLE))
        cluster->holds.unseen = true;
    buffer_free(&sql);
}

/* Two readings agree only if the clock stands still. */
static void ask_whether_clock_runs(struct cluster *cluster)
{
    static const char sql[] = "SELECT CAST(@@SESSION.timestamp * 1000000 AS UNSIGNED) LIMIT 1";
    uint64_t first = 0;
    uint64_t second = 0;
    if (lane_ask_number(cluster->lane, sql, &first) != LINK_DONE ||
        lane_ask_number(cluster->lane, sql, &second) != LINK_DONE)
        cluster->holds.unseen = true;
    else if (first != second)
        keep(cluster, span_of("timestamp"), (struct span){0});
}

void variables_ask_unreported(struct execution *execution)
{
    const struct sql_facts *facts = execution->facts;
    for (size_t i = 0; i < facts->variable_count; i++) {
        if (i >= 64 || !(execution->seen.reported_variables >> i & 1))
            ask(execution->cluster, &facts->variables[i]);
        execution->seen.set_clock |= treatment_of(span_of(facts->variables[i].name)) == TREAT_CLOCK;
    }
    if (execution->seen.set_clock)
        ask_whether_clock_runs(execution->cluster);
}
