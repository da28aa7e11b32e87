#include "script.h"

#include "rules.h"

#include "support/fail.h"
#include "support/installation.h"

#include <stdlib.h>

enum {
    POOL_SIZE = 8,
    /* MySQL waits at least a second for a lock, so few of its scripts can afford to. */
    MYSQL_SEEDS_A_LOCK_WAIT = 32,
};

/* A statement that recurs, and how it last ran. */
struct pooled {
    struct statement statement;
    const struct value_type *types[MAX_MARKERS];
    unsigned handle;
};

struct author {
    struct dice dice;
    bool kills_links;
    unsigned lock_waits_left;
    bool has_just_limited;
    struct pooled pool[POOL_SIZE];
};

static void values_draw(struct dice *dice, struct pooled *pooled, struct step *step)
{
    bool keeps_types = dice_percent(dice, 25);
    for (unsigned marker = 0; marker < step->statement.marker_count; marker++) {
        enum wish wish = step->statement.wishes[marker];
        if (!pooled->types[marker] || (!keeps_types && dice_percent(dice, 70)))
            pooled->types[marker] = value_type_draw(dice, wish);
        for (unsigned row = 0; row < step->row_count; row++)
            step->values[row][marker] = value_draw(dice, pooled->types[marker], wish);
    }
}

static void execution_draw(struct dice *dice, struct pooled *pooled, struct step *step)
{
    static const enum way ways[] = {WAY_DIRECT, WAY_DIRECT, WAY_PREPARED, WAY_PREPARED,
                                    WAY_DESCRIBED};
    const struct statement *statement = &pooled->statement;
    if (dice_percent(dice, 60))
        step->handle = pooled->handle;
    pooled->handle = step->handle;
    step->kind = STEP_EXECUTE;
    step->statement = *statement;
    step->way = ways[dice_below(dice, COUNT_OF(ways))];
    step->row_count = 1;
    bool inserts = statement_starts(statement, "INSERT") || statement_starts(statement, "REPLACE");
    if (statement->marker_count > 0 && dice_percent(dice, inserts ? 30 : 10)) {
        step->row_count = 2 + dice_below(dice, MAX_ROWS - 1);
        step->has_statuses = dice_percent(dice, 70);
    } else if (statement_starts(statement, "SELECT") && dice_percent(dice, 25)) {
        step->pause_after = 1 + dice_below(dice, 3);
    }
    step->sends_late = statement->marker_count > 0 && dice_percent(dice, 8);
    values_draw(dice, pooled, step);
}

static void one_off_draw(struct author *author, const char *pattern, struct step *step)
{
    struct pooled once = {.statement = grammar_expand(&author->dice, pattern)};
    execution_draw(&author->dice, &once, step);
}

static void pooled_renew(struct author *author, struct pooled *pooled)
{
    *pooled = (struct pooled){.statement = grammar_expand(&author->dice, "{statement}")};
}

static void step_draw(struct author *author, struct step *step)
{
    struct dice *dice = &author->dice;
    *step = (struct step){.handle = dice_below(dice, HANDLE_COUNT)};
    step->is_on = dice_percent(dice, 60);
    unsigned roll = dice_below(dice, 100);
    if (roll < 3) {
        step->kind = STEP_READ_ON;
    } else if (roll < 4) {
        step->kind = STEP_FREE_HANDLE;
    } else if (roll < 6) {
        step->kind = STEP_END_TRANSACTION;
    } else if (roll < 8) {
        step->kind = STEP_AUTOCOMMIT;
    } else if (roll < 11) {
        step->kind = STEP_LIMIT_PREPARES;
        step->limit = step->is_on ? LIMIT_LIFTED : LIMIT_REACHED + dice_below(dice, 2);
    } else if (roll < 12 && author->lock_waits_left > 0) {
        author->lock_waits_left--;
        one_off_draw(author, "{lock_wait}", step);
    } else if (roll < 17 && author->kills_links) {
        step->kind = STEP_KILL_LINK;
    } else if (roll < 30) {
        one_off_draw(author, "{aside}", step);
    } else {
        struct pooled *pooled = &author->pool[dice_below(dice, POOL_SIZE)];
        /* A limit on prepares is felt only by a statement that is new. */
        if (dice_percent(dice, author->has_just_limited ? 80 : 6))
            pooled_renew(author, pooled);
        author->has_just_limited = false;
        execution_draw(dice, pooled, step);
    }
}

struct script script_draw(unsigned seed, unsigned step_count, bool kills_links)
{
    struct author author = {.dice = {seed}, .kills_links = kills_links};
    author.lock_waits_left =
        installation()->is_mariadb ? step_count : seed % MYSQL_SEEDS_A_LOCK_WAIT == 0;
    for (size_t i = 0; i < POOL_SIZE; i++)
        pooled_renew(&author, &author.pool[i]);

    struct script script = {must_allocate(step_count * sizeof *script.steps), step_count,
                            kills_links};
    for (unsigned i = 0; i < step_count; i++) {
        struct step *step = &script.steps[i];
        do
            step_draw(&author, step);
        while (rules_exclude(step, kills_links));
        author.has_just_limited |= step->limit != LIMIT_LIFTED;
        step->number = i + 1;
    }
    return script;
}

void script_free(struct script *script)
{
    free(script->steps);
    *script = (struct script){0};
}
