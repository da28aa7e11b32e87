#include "session/insert_id.h"

#include "sql/insert_key.h"
#include "wire/literal.h"

enum {
    PARAMS_NOTED = 64,
    /* In SHOW COLUMNS. */
    COLUMN_NAME = 0,
    COLUMN_EXTRA = 5,
};

static void replace_report(struct key_report *report, struct key_report other)
{
    if (other.reporter)
        statement_retain(other.reporter);
    statement_release(report->reporter);
    *report = other;
}

void insert_id_note_unreported(struct insert_id *id)
{
    id->knowledge = INSERT_ID_ON_LINK;
    replace_report(&id->last, (struct key_report){0});
}

void insert_id_set_exact(struct insert_id *id)
{
    statement_release(id->last.reporter);
    statement_release(id->behind_guess.reporter);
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
                           const struct wire_ok *ok)
{
    id->knowledge = INSERT_ID_ON_LINK;
    replace_report(&id->last, (struct key_report){request->statement, find_null_params(request),
                                                  ok->affected_rows});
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

enum link_status insert_id_ask(struct insert_id *id, struct lane *lane, uint64_t *value)
{
    enum link_status status = lane_ask_insert_id(lane);
    if (status != LINK_DONE)
        return status;
    uint64_t reported = *value;
    *value = lane->settings.last_insert_id;
    if (!id->has_guess || *value != id->guess) {
        insert_id_set_exact(id);
        return status;
    }
    /* Unless the server has made the same key again, nothing has set it since the failure. */
    if (!id->last.reporter || reported != *value)
        replace_report(&id->last, id->behind_guess);
    insert_id_note_lost_link(id, *value);
    return status;
}

struct key_search {
    const struct sql_insert *insert;
    size_t position;
    bool has_key;
    enum key_source source;
    const char *marker;
};

static void read_column(void *context, const struct wire_columns *columns, const struct span *cells)
{
    struct key_search *search = context;
    if (columns->count <= COLUMN_EXTRA)
        return;
    bool is_visible = !span_contains(cells[COLUMN_EXTRA], "INVISIBLE");
    if (span_contains(cells[COLUMN_EXTRA], "auto_increment")) {
        search->has_key = true;
        search->source =
            sql_insert_key_source(search->insert, cells[COLUMN_NAME],
                                  is_visible ? search->position : SIZE_MAX, &search->marker);
    }
    search->position += is_visible;
}

static enum link_status find_key(struct lane *lane, const char *home, struct key_search *search)
{
    const struct sql_insert *insert = search->insert;
    struct buffer sql = {0};
    buffer_append_format(&sql, "SHOW COLUMNS FROM %.*s FROM ", SPAN_ARGS(insert->table));
    if (insert->database.data)
        buffer_append_span(&sql, insert->database);
    else
        wire_literal_append_name(&sql, span_of(home));
    enum link_status status = lane_ask(lane, buffer_text(&sql), read_column, search);
    buffer_free(&sql);
    /* A view does not show which of its columns is the key. */
    return status == LINK_DONE && !search->has_key ? LINK_REFUSED : status;
}

static bool was_null(const struct insert_id *id, const char *marker)
{
    const struct cluster_statement *reporter = id->last.reporter;
    for (size_t i = 0; i < reporter->facts.marker_count && i < PARAMS_NOTED; i++) {
        if (reporter->key.sql.data + reporter->facts.markers[i] == marker)
            return id->last.null_params >> i & 1;
    }
    return false;
}

static bool server_made_key(const struct insert_id *id, const struct key_search *search)
{
    /* An update of a duplicate reports that row's key, or else what LAST_INSERT_ID(key) set. */
    if (search->insert->updates_duplicates && id->last.affected_rows != 1 &&
        !id->last.reporter->facts.may_hide_insert_id)
        return false;
    return search->source == KEY_LEFT_TO_SERVER ||
           (search->source == KEY_FROM_MARKER && was_null(id, search->marker));
}

enum link_status insert_id_confirm(struct insert_id *id, struct lane *lane)
{
    const struct cluster_statement *reporter = id->last.reporter;
    const struct sql_facts *facts = &reporter->facts;
    /* The table's name is sent as it was written, and has to read the same. */
    if (facts->statement_count > 1 || !sql_mode_quotes_alike(reporter->mode, lane->traits.sql_mode))
        return LINK_REFUSED;
    struct sql_insert insert;
    if (!sql_insert_read(&insert, reporter->key.sql, reporter->mode)) {
        /* What an UPDATE reports is what it passed to LAST_INSERT_ID(). */
        if (!facts->may_hide_insert_id || facts->kind != STATEMENT_OTHER)
            return LINK_REFUSED;
        insert_id_set_exact(id);
        return LINK_DONE;
    }
    struct key_search search = {.insert = &insert};
    enum link_status status = find_key(lane, reporter->key.database, &search);
    if (status == LINK_DONE && server_made_key(id, &search))
        insert_id_set_exact(id);
    else if (status == LINK_DONE)
        insert_id_note_lost(id, id->guess);
    return status;
}
