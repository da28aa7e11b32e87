/*
 * Splits SQL text into tokens as the servers do, without allocating. White space and comments are
 * skipped. What stands inside an executable comment is code, though a server may pass over it.
 * Any bytes at all can be split: an unclosed quote or comment runs to the end.
 */
#ifndef TURNOUT_SQL_LEXER_H
#define TURNOUT_SQL_LEXER_H

#include "base/buffer.h"
#include "sql/mode.h"

enum sql_token_kind {
    TOKEN_END,
    TOKEN_WORD, /* a keyword or an unquoted name */
    TOKEN_QUOTED_NAME,
    TOKEN_STRING,
    TOKEN_NUMBER,
    TOKEN_USER_VARIABLE,   /* with its @; also the host in 'user'@'host' */
    TOKEN_SYSTEM_VARIABLE, /* only the @@: the name follows as tokens of its own */
    TOKEN_SYMBOL,          /* one byte of punctuation, or := */
};

struct sql_token {
    struct span text; /* borrows the SQL, and includes any quotes */
    enum sql_token_kind kind;
    char symbol;         /* a TOKEN_SYMBOL's first byte; else 0 */
    bool may_be_keyword; /* a TOKEN_WORD, unless a dot makes it part of a name: t.on, from.a */
    bool conditional;    /* in an executable comment that not every server runs */
};

/* To look ahead, copy it. */
struct sql_lexer {
    const char *next;
    const char *end;
    const char *name_end; /* a dot here qualifies the name, even before a digit */
    struct sql_mode mode;
    bool after_dot;      /* and no server sees the next word without that dot */
    bool after_at_signs; /* the scope in @@session.a is a keyword */
    bool in_executable;
    bool in_conditional;
    /* Servers may split the text so far in different ways, so no conclusion from it is safe. */
    bool ambiguous;
};

static inline struct sql_lexer sql_lexer_of(struct span sql, struct sql_mode mode)
{
    const char *start = sql.data ? sql.data : "";
    return (struct sql_lexer){.next = start, .end = start + sql.size, .mode = mode};
}

struct sql_token sql_lexer_next(struct sql_lexer *lexer);

/* The token that sql_lexer_next would give. */
static inline struct sql_token sql_lexer_peek(const struct sql_lexer *lexer)
{
    struct sql_lexer ahead = *lexer;
    return sql_lexer_next(&ahead);
}

/* Whether the token is this keyword, in any letter case. */
static inline bool sql_token_is(const struct sql_token *token, const char *word)
{
    return token->may_be_keyword && span_is(token->text, word);
}

/* A list of words that ends with NULL. */
#define ANY_OF(...) ((const char *const[]){__VA_ARGS__, NULL})

static inline bool sql_token_is_any(const struct sql_token *token, const char *const *words)
{
    while (*words && !sql_token_is(token, *words))
        words++;
    return *words != NULL;
}

static inline bool sql_token_is_name(const struct sql_token *token)
{
    return token->kind == TOKEN_WORD || token->kind == TOKEN_QUOTED_NAME;
}

/* Appends what a name, string or user variable stands for: no @, quotes or escapes. */
void sql_token_append_value(struct buffer *value, const struct sql_token *token,
                            struct sql_mode mode);

#endif
