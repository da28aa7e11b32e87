#include "backend/insert_id_check.h"

#include "sql/insert_key.h"
#include "wire/literal.h"

/* In SHOW COLUMNS. */
enum {
    COLUMN_NAME = 0,
    COLUMN_EXTRA = 5,
};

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

static enum link_status find_key(struct backend *backend, const char *home,
                                 struct key_search *search)
{
    const struct sql_insert *insert = search->insert;
    struct buffer sql = {0};
    buffer_append_format(&sql, "SHOW COLUMNS FROM %.*s FROM ", SPAN_ARGS(insert->table));
    if (insert->database.data)
        buffer_append_span(&sql, insert->database);
    else
        wire_literal_append_name(&sql, span_of(home));
    enum link_status status = backend_ask(backend, buffer_text(&sql), read_column, search);
    buffer_free(&sql);
    /* A view does not show which of its columns is the key. */
    return status == LINK_DONE && !search->has_key ? LINK_REFUSED : status;
}

static bool server_made_key(const struct insert_id *id, const struct key_search *search)
{
    /* An update of a duplicate reports that row's key, or else what LAST_INSERT_ID(key) set. */
    if (search->insert->updates_duplicates && id->last.affected_rows != 1 &&
        !id->last.reporter->facts.may_hide_insert_id)
        return false;
    return search->source == KEY_LEFT_TO_SERVER ||
           (search->source == KEY_FROM_MARKER && insert_id_marker_was_null(id, search->marker));
}

/* Makes it exact or lost. With LINK_REFUSED there is no telling, and it stays as it is. */
static enum link_status confirm(struct insert_id *id, struct backend *backend)
{
    const struct parsed_statement *reporter = id->last.reporter;
    const struct sql_facts *facts = &reporter->facts;
    /* The table's name is sent as it was written, and has to read the same. */
    if (facts->statement_count > 1 ||
        !sql_mode_quotes_alike(reporter->mode, backend->session.traits.sql_mode))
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
    enum link_status status = find_key(backend, reporter->key.database, &search);
    if (status == LINK_DONE && server_made_key(id, &search))
        insert_id_set_exact(id);
    else if (status == LINK_DONE)
        insert_id_note_lost(id, id->guess);
    return status;
}

enum link_status insert_id_check_link(struct backend *backend, struct session *session)
{
    if (!insert_id_is_on_link(&session->insert_id))
        return LINK_DONE;
    enum link_status status = backend_ask_insert_id(backend);
    if (status == LINK_DONE)
        insert_id_note_answer(&session->insert_id, &session->settings.last_insert_id,
                              backend->session.settings.last_insert_id);
    return status;
}

enum link_status insert_id_check_guess(struct backend *backend, struct session *session,
                                       const struct sql_facts *facts)
{
    struct insert_id *id = &session->insert_id;
    /* Asking anything would wipe out the traces of the last statement. */
    if (!facts->reads_last_insert_id || !id->has_guess ||
        (facts->reads_last_outcome && session->last_outcome != LAST_OUTCOME_LOST))
        return LINK_DONE;
    enum link_status status = insert_id_check_link(backend, session);
    return insert_id_is_unconfirmed(id) ? confirm(id, backend) : status;
}
