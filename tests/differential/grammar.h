/* The statements that scripts are made of, over the tables of stage.c. */
#ifndef DIFFERENTIAL_GRAMMAR_H
#define DIFFERENTIAL_GRAMMAR_H

#include "value.h"

enum {
    MAX_MARKERS = 8
};

struct statement {
    char sql[320]; /* every ? in it is a marker */
    unsigned marker_count;
    enum wish wishes[MAX_MARKERS];
};

/* `pattern` is SQL in which {name} stands for one of that symbol's choices, and ?x for a marker. */
struct statement grammar_expand(struct dice *dice, const char *pattern);

bool statement_has(const struct statement *statement, const char *part);
bool statement_starts(const struct statement *statement, const char *word);

#endif
