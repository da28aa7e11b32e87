#include "sql/escapes.h"

#include "sql/functions.h"
#include "sql/lexer.h"

/* Text is copied in runs, so comments and spacing outside the escapes stay as they were. */
struct translation {
    struct buffer *native;
    struct error *error;
    struct sql_lexer lexer;
    struct sql_token token;
    const char *copied; /* everything before this is written or dropped */
    unsigned depth;
};

static bool copy_to_brace(struct translation *state);
static bool translate_escape(struct translation *state);

static void advance(struct translation *state)
{
    state->token = sql_lexer_next(&state->lexer);
}

/* Writes what is pending before the current token. */
static void flush(struct translation *state)
{
    buffer_append(state->native, state->copied, (size_t)(state->token.text.data - state->copied));
    state->copied = state->token.text.data;
}

/* Drops the current token, and what is pending before and after it. */
static void drop(struct translation *state)
{
    advance(state);
    state->copied = state->token.text.data;
}

static void keep(struct translation *state)
{
    buffer_append_span(state->native, state->token.text);
    drop(state);
}

/* Moves past one token, or one whole escape. */
static bool step(struct translation *state) // NOLINT(misc-no-recursion): the depth is limited
{
    if (state->token.symbol == '{')
        return translate_escape(state);
    advance(state);
    return true;
}

static bool fail_expecting(struct translation *state, const char *what)
{
    struct span found = state->token.text;
    if (state->token.kind == TOKEN_END)
        return error_set(state->error, "42000", "The text ends where an ODBC escape needs %s",
                         what);
    /* A string may be a secret, so it is not quoted back. */
    if (state->token.kind == TOKEN_STRING)
        found = span_of("a string");
    return error_set(state->error, "42000", "An ODBC escape needs %s, not %.*s", what,
                     SPAN_ARGS(found));
}

static bool copy_arguments(struct translation *state, struct sql_call *call)
{
    call->separators[0] = state->native->size;
    advance(state);
    bool is_empty = state->token.symbol == ')';
    for (size_t depth = 0;;) {
        char symbol = state->token.symbol;
        if (state->token.kind == TOKEN_END || symbol == '}')
            return fail_expecting(state, "a closing parenthesis");
        if (depth == 0 && (symbol == ',' || symbol == ')')) {
            flush(state);
            if (!is_empty && ++call->argument_count <= SQL_CALL_MAX_ARGUMENTS)
                call->separators[call->argument_count] = state->native->size;
        }
        if (depth == 0 && symbol == ')')
            break;
        depth += symbol == '(';
        depth -= symbol == ')';
        if (!step(state))
            return false;
    }
    keep(state);
    return true;
}

/* The servers take some of their functions for stored ones if a space precedes the parenthesis. */
static bool translate_function(struct translation *state)
{
    if (!sql_token_is_name(&state->token))
        return fail_expecting(state, "a function's name");
    struct sql_call call = {.name = state->token.text, .start = state->native->size};
    keep(state);
    while (state->token.symbol == '.') {
        keep(state);
        call.name = span_of("");
        if (sql_token_is_name(&state->token))
            keep(state);
    }
    if (state->token.symbol == '}')
        buffer_append_text(state->native, "()");
    else if (state->token.symbol != '(')
        return fail_expecting(state, "a parenthesis after the function's name");
    else if (!copy_arguments(state, &call))
        return false;
    if (!sql_call_rewrite(state->native, &call, state->lexer.mode, state->error))
        return false;
    if (state->token.symbol != '}')
        buffer_append_byte(state->native, ' ');
    return copy_to_brace(state);
}

static bool translate_call(struct translation *state)
{
    buffer_append_text(state->native, "CALL ");
    return copy_to_brace(state);
}

/* Starts after the marker. */
static bool translate_function_call(struct translation *state)
{
    if (state->token.symbol == '=')
        drop(state);
    if (!sql_token_is(&state->token, "call"))
        return fail_expecting(state, "= call");
    drop(state);
    buffer_append_text(state->native, "SELECT ");
    return translate_function(state);
}

