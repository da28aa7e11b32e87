#include "cluster/insert_id.h"

#include "sql/insert_key.h"
#include "wire/literal.h"

enum {
    PARAMS_NOTED = 64,
    /* In SHOW COLUMNS. */
    COLUMN_NAME = 0,
    COLUMN_EXTRA = 5,
};

void insert_id_set(struct insert_id *id, enum insert_id_knowledge knowledge)
{
    statement_release(id->reporter);
    *id = (struct insert_id){.knowledge = knowledge};
}

void insert_id_note_report(struct insert_id *id, const struct request *request,
                           const struct wire_ok *ok)
{
    const struct sql_facts *facts = &request->statement->facts;
    insert_id_set(id, INSERT_ID_REPORTED);
    id->reporter = statement_retain(request->statement);
    id->affected_rows = ok->affected_rows;
    for (size_t i = 0; facts->is_insert && i < facts->marker_count && i < PARAMS_NOTED; i++) {
        if (!request->arguments.params[i].value.data)
            id->null_params |= UINT64_C(1) << i;
    }
}

void insert_id_note_lost_link(struct insert_id *id)
{
    if (insert_id_is_on_link(id))
        id->knowledge =
            id->knowledge == INSERT_ID_REPORTED ? INSERT_ID_UNCONFIRMED : INSERT_ID_LOST;
}

void insert_id_note_replay(struct insert_id *id)
{
    if (id->knowledge == INSERT_ID_UNCONFIRMED)
        id->knowledge = INSERT_ID_REPORTED;
    else if (id->knowledge == INSERT_ID_LOST)
        id->knowledge = INSERT_ID_UNREPORTED;
}

struct key_search {
    const struct sql_insert *insert;
    size_t position;
    bool has_key;
    enum key_source source;
    const char *marker;
};

static bool mentions(struct span text, const char *word)
{
    return text.size > 0 && memmem(text.data, text.size, word, strlen(word));
}

static void read_column(void *context, const struct wire_columns *columns, const struct span *cells)
{
    struct key_search *search = context;
    if (columns->count <= COLUMN_EXTRA)
        return;
    bool is_visible = !mentions(cells[COLUMN_EXTRA], "INVISIBLE");
    if (mentions(cells[COLUMN_EXTRA], "auto_increment")) {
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
    const struct cluster_statement *reporter = id->reporter;
    for (size_t i = 0; i < reporter->facts.marker_count && i < PARAMS_NOTED; i++) {
        if (reporter->key.sql.data + reporter->facts.markers[i] == marker)
            return id->null_params >> i & 1;
    }
    return false;
}

static bool server_made_key(const struct insert_id *id, const struct key_search *search)
{
    /* An update of a duplicate reports that row's key, or else what LAST_INSERT_ID(key) set. */
    if (search->insert->updates_duplicates && id->affected_rows != 1 &&
        !id->reporter->facts.may_hide_insert_id)
        return false;
    return search->source == KEY_LEFT_TO_SERVER ||
           (search->source == KEY_FROM_MARKER && was_null(id, search->marker));
}

enum link_status insert_id_confirm(struct insert_id *id, struct lane *lane)
{
    const struct cluster_statement *reporter = id->reporter;
    const struct sql_facts *facts = &reporter->facts;
    /* The table's name is sent as it was written, and has to read the same. */
    if (facts->statement_count > 1 || !sql_mode_splits_alike(reporter->mode, lane->traits.sql_mode))
        return LINK_REFUSED;
    struct sql_insert insert;
    if (!sql_insert_read(&insert, reporter->key.sql, reporter->mode)) {
        /* What an UPDATE reports is what it passed to LAST_INSERT_ID(). */
        if (!facts->may_hide_insert_id || facts->kind != STATEMENT_OTHER)
            return LINK_REFUSED;
        insert_id_set(id, INSERT_ID_EXACT);
        return LINK_DONE;
    }
    struct key_search search = {.insert = &insert};
    enum link_status status = find_key(lane, reporter->key.database, &search);
    if (status == LINK_DONE)
        insert_id_set(id, server_made_key(id, &search) ? INSERT_ID_EXACT : INSERT_ID_LOST);
    return status;
}
