#include "sql/statements.h"

#include "sql/expressions.h"
#include "sql/set.h"

/* The names of table locks. */
#define LOCKED_TABLES "tables"
#define READ_LOCK "read lock"
#define INSTANCE_LOCK "instance"
#define BACKUP_STAGE "backup stage"
#define BACKUP_LOCK "backup lock"

static void add_table_lock(struct scan *scan, const char *name, bool releases)
{
    scan_add_pin(scan,
                 (struct pin_effect){PIN_TABLE_LOCK, releases, .name = scan_keep_text(scan, name)});
}

/* Takes the name that comes next. */
static void add_named_pin(struct scan *scan, enum pin_kind kind, bool releases)
{
    struct buffer name = {0};
    (void)scan_name(scan, &name);
    bool ignores_case = kind == PIN_PREPARED_STATEMENT;
    scan_add_pin(scan,
                 (struct pin_effect){kind, releases, .name = scan_keep(scan, &name, ignores_case)});
}

static void read_select(struct scan *scan)
{
    scan_expressions(scan);
    scan->facts->is_select = !scan->statement.changes_rows;
}

static void read_change(struct scan *scan)
{
    scan->statement.changes_rows = true;
    scan_expressions(scan);
}

/* Takes "(a, b)", but stops inside a parenthesis that holds a query. */
static void skip_name_list(struct scan *scan)
{
    if (!scan_accept_symbol(scan, '('))
        return;
    while (!sql_token_is_any(&scan->token, ANY_OF("select", "with")) && scan_name(scan, NULL) &&
           scan_accept_symbol(scan, ','))
        continue;
    (void)scan_accept_symbol(scan, ')');
}

static void read_insert(struct scan *scan)
{
    while (
        scan_accept_any(scan, ANY_OF("into", "ignore", "low_priority", "delayed", "high_priority")))
        continue;
    (void)scan_name(scan, NULL);
    if (scan_accept(scan, "partition"))
        skip_name_list(scan);
    skip_name_list(scan);
    bool has_values = scan_accept_any(scan, ANY_OF("values", "value", "set"));
    read_change(scan);
    scan->facts->is_insert = has_values && !scan->statement.has_returning;
    scan->facts->may_hide_insert_id |= scan->statement.has_returning;
}

static void read_load(struct scan *scan)
{
    if (!scan_accept_any(scan, ANY_OF("data", "xml"))) {
        scan->statement.kind = STATEMENT_MAY_COMMIT;
        return;
    }
    scan->statement.changes_rows = scan->statement.assigns_every_variable = true;
    scan->facts->is_load = scan->facts->may_hide_insert_id = true;
    (void)scan_accept_any(scan, ANY_OF("low_priority", "concurrent"));
    (void)scan_accept(scan, "from");
    if (scan_accept(scan, "local") && scan_accept(scan, "infile") &&
        scan->token.kind == TOKEN_STRING && !scan->facts->local_file)
        scan->facts->local_file = scan_keep_token(scan, &scan->token, false);
    /* Up to the list of columns, a name before a parenthesis is not a call. */
    while (!scan_at_end(scan) && scan->token.symbol != '(' &&
           !(sql_token_is(&scan->token, "set") && !sql_token_is(&scan->previous, "character")))
        scan_advance(scan);
    scan_expressions(scan);
}

static void read_show(struct scan *scan)
{
    struct sql_facts *facts = scan->facts;
    facts->is_session_bound = true;
    if (scan_accept(scan, "turnout")) {
        bool status = scan_accept(scan, "status");
        bool hosts = !status && scan_accept(scan, "hosts");
        facts->shows_turnout_status = status && scan_at_end(scan);
        facts->shows_turnout_hosts = hosts && scan_at_end(scan);
    }
    if (scan_accept_any(scan, ANY_OF("warnings", "errors", "count")))
        facts->reads_last_outcome = true;
    else
        facts->may_use_tables = true;
    scan_expressions(scan);
}

/* Explaining a change needs the right to make it, so it is not a plain read either. */
static void read_explain(struct scan *scan)
{
    bool runs = scan_accept(scan, "analyze");
    scan->facts->may_use_tables = scan->statement.may_skip_expressions = true;
    scan_expressions(scan);
    scan->statement.changes_rows &= runs;
}