/* What is between a string's quotes, if it has digits and besides them only `punctuation`. */
static bool read_digits(const struct sql_token *token, const char *punctuation, struct span *value)
{
    struct span text = token->text;
    if (token->kind == TOKEN_SYMBOL || text.size < 3 || !strchr("'\"", text.data[0]) ||
        text.data[text.size - 1] != text.data[0])
        return false;
    *value = span_trim((struct span){text.data + 1, text.size - 2});
    for (size_t i = 0; i < value->size; i++) {
        char letter = value->data[i];
        if (!ascii_is_digit(letter) && (letter == '\0' || !strchr(punctuation, letter)))
            return false;
    }
    return value->size > 0;
}

static bool translate_moment(struct translation *state, const char *literal, const char *type)
{
    struct span value;
    if (state->token.symbol == '?') {
        buffer_append_format(state->native, "CAST(? AS %s)", type);
    } else if (read_digits(&state->token, "-:. T", &value)) {
        bool lacks_time = !strcmp(literal, "TIMESTAMP") && !memchr(value.data, ':', value.size);
        buffer_append_format(state->native, "%s '", literal);
        buffer_append_span(state->native, value);
        buffer_append_text(state->native, lacks_time ? " 00:00:00'" : "'");
    } else {
        return error_set(state->error, "22007",
                         "A %s escape needs its value in quotes, as in {d '2024-12-31'}, "
                         "{t '23:59:59'} or {ts '2024-12-31 23:59:59.5'}",
                         literal);
    }
    drop(state);
    return true;
}

static bool translate_date(struct translation *state)
{
    return translate_moment(state, "DATE", "DATE");
}

static bool translate_time(struct translation *state)
{
    return translate_moment(state, "TIME", "TIME(6)");
}

static bool translate_timestamp(struct translation *state)
{
    return translate_moment(state, "TIMESTAMP", "DATETIME(6)");
}

/* Takes a field such as DAY or SECOND(2, 6); NULL if there is none. */
static const char *read_interval_field(struct translation *state)
{
    static const char *const fields[] = {"YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (!sql_token_is(&state->token, fields[i]))
            continue;
        drop(state);
        while (state->token.kind == TOKEN_NUMBER ||
               (state->token.symbol && strchr("(,)", state->token.symbol)))
            drop(state);
        return fields[i];
    }
    return NULL;
}

/* MySQL reads any digits after the point as a count of microseconds, and "1." as a tenth. */
static struct span cut_to_microseconds(struct span value)
{
    const char *point = memchr(value.data, '.', value.size);
    size_t whole = point ? (size_t)(point - value.data) : value.size;
    size_t most = whole + strlen(".123456");
    if (value.size == whole + 1)
        value.size = whole;
    return (struct span){value.data, value.size < most ? value.size : most};
}

static bool translate_interval(struct translation *state)
{
    bool is_negative = state->token.symbol == '-';
    if (is_negative || state->token.symbol == '+')
        drop(state);
    struct span value;
    if (!read_digits(&state->token, "-:. ", &value))
        return fail_expecting(state, "an interval's digits in quotes");
    if (is_negative && value.data[0] == '-') {
        is_negative = false;
        value = (struct span){value.data + 1, value.size - 1};
    }
    drop(state);
    const char *first = read_interval_field(state);
    const char *last = first;
    if (first && sql_token_is(&state->token, "to")) {
        drop(state);
        last = read_interval_field(state);
    }
    if (!last)
        return fail_expecting(state, "YEAR, MONTH, DAY, HOUR, MINUTE or SECOND");
    value = cut_to_microseconds(value);
    if (!strcmp(last, "SECOND") && memchr(value.data, '.', value.size))
        last = "MICROSECOND";
    buffer_append_text(state->native, is_negative ? "INTERVAL '-" : "INTERVAL '");
    buffer_append_span(state->native, value);
    buffer_append_format(state->native, "' %s", first);
    if (last != first)
        buffer_append_format(state->native, "_%s", last);
    return true;
}

