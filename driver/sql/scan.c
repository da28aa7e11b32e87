#include "sql/scan.h"

#include <stdlib.h>

enum {
    LIST_FIRST_CAPACITY = 8
};

/* Lists double, so their capacity follows from their count. NULL when memory runs out. */
static void *make_room(struct scan *scan, void *items, size_t count, size_t item_size)
{
    bool is_full = count == 0 || (count >= LIST_FIRST_CAPACITY && (count & (count - 1)) == 0);
    if (is_full && !scan->out_of_memory) {
        items = realloc(items, (count ? 2 * count : LIST_FIRST_CAPACITY) * item_size);
        scan->out_of_memory = !items;
    }
    return scan->out_of_memory ? NULL : items;
}

static void add_marker(struct scan *scan)
{
    struct sql_facts *facts = scan->facts;
    size_t *markers = make_room(scan, facts->markers, facts->marker_count, sizeof *markers);
    if (!markers)
        return;
    facts->markers = markers;
    markers[facts->marker_count++] = (size_t)(scan->token.text.data - scan->start);
}

void scan_add_pin(struct scan *scan, struct pin_effect pin)
{
    struct sql_facts *facts = scan->facts;
    bool in_doubt = scan->doubtful || scan->lexer.ambiguous || scan->statement.has_conditional_code;
    struct pin_effect *pins = NULL;
    if (!pin.releases || !in_doubt)
        pins = make_room(scan, facts->pins, facts->pin_count, sizeof *pins);
    if (!pins) {
        free(pin.name);
        return;
    }
    facts->pins = pins;
    pins[facts->pin_count++] = pin;
}

void scan_forget_lock_releases(struct scan *scan, size_t first)
{
    struct sql_facts *facts = scan->facts;
    size_t kept = first;
    for (size_t i = first; i < facts->pin_count; i++) {
        if (facts->pins[i].kind == PIN_NAMED_LOCK && facts->pins[i].releases)
            free(facts->pins[i].name);
        else
            facts->pins[kept++] = facts->pins[i];
    }
    facts->pin_count = kept;
}

void scan_add_variable(struct scan *scan, struct variable_effect variable)
{
    struct sql_facts *facts = scan->facts;
    struct variable_effect *variables =
        make_room(scan, facts->variables, facts->variable_count, sizeof *variables);
    if (!variables) {
        free(variable.name);
        return;
    }
    facts->variables = variables;
    variables[facts->variable_count++] = variable;
}

/* At a parenthesis. */
static bool opens_compared_query(const struct scan *scan)
{
    if (!sql_token_is_any(&scan->previous, ANY_OF("in", "any", "some", "all")))
        return false;
    struct sql_lexer ahead = scan->lexer;
    struct sql_token token;
    do
        token = sql_lexer_next(&ahead);
    while (token.symbol == '(');
    return sql_token_is_any(&token, ANY_OF("select", "with", "values", "table"));
}

void scan_advance(struct scan *scan)
{
    scan->previous = scan->token;
    scan->token = sql_lexer_next(&scan->lexer);
    scan->statement.has_conditional_code |= scan->token.conditional;
    scan->facts->names_user_variable |= scan->token.kind == TOKEN_USER_VARIABLE;
    scan->facts->compares_with_subquery |= scan->token.symbol == '(' && opens_compared_query(scan);
    if (scan->token.symbol == '?')
        add_marker(scan);
    if (!scan->facts->may_use_tables)
        scan->facts->may_use_tables = sql_token_is_any(&scan->previous, ANY_OF("from", "table")) &&
                                      !sql_token_is(&scan->token, "dual");
}

bool scan_accept(struct scan *scan, const char *word)
{
    if (!sql_token_is(&scan->token, word))
        return false;
    scan_advance(scan);
    return true;
}

bool scan_accept_symbol(struct scan *scan, char symbol)
{
    if (scan->token.symbol != symbol)
        return false;
    scan_advance(scan);
    return true;
}

bool scan_accept_any(struct scan *scan, const char *const *words)
{
    if (!sql_token_is_any(&scan->token, words))
        return false;
    scan_advance(scan);
    return true;
}

void scan_skip_to(struct scan *scan, const char *word)
{
    while (!scan_at_end(scan) && !(word && sql_token_is(&scan->token, word)))
        scan_advance(scan);
}

bool scan_name(struct scan *scan, struct buffer *name)
{
    bool found = false;
    while (sql_token_is_name(&scan->token)) {
        if (name && found)
            buffer_append_byte(name, '.');
        if (name)
            sql_token_append_value(name, &scan->token, scan->lexer.mode);
        found = true;
        scan_advance(scan);
        if (!scan_accept_symbol(scan, '.'))
            break;
    }
    return found;
}

char *scan_keep(struct scan *scan, struct buffer *text, bool lower_case)
{
    char *kept = text->failed ? NULL : span_copy(buffer_span(text));
    for (size_t i = 0; kept && lower_case && i < text->size; i++)
        kept[i] = ascii_lower(kept[i]);
    scan->out_of_memory |= !kept;
    buffer_free(text);
    return kept;
}

char *scan_keep_token(struct scan *scan, const struct sql_token *token, bool lower_case)
{
    struct buffer value = {0};
    sql_token_append_value(&value, token, scan->lexer.mode);
    return scan_keep(scan, &value, lower_case);
}

char *scan_keep_text(struct scan *scan, const char *text)
{
    char *kept = strdup(text);
    scan->out_of_memory |= !kept;
    return kept;
}
