#include "sql/lexer.h"

enum {
    VERSION_DIGITS = 5,
    /* Every server that the driver can talk to runs a comment for this version or an older one. */
    VERSION_RUN_EVERYWHERE = 50500,
    MYSQL_WITH_DOLLAR_QUOTES = 80100,
};

static bool is_word_byte(char letter)
{
    uint8_t byte = (uint8_t)letter;
    return (uint8_t)((byte | 0x20) - 'a') < 26 || ascii_is_digit(letter) || byte == '_' ||
           byte == '$' || byte >= 0x80;
}

/* The byte `offset` past `at`, or NUL beyond the text. */
static char peek(const struct sql_lexer *lexer, const char *at, size_t offset)
{
    return (char)((size_t)(lexer->end - at) > offset ? at[offset] : '\0');
}

static bool between(uint8_t byte, uint8_t low, uint8_t high)
{
    return byte >= low && byte <= high;
}

/* 2 for a character whose second byte must not be read by itself; else 1. */
static size_t character_size(enum sql_multibyte multibyte, const char *at, const char *end)
{
    if (multibyte == MULTIBYTE_ASCII_SAFE || end - at < 2)
        return 1;
    uint8_t lead = (uint8_t)at[0];
    uint8_t trail = (uint8_t)at[1];
    bool low = between(trail, 0x40, 0x7E);
    bool pair;
    if (multibyte == MULTIBYTE_BIG5)
        pair = between(lead, 0xA1, 0xF9) && (low || between(trail, 0xA1, 0xFE));
    else if (multibyte == MULTIBYTE_GBK)
        pair = between(lead, 0x81, 0xFE) && (low || between(trail, 0x80, 0xFE));
    else
        pair = (between(lead, 0x81, 0x9F) || between(lead, 0xE0, 0xFC)) &&
               (low || between(trail, 0x80, 0xFC));
    return pair ? 2 : 1;
}

static bool follows_qualifier(const struct sql_lexer *lexer, const char *at)
{
    return lexer->name_end && at - lexer->name_end == 1 && at[-1] == '.';
}

static const char *skip_digits(const struct sql_lexer *lexer, const char *at)
{
    while (at < lexer->end && ascii_is_digit(*at))
        at++;
    return at;
}

static const char *open_executable(struct sql_lexer *lexer, const char *body, bool mariadb_only)
{
    size_t digits = (size_t)(skip_digits(lexer, body) - body);
    digits = digits < VERSION_DIGITS ? 0 : VERSION_DIGITS + (size_t)(digits > VERSION_DIGITS);
    uint64_t version = 0;
    (void)span_to_unsigned((struct span){body, digits}, &version);
    lexer->in_executable = true;
    lexer->in_conditional =
        mariadb_only || digits > VERSION_DIGITS || version > VERSION_RUN_EVERYWHERE;
    return body + digits;
}

static const char *skip_past(const struct sql_lexer *lexer, const char *at, struct span mark)
{
    const char *found = memmem(at, (size_t)(lexer->end - at), mark.data, mark.size);
    return found ? found + mark.size : lexer->end;
}

/* Returns `at` when no comment starts there. */
static const char *skip_comment(struct sql_lexer *lexer, const char *at)
{
    char second = peek(lexer, at, 1);
    uint8_t third = (uint8_t)peek(lexer, at, 2);
    bool is_line = *at == '#' || (*at == '-' && second == '-' && (third <= ' ' || third == 0x7F));
    if (*at == '*' && second == '/' && lexer->in_executable) {
        lexer->in_executable = lexer->in_conditional = false;
        return at + 2;
    }
    if (!is_line && !(*at == '/' && second == '*'))
        return at;

    /* Servers disagree on where a comment within a comment ends. */
    lexer->ambiguous |= lexer->in_executable;
    if (is_line)
        return skip_past(lexer, at, span_of("\n"));
    if (third == '!')
        return open_executable(lexer, at + 3, false);
    if (third == 'M' && peek(lexer, at, 3) == '!')
        return open_executable(lexer, at + 4, true);
    return skip_past(lexer, at + 2, span_of("*/"));
}

static const char *skip_blanks(struct sql_lexer *lexer, const char *at)
{
    while (at < lexer->end) {
        const char *after = at;
        if (ascii_is_space(*at))
            after++;
        else if (*at == '/' || *at == '-' || *at == '#' || *at == '*')
            after = skip_comment(lexer, at);
        if (after == at)
            break;
        at = after;
    }
    return at;
}