/* MariaDB's ANALYZE runs the statement after it; ANALYZE TABLE is administration. */
static void read_analyze(struct scan *scan)
{
    if (scan_accept_any(scan, ANY_OF("table", "tables", "local", "no_write_to_binlog")))
        scan->statement.kind = STATEMENT_MAY_COMMIT;
    else
        scan_expressions(scan);
}

static void read_call(struct scan *scan)
{
    scan->facts->runs_unseen_code = scan->facts->is_call = true;
    scan->statement.assigns_every_variable = true;
    scan_expressions(scan);
}

static void read_execute(struct scan *scan)
{
    scan->facts->runs_unseen_code = true;
    scan_expressions(scan);
}

static void read_get_diagnostics(struct scan *scan)
{
    scan->facts->reads_last_outcome = scan->statement.assigns_every_variable = true;
    scan_expressions(scan);
}

/*
 * Passes over a stored program's text to the semicolon after its last END. BEGIN and END are not
 * reserved, so the count can be wrong; whatever follows is therefore in doubt.
 */
static void skip_program(struct scan *scan, size_t depth)
{
    scan->doubtful = true;
    while (scan->token.kind != TOKEN_END && (depth > 0 || scan->token.symbol != ';')) {
        if (scan_accept_any(scan, ANY_OF("begin", "case"))) {
            depth++;
        } else if (scan_accept(scan, "end")) {
            if (!scan_accept_any(scan, ANY_OF("if", "loop", "while", "repeat", "for")))
                depth -= depth > 0;
            (void)scan_accept(scan, "case");
        } else {
            scan_advance(scan);
        }
    }
    scan->facts->runs_unseen_code |= depth > 0;
}

/* IF, WHILE and their kin outside a stored program take the rest of the text. */
static void read_compound(struct scan *scan)
{
    scan->statement.kind = STATEMENT_MAY_COMMIT;
    scan->facts->runs_unseen_code = scan->facts->may_lift_read_only = scan->doubtful = true;
    scan->statement.assigns_every_variable = true;
    do
        scan_expressions(scan);
    while (scan_accept_symbol(scan, ';'));
}

static void read_begin(struct scan *scan)
{
    (void)scan_accept(scan, "work");
    if (scan_at_end(scan))
        add_table_lock(scan, LOCKED_TABLES, true);
    else
        read_compound(scan);
}

static void read_start(struct scan *scan)
{
    if (!scan_accept(scan, "transaction")) {
        scan->statement.kind = STATEMENT_MAY_COMMIT;
        return;
    }
    scan_characteristics(scan, false);
    add_table_lock(scan, LOCKED_TABLES, true);
}

static void read_rollback(struct scan *scan)
{
    (void)scan_accept(scan, "work");
    if (scan_accept(scan, "to")) {
        scan->statement.kind = STATEMENT_OTHER;
        return;
    }
    (void)scan_accept(scan, "and");
    while (scan_accept(scan, "no"))
        (void)scan_accept_any(scan, ANY_OF("chain", "release"));
    if (!scan_at_end(scan))
        scan->statement.kind = STATEMENT_MAY_COMMIT;
}

static void read_savepoint(struct scan *scan)
{
    scan->facts->sets_savepoint = !scan->statement.has_conditional_code;
}

static void read_help(struct scan *scan)
{
    scan->facts->may_use_tables = true;
}

static void read_create(struct scan *scan)
{
    if (scan_accept(scan, "or"))
        (void)scan_accept(scan, "replace");
    bool is_temporary = scan_accept(scan, "temporary");
    bool is_table = scan_accept(scan, "table");
    if (is_temporary && (is_table || scan_accept(scan, "sequence"))) {
        while (scan_accept_any(scan, ANY_OF("if", "not", "exists")))
            continue;
        add_named_pin(scan, PIN_TEMPORARY_TABLE, false);
        if (is_table)
            scan->statement.kind = STATEMENT_OTHER;
    }
    if (is_table) {
        scan_skip_to(scan, "select");
        scan_expressions(scan);
    }
    while (!scan_at_end(scan) && !scan_accept_any(scan, ANY_OF("view", "index"))) {
        if (scan_accept_any(scan, ANY_OF("procedure", "function", "trigger", "event", "package")))
            skip_program(scan, 0);
        else
            scan_advance(scan);
    }
}

static void read_alter(struct scan *scan)
{
    if (scan_accept_any(scan, ANY_OF("event", "definer")))
        skip_program(scan, 0);
}