/* ODBC has no backslash escapes, so '\' before the brace is a whole string in every sql_mode. */
static bool translate_like_escape(struct translation *state)
{
    const char *start = state->token.text.data;
    struct span rest = {start, (size_t)(state->lexer.end - start)};
    buffer_append_text(state->native, "ESCAPE ");
    if (!state->lexer.mode.no_backslash_escapes && span_starts_with(rest, "'\\'")) {
        struct sql_lexer after = state->lexer;
        after.next = start + strlen("'\\'");
        struct sql_token brace = sql_lexer_next(&after);
        if (brace.symbol == '}') {
            buffer_append_text(state->native, "'\\\\'");
            state->lexer = after;
            state->token = brace;
            state->copied = brace.text.data;
        }
    }
    return copy_to_brace(state);
}

static bool copy_to_brace(struct translation *state)
{
    while (state->token.kind != TOKEN_END && state->token.symbol != '}') {
        if (!step(state))
            return false;
    }
    flush(state);
    return true;
}

struct escape {
    const char *word;
    bool (*translate)(struct translation *); /* from after the word, up to the closing brace */
};

static const struct escape escapes[] = {
    {"fn", translate_function},
    {"d", translate_date},
    {"t", translate_time},
    {"ts", translate_timestamp},
    {"oj", copy_to_brace},
    {"call", translate_call},
    {"escape", translate_like_escape},
    {"interval", translate_interval},
    {"guid", copy_to_brace},
};

/* Whether a word or string beside this byte would run into it. */
static bool joins(char letter)
{
    return !ascii_is_space(letter) && !strchr("(),;=<>+-*/%}", letter);
}

/* Starts after the opening brace. The servers have a {word expression} of their own. */
static bool translate_body(struct translation *state)
{
    if (state->token.symbol == '?')
        return error_set(state->error, "42000", "{? = call ...} must start the statement");
    for (size_t i = 0; i < COUNT_OF(escapes); i++) {
        if (sql_token_is(&state->token, escapes[i].word)) {
            drop(state);
            return escapes[i].translate(state);
        }
    }
    buffer_append_byte(state->native, '{');
    bool copied = copy_to_brace(state);
    buffer_append_byte(state->native, '}');
    return copied;
}

static bool close_escape(struct translation *state)
{
    if (state->token.symbol != '}')
        return fail_expecting(state, "a closing brace");
    state->copied = state->lexer.next;
    if (state->copied < state->lexer.end && joins(*state->copied))
        buffer_append_byte(state->native, ' ');
    advance(state);
    return true;
}

static bool translate_escape(struct translation *state)
{
    struct buffer *native = state->native;
    if (state->depth == ESCAPES_MAX_DEPTH)
        return error_set(state->error, "42000", "ODBC escapes are nested more than %d deep",
                         ESCAPES_MAX_DEPTH);
    flush(state);
    if (native->size > 0 && joins(native->data[native->size - 1]))
        buffer_append_byte(native, ' ');
    drop(state);
    state->depth++;
    bool translated = translate_body(state);
    state->depth--;
    return translated && close_escape(state);
}

bool sql_escapes_return_value(struct span sql, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(sql, mode);
    struct sql_token first = sql_lexer_next(&lexer);
    return first.symbol == '{' && sql_lexer_next(&lexer).symbol == '?';
}

bool sql_escapes_translate(struct buffer *native, struct span sql, struct sql_mode mode,
                           struct error *error)
{
    if (!sql_escapes_possible(sql)) {
        buffer_append_span(native, sql);
        return !native->failed || error_set_no_memory(error);
    }
    struct translation state = {native, error, sql_lexer_of(sql, mode), .copied = sql.data};
    advance(&state);
    if (sql_escapes_return_value(sql, mode)) {
        flush(&state);
        drop(&state);
        drop(&state);
        if (!translate_function_call(&state) || !close_escape(&state))
            return false;
    }
    while (state.token.kind != TOKEN_END) {
        if (!step(&state))
            return false;
    }
    flush(&state);
    return !native->failed || error_set_no_memory(error);
}