/* Brackets quote names under MariaDB's MSSQL mode, and mean nothing else in any mode. */
static char closing_quote(char opening)
{
    return (char)(opening == '[' ? ']' : opening);
}

static bool opens_string(char opening, struct sql_mode mode)
{
    return opening == '\'' || (opening == '"' && !mode.ansi_quotes);
}

/* The next `quote` that no backslash escapes and that is a character of its own; or NULL. */
static const char *find_quote(const struct sql_lexer *lexer, const char *at, char quote,
                              bool backslashes)
{
    const char *end = lexer->end;
    if (lexer->mode.multibyte != MULTIBYTE_ASCII_SAFE) {
        while (at < end && *at != quote) {
            bool escapes = backslashes && *at == '\\' && end - at > 1;
            at += escapes ? 2 : character_size(lexer->mode.multibyte, at, end);
        }
        return at < end ? at : NULL;
    }
    for (const char *found; (found = memchr(at, quote, (size_t)(end - at))); at = found + 1) {
        const char *run = found;
        while (backslashes && run > at && run[-1] == '\\')
            run--;
        if ((found - run) % 2 == 0)
            return found;
    }
    return NULL;
}

static const char *skip_quoted(struct sql_lexer *lexer, const char *start)
{
    char quote = closing_quote(*start);
    bool backslashes = opens_string(*start, lexer->mode) && !lexer->mode.no_backslash_escapes;
    const char *at = start;
    do {
        const char *found = find_quote(lexer, at + 1, quote, backslashes);
        at = found ? found + 1 : lexer->end;
    } while (peek(lexer, at, 0) == quote);

    /* A server that passes over the comment does not see the quotes. */
    struct span quoted = {start, (size_t)(at - start)};
    if (lexer->in_conditional && (span_contains(quoted, "*/") || span_contains(quoted, "/*")))
        lexer->ambiguous = true;
    return at;
}

static const char *skip_word(struct sql_lexer *lexer, const char *at)
{
    const char *start = at;
    while (at < lexer->end && is_word_byte(*at)) {
        uint8_t byte = (uint8_t)*at;
        if (byte < 0x80) {
            at++;
            continue;
        }
        /* The no-break spaces of Latin-1 and the DOS code pages; no UTF-8 character starts so. */
        if ((byte == 0xA0 || byte == 0xFF) && (at == start || (uint8_t)at[-1] < 0x80))
            lexer->ambiguous = true;
        at += character_size(lexer->mode.multibyte, at, lexer->end);
    }
    return at;
}

/* $tag$...$tag$, in which MySQL takes routines of other languages. Else returns `start`. */
static const char *skip_dollar_quoted(struct sql_lexer *lexer, const char *start)
{
    if (lexer->mode.is_mariadb || lexer->mode.version < MYSQL_WITH_DOLLAR_QUOTES ||
        follows_qualifier(lexer, start))
        return start;
    const char *at = start + 1;
    while (at < lexer->end && *at != '$' && is_word_byte(*at))
        at++;
    if (peek(lexer, at, 0) != '$')
        return start;
    lexer->ambiguous |= lexer->in_conditional;
    return skip_past(lexer, at + 1, (struct span){start, (size_t)(at + 1 - start)});
}

static const char *skip_exponent(const struct sql_lexer *lexer, const char *at)
{
    if (ascii_lower(peek(lexer, at, 0)) != 'e')
        return at;
    char sign = peek(lexer, at, 1);
    size_t digits = sign == '+' || sign == '-' ? 2 : 1;
    return ascii_is_digit(peek(lexer, at, digits)) ? skip_digits(lexer, at + digits) : at;
}

/* Returns `start` when it is not a number. A word may follow 1.0 or 1e0 at once, but 1a is a name.
 */
static const char *skip_number(const struct sql_lexer *lexer, const char *start)
{
    if (*start == '.' ? start == lexer->name_end || !ascii_is_digit(peek(lexer, start, 1))
                      : follows_qualifier(lexer, start))
        return start;
    const char *at = skip_digits(lexer, start);
    if (peek(lexer, at, 0) == '.')
        return skip_exponent(lexer, skip_digits(lexer, at + 1));
    const char *after = skip_exponent(lexer, at);
    return after == at && is_word_byte(peek(lexer, at, 0)) ? start : after;
}