static void read_drop(struct scan *scan)
{
    bool is_temporary = scan_accept(scan, "temporary");
    bool is_table = scan_accept_any(scan, ANY_OF("table", "tables"));
    if (is_table || scan_accept(scan, "sequence")) {
        if (is_temporary && is_table)
            scan->statement.kind = STATEMENT_OTHER;
        if (scan_accept(scan, "if"))
            (void)scan_accept(scan, "exists");
        do
            add_named_pin(scan, PIN_TEMPORARY_TABLE, true);
        while (scan_accept_symbol(scan, ','));
    } else if (scan_accept(scan, "prepare")) {
        scan->statement.kind = STATEMENT_OTHER;
        add_named_pin(scan, PIN_PREPARED_STATEMENT, true);
    } else if (scan_accept_any(scan, ANY_OF("database", "schema"))) {
        scan->facts->changes_database = true;
    }
}

static void read_use(struct scan *scan)
{
    scan->facts->changes_database = true;
}

static void read_prepare(struct scan *scan)
{
    add_named_pin(scan, PIN_PREPARED_STATEMENT, false);
    scan_expressions(scan);
}

static void read_deallocate(struct scan *scan)
{
    if (scan_accept(scan, "prepare"))
        add_named_pin(scan, PIN_PREPARED_STATEMENT, true);
}

static void read_lock(struct scan *scan)
{
    add_table_lock(scan, scan_accept(scan, "instance") ? INSTANCE_LOCK : LOCKED_TABLES, false);
}

static void read_unlock(struct scan *scan)
{
    if (scan_accept(scan, "instance")) {
        add_table_lock(scan, INSTANCE_LOCK, true);
        return;
    }
    add_table_lock(scan, LOCKED_TABLES, true);
    add_table_lock(scan, READ_LOCK, true);
}

static void read_flush(struct scan *scan)
{
    while (!scan_at_end(scan)) {
        if (scan_accept_any(scan, ANY_OF("lock", "export")))
            add_table_lock(scan, READ_LOCK, false);
        else
            scan_advance(scan);
    }
}

static void read_backup(struct scan *scan)
{
    if (scan_accept(scan, "stage"))
        add_table_lock(scan, BACKUP_STAGE, scan_accept(scan, "end"));
    else
        add_table_lock(scan, BACKUP_LOCK, scan_accept(scan, "unlock"));
}

/* A handler is closed by its alias, or else by its table's name without the database. */
static void read_handler(struct scan *scan)
{
    scan->facts->may_use_tables = true;
    (void)scan_name(scan, NULL);
    struct sql_token alias = scan->previous;
    bool opens = scan_accept(scan, "open");
    if (!opens && !scan_accept(scan, "close")) {
        scan_expressions(scan);
        return;
    }
    (void)scan_accept(scan, "as");
    struct buffer name = {0};
    buffer_append_text(&name, "handler ");
    if (!scan_name(scan, &name))
        sql_token_append_value(&name, &alias, scan->lexer.mode);
    scan_add_pin(scan,
                 (struct pin_effect){PIN_TABLE_LOCK, !opens, .name = scan_keep(scan, &name, true)});
}

static void read_xa(struct scan *scan)
{
    bool ends = scan_accept_any(scan, ANY_OF("commit", "rollback"));
    if (ends || scan_accept_any(scan, ANY_OF("start", "begin")))
        scan_add_pin(scan, (struct pin_effect){PIN_XA_TRANSACTION, ends, .all = ends});
}

struct statement_form {
    const char *word;
    enum statement_kind kind;    /* unless `read` finds otherwise */
    void (*read)(struct scan *); /* starts after the word; NULL when the rest does not matter */
};

