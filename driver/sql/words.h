/*
 * The words that matter inside an expression: the servers' built-in functions, the keywords that
 * may stand before a parenthesis, and those that make a read more than a read.
 */
#ifndef TURNOUT_SQL_WORDS_H
#define TURNOUT_SQL_WORDS_H

#include "base/span.h"
#include "sql/mode.h"

/* The order matters: expressions.c tests for ranges of these. */
enum word_role {
    WORD_HARMLESS, /* a keyword, or a function with no effect */
    /* Functions, which matter only when called. */
    WORD_TIGHT_FUNCTION, /* harmless, but with a space before its parenthesis it is a stored one */
    WORD_ONCE_TIGHT,     /* the same on older MariaDB, and otherwise harmless */
    WORD_DROPPED_HASH,   /* harmless, until MySQL dropped it */
    WORD_SESSION_FUNCTION,
    WORD_OUTCOME_FUNCTION,
    WORD_EFFECT_FUNCTION,
    WORD_SEQUENCE_FUNCTION,
    WORD_LAST_INSERT_ID,
    WORD_GET_LOCK,
    WORD_RELEASE_LOCK,
    WORD_RELEASE_ALL_LOCKS,
    /* Keywords. */
    WORD_SESSION_KEYWORD,
    WORD_SYSTEM_SCHEMA,
    WORD_CHANGE,
    WORD_INTO,
    WORD_LOCK,
    WORD_FOR,
    WORD_RETURNING,
    WORD_CLAUSE, /* decides how many rows there are */
};

struct sql_word_group {
    enum word_role role;
    /* The first version on which a call of these never reaches a stored function. */
    uint32_t since_mysql;
    uint32_t since_mariadb;
    const char *names; /* in lower case, with a space between each and the next */
};

extern const struct sql_word_group sql_word_groups[];
extern const size_t sql_word_group_count;

/* In any letter case; NULL for a word that is in no group. */
const struct sql_word_group *sql_word_find(struct span word);

bool sql_word_is_built_in(const struct sql_word_group *group, struct sql_mode mode);

/* Whether a call with anything between the name and its parenthesis may reach a stored function. */
bool sql_word_minds_space(const struct sql_word_group *group, struct sql_mode mode);

#endif