static const char *skip_user_variable(struct sql_lexer *lexer, const char *at)
{
    char first = peek(lexer, at, 0);
    if (first == '\'' || first == '"' || first == '`')
        return skip_quoted(lexer, at);
    for (at = skip_word(lexer, at); peek(lexer, at, 0) == '.';)
        at = skip_word(lexer, at + 1);
    return at;
}

/* Returns the end of the token that starts at `at`. */
static const char *read_token(struct sql_lexer *lexer, const char *at, enum sql_token_kind *kind)
{
    char first = *at;
    if (ascii_is_digit(first) || first == '.' || first == '$') {
        const char *after = first == '$' ? skip_dollar_quoted(lexer, at) : skip_number(lexer, at);
        *kind = first == '$' ? TOKEN_STRING : TOKEN_NUMBER;
        if (after != at)
            return after;
    }
    if (is_word_byte(first)) {
        *kind = TOKEN_WORD;
        return lexer->name_end = skip_word(lexer, at);
    }
    if (opens_string(first, lexer->mode)) {
        *kind = TOKEN_STRING;
        return skip_quoted(lexer, at);
    }
    if (first == '`' || first == '"' || first == '[') {
        *kind = TOKEN_QUOTED_NAME;
        return lexer->name_end = skip_quoted(lexer, at);
    }
    char second = peek(lexer, at, 1);
    if (first == '@') {
        *kind = second == '@' ? TOKEN_SYSTEM_VARIABLE : TOKEN_USER_VARIABLE;
        return second == '@' ? at + 2 : skip_user_variable(lexer, at + 1);
    }
    /* \N is NULL, and a word may follow it at once. */
    *kind = TOKEN_SYMBOL;
    return at + ((first == ':' && second == '=') || (first == '\\' && second == 'N') ? 2 : 1);
}

/* For the word that has just been read. */
static bool is_part_of_name(const struct sql_lexer *lexer)
{
    bool qualifies =
        peek(lexer, lexer->next, 0) == '.' && is_word_byte(peek(lexer, lexer->next, 1));
    return lexer->after_dot || (qualifies && !lexer->after_at_signs);
}

struct sql_token sql_lexer_next(struct sql_lexer *lexer)
{
    const char *start = skip_blanks(lexer, lexer->next);
    struct sql_token token = {.text = {start, 0}, .conditional = lexer->in_conditional};
    lexer->next = start < lexer->end ? read_token(lexer, start, &token.kind) : start;
    token.text.size = (size_t)(lexer->next - start);
    if (token.kind == TOKEN_SYMBOL)
        token.symbol = *start;
    token.may_be_keyword = token.kind == TOKEN_WORD && !is_part_of_name(lexer);
    lexer->after_dot =
        token.symbol == '.' && (!token.conditional || is_word_byte(peek(lexer, start, 1)));
    lexer->after_at_signs = token.kind == TOKEN_SYSTEM_VARIABLE;
    return token;
}

static void append_escaped(struct buffer *value, char letter)
{
    static const char letters[] = "0bnrtZ";
    static const char meanings[] = "\0\b\n\r\t\032";
    const char *known = memchr(letters, letter, sizeof letters - 1);
    if (letter == '%' || letter == '_')
        buffer_append_byte(value, '\\');
    buffer_append_byte(value, (uint8_t)(known ? meanings[known - letters] : letter));
}

void sql_token_append_value(struct buffer *value, const struct sql_token *token,
                            struct sql_mode mode)
{
    const char *at = token->text.data + (token->kind == TOKEN_USER_VARIABLE);
    const char *end = token->text.data + token->text.size;
    if (at == end || !(*at == '\'' || *at == '"' || *at == '`' || *at == '[')) {
        buffer_append(value, at, (size_t)(end - at));
        return;
    }
    char quote = closing_quote(*at);
    bool backslashes = opens_string(*at, mode) && !mode.no_backslash_escapes;
    for (at++; at < end && (*at != quote || end - at > 1);) {
        size_t size = character_size(mode.multibyte, at, end);
        if (backslashes && *at == '\\' && end - at > 1)
            append_escaped(value, *++at);
        else
            buffer_append(value, *at == quote ? ++at : at, size);
        at += size;
    }
}