/* The commonest come first. Any other statement may commit. */
static const struct statement_form forms[] = {
    {"select", STATEMENT_PLAIN_READ, read_select},
    {"insert", STATEMENT_OTHER, read_insert},
    {"update", STATEMENT_OTHER, read_change},
    {"delete", STATEMENT_OTHER, read_change},
    {"with", STATEMENT_PLAIN_READ, read_select},
    {"replace", STATEMENT_OTHER, read_insert},
    {"call", STATEMENT_MAY_COMMIT, read_call},
    {"begin", STATEMENT_BEGIN, read_begin},
    {"start", STATEMENT_BEGIN, read_start},
    {"commit", STATEMENT_COMMIT, NULL},
    {"rollback", STATEMENT_ROLLBACK, read_rollback},
    {"savepoint", STATEMENT_OTHER, read_savepoint},
    {"release", STATEMENT_OTHER, NULL},
    {"show", STATEMENT_PLAIN_READ, read_show},
    {"explain", STATEMENT_PLAIN_READ, read_explain},
    {"describe", STATEMENT_PLAIN_READ, read_explain},
    {"desc", STATEMENT_PLAIN_READ, read_explain},
    {"analyze", STATEMENT_OTHER, read_analyze},
    {"do", STATEMENT_OTHER, scan_expressions},
    {"values", STATEMENT_OTHER, scan_expressions},
    {"table", STATEMENT_OTHER, scan_expressions},
    {"help", STATEMENT_OTHER, read_help},
    {"signal", STATEMENT_OTHER, NULL},
    {"use", STATEMENT_OTHER, read_use},
    {"load", STATEMENT_OTHER, read_load},
    {"get", STATEMENT_OTHER, read_get_diagnostics},
    {"handler", STATEMENT_OTHER, read_handler},
    {"prepare", STATEMENT_OTHER, read_prepare},
    {"deallocate", STATEMENT_OTHER, read_deallocate},
    {"execute", STATEMENT_MAY_COMMIT, read_execute},
    {"create", STATEMENT_MAY_COMMIT, read_create},
    {"alter", STATEMENT_MAY_COMMIT, read_alter},
    {"drop", STATEMENT_MAY_COMMIT, read_drop},
    {"lock", STATEMENT_MAY_COMMIT, read_lock},
    {"unlock", STATEMENT_MAY_COMMIT, read_unlock},
    {"flush", STATEMENT_MAY_COMMIT, read_flush},
    {"backup", STATEMENT_MAY_COMMIT, read_backup},
    {"xa", STATEMENT_MAY_COMMIT, read_xa},
    {"if", STATEMENT_MAY_COMMIT, read_compound},
    {"case", STATEMENT_MAY_COMMIT, read_compound},
    {"loop", STATEMENT_MAY_COMMIT, read_compound},
    {"while", STATEMENT_MAY_COMMIT, read_compound},
    {"repeat", STATEMENT_MAY_COMMIT, read_compound},
    {"for", STATEMENT_MAY_COMMIT, read_compound},
    {"declare", STATEMENT_MAY_COMMIT, read_compound},
};

static void read_form(struct scan *scan)
{
    while (scan_accept_symbol(scan, '('))
        continue;
    const struct statement_form *form = forms;
    while (form < forms + COUNT_OF(forms) && !scan_accept(scan, form->word))
        form++;
    if (form == forms + COUNT_OF(forms)) {
        scan->statement.kind = STATEMENT_MAY_COMMIT;
        return;
    }
    scan->statement.kind = form->kind;
    if (form->read)
        form->read(scan);
}

void scan_statement(struct scan *scan)
{
    struct scan_statement *statement = &scan->statement;
    size_t first_pin = scan->facts->pin_count;
    bool has_settings = false;
    bool is_set = false;
    statement->kind = STATEMENT_OTHER;
    while (!is_set && scan_accept(scan, "set")) {
        is_set = !scan_statement_settings(scan);
        has_settings |= !is_set;
    }
    /* A server that passes over the first word runs some other statement. */
    bool may_commit = statement->has_conditional_code || statement->kind == STATEMENT_MAY_COMMIT;
    if (is_set)
        scan_set(scan);
    else
        read_form(scan);
    scan_skip_to(scan, NULL);
    if (statement->may_skip_expressions || statement->changes_rows)
        scan_forget_lock_releases(scan, first_pin);

    bool is_query_or_change = statement->kind == STATEMENT_PLAIN_READ || statement->changes_rows;
    if (may_commit || (has_settings && !sql_stays_in_transaction(statement->kind)) ||
        (statement->has_conditional_code && !is_query_or_change))
        statement->kind = STATEMENT_MAY_COMMIT;
    else if (statement->kind == STATEMENT_PLAIN_READ &&
             (statement->has_effect || statement->has_conditional_code))
        statement->kind = STATEMENT_OTHER;
    if (has_settings || may_commit)
        scan->facts->is_select = scan->facts->is_insert = scan->facts->sets_savepoint = false;
}
