#include "rules.h"

#include "support/installation.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    ROWS_THAT_GO_TOGETHER = 9
};

/* Rows that go together can leave gaps in AUTO_INCREMENT keys: see docs/limits.md. */
static bool leaves_key_gaps(const struct step *step)
{
    return step->row_count >= ROWS_THAT_GO_TOGETHER && statement_has(&step->statement, "serial");
}

static bool has_value(const struct step *step, bool (*is_such)(const struct value *value))
{
    for (unsigned row = 0; row < step->row_count; row++)
        for (unsigned marker = 0; marker < step->statement.marker_count; marker++)
            if (is_such(&step->values[row][marker]))
                return true;
    return false;
}

static bool is_small_unsigned(const struct value *value)
{
    return !value->is_null && value->type->c_type == SQL_C_UBIGINT &&
           strtoull(value->sample, NULL, 10) <= INT64_MAX;
}

/* A marker bound as SQL_C_UBIGINT makes arithmetic unsigned. The literal 1 is signed. */
static bool has_unsigned_arithmetic(const struct step *step)
{
    static const char *const operations[] = {"+ ?", "- ?", "* ?", "DIV ?",
                                             "? +", "? -", "? *", "? DIV"};
    for (size_t i = 0; i < COUNT_OF(operations); i++)
        if (statement_has(&step->statement, operations[i]))
            return !rules_allow_fresh(step) && has_value(step, is_small_unsigned);
    return false;
}

/* MariaDB then leaves a marker its old collation, and refuses to compare it with a literal. */
static bool sets_connection_collation(const struct step *step)
{
    return statement_starts(&step->statement, "SET collation_connection");
}

static bool has_top_bit(const struct value *value)
{
    return value_family(value) == FAMILY_INTEGER && strtoull(value->sample, NULL, 10) > INT64_MAX;
}

/* MariaDB makes the result a DECIMAL, with the scale that an earlier execution's value left. */
static bool negates_to_decimal(const struct step *step)
{
    const struct statement *statement = &step->statement;
    return (statement_has(statement, "SELECT - ?") || statement_has(statement, ", - ?")) &&
           has_value(step, has_top_bit);
}

static bool is_temporal(const struct value *value)
{
    return value_family(value) & FAMILY_TEMPORALS;
}

static bool is_number(const struct value *value)
{
    return value_family(value) & FAMILY_NUMBERS;
}

/*
 * From any client, MySQL 9.7.4 crashes on a prepared DATEDIFF(column, ?) that is given 0, and sends
 * stray bytes after the value of a prepared CAST(? AS BINARY) that is given a time.
 */
static bool meets_server_fault(const struct step *step)
{
    const struct statement *statement = &step->statement;
    return rules_allow_fresh(step) &&
           ((statement_has(statement, "DATEDIFF") && has_value(step, is_number)) ||
            (statement_has(statement, "AS BINARY") && has_value(step, is_temporal)));
}

static bool is_misfit_argument(const struct value *value)
{
    return value->wish != WISH_TEXT && (is_temporal(value) || value->type->is_long);
}

/* A CALL keeps its markers, and MySQL makes a number of a time or a long string in its own way. */
static bool has_misfit_argument(const struct step *step)
{
    return statement_starts(&step->statement, "CALL") && has_value(step, is_misfit_argument);
}

static bool is_unquoted_misfit(const struct value *value)
{
    bool is_unquoted = value_family(value) == FAMILY_BYTES ? !installation()->is_mysql8
                                                           : strchr(value->sample, '\\') != NULL;
    return is_unquoted && value->wish != WISH_TEXT && value->wish != WISH_BYTES;
}

/* The grammar stores its expressions as text, in the column x. */
static bool stores_expression(const struct statement *statement)
{
    return (statement_has(statement, "SET x = ") && !statement_has(statement, "x = ? WHERE")) ||
           (statement_has(statement, "(id, x)") && !statement_has(statement, "VALUES (?, ?)"));
}

/*
 * In strict mode MySQL refuses a write that uses a quoted string as a number when it is none.
 * It lets a marker or an expression pass. The driver writes text with a backslash as an expression,
 * and leaves bytes to their marker on MySQL 5.7.
 */
static bool uses_unquoted_misfit(const struct step *step)
{
    const struct statement *statement = &step->statement;
    return !statement_starts(statement, "SELECT") &&
           (statement_has(statement, "WHERE") || stores_expression(statement)) &&
           has_value(step, is_unquoted_misfit);
}

static bool is_padded(const struct value *value)
{
    return value_family(value) & (FAMILY_DECIMAL | FAMILY_TIME | FAMILY_TIMESTAMP | FAMILY_NULL);
}

/* A NULL, or a value of the type that MySQL expects, keeps its marker and that one's scale. */
static bool stores_padded_fraction(const struct step *step)
{
    return stores_expression(&step->statement) && has_value(step, is_padded);
}

static bool is_outside_latin1(const struct value *value)
{
    return strcmp(value->sample, "😀") == 0;
}

/* MySQL refuses such a value for a marker with 3988, even where it stores ? for the literal. */
static bool has_unconvertible_text(const struct step *step)
{
    const struct statement *statement = &step->statement;
    bool names_latin1 = statement_has(statement, " c ") || statement_has(statement, " c)") ||
                        statement_has(statement, "(c");
    return names_latin1 && !rules_allow_fresh(step) && has_value(step, is_outside_latin1);
}

static bool goes_in_hexadecimal(const struct value *value)
{
    return value_family(value) == FAMILY_TEXT && value->repeats > 1 && strchr(value->sample, '\\');
}

/*
 * When the driver writes such text into the SQL, it loses the session's collation, which matters
 * where no column has a say: see docs/limits.md.
 */
static bool loses_collation(const struct step *step)
{
    const struct statement *statement = &step->statement;
    bool has_no_column = statement_starts(statement, "SELECT")
                             ? !statement_has(statement, "FROM")
                             : statement_has(statement, "(id, x)") && stores_expression(statement);
    return has_no_column && has_value(step, goes_in_hexadecimal);
}

/* libmariadb refuses the width that MySQL 5.7 gives a decimal user variable in a binary row. */
static bool defeats_second_oracle(const struct step *step)
{
    return rules_allow_fresh(step) && statement_has(&step->statement, ", @");
}

/* The driver reports the loss of these with their link: see docs/replay-and-fresh-reads.md. */
static bool cannot_be_replayed(const struct step *step)
{
    const struct statement *statement = &step->statement;
    return statement_has(statement, "@x") || statement_has(statement, "@y") ||
           statement_has(statement, "serial") || statement_starts(statement, "CALL");
}

/* On MySQL 5.7 a BEGIN inside it stays read-only, which the same BEGIN on a new link is not. */
static bool starts_read_only(const struct step *step)
{
    return statement_has(&step->statement, "READ ONLY");
}

/* A command is replayed in the protocol that it first had, so the server must still prepare it. */
static bool limits_prepares(const struct step *step)
{
    return step->kind == STEP_LIMIT_PREPARES;
}

/* Rows that went together and were undone for a warning end replay: see docs/limits.md. */
bool rules_end_replay(const struct step *step, const struct outcome *twin)
{
    return step->row_count >= ROWS_THAT_GO_TOGETHER && twin->has_warnings;
}

/* Only a query can be run on the twin both ways. */
bool rules_allow_fresh(const struct step *step)
{
    return !installation()->is_mariadb && step->statement.marker_count > 0 &&
           statement_starts(&step->statement, "SELECT");
}

enum scope {
    ON_MARIADB = 1 << 0,
    ON_MYSQL_5 = 1 << 1,
    ON_MYSQL_8 = 1 << 2, /* and later */
    WITH_KILLS = 1 << 3,
    WITH_KILLS_ON_MYSQL_5 = 1 << 4,
    ON_MYSQL = ON_MYSQL_5 | ON_MYSQL_8,
    EVERYWHERE = ON_MARIADB | ON_MYSQL,
};

/* Each rule's reason stands at its function. */
static struct rule {
    const char *name;
    unsigned scope;
    bool (*excludes)(const struct step *step);
    unsigned long count;
} rules[] = {
    {"key-gaps", EVERYWHERE, leaves_key_gaps, 0},
    {"unsigned-arithmetic", EVERYWHERE, has_unsigned_arithmetic, 0},
    {"hex-collation", EVERYWHERE, loses_collation, 0},
    {"marker-collation", ON_MARIADB, sets_connection_collation, 0},
    {"negated-marker", ON_MARIADB, negates_to_decimal, 0},
    {"server-fault", ON_MYSQL_8, meets_server_fault, 0},
    {"call-arguments", ON_MYSQL, has_misfit_argument, 0},
    {"unquoted-misfit", ON_MYSQL, uses_unquoted_misfit, 0},
    {"padded-fraction", ON_MYSQL_8, stores_padded_fraction, 0},
    {"unconvertible-text", ON_MYSQL_8, has_unconvertible_text, 0},
    {"selected-variable", ON_MYSQL_5, defeats_second_oracle, 0},
    {"not-replayed", WITH_KILLS, cannot_be_replayed, 0},
    {"inherited-read-only", WITH_KILLS_ON_MYSQL_5, starts_read_only, 0},
    {"limit-in-replay", WITH_KILLS, limits_prepares, 0},
};

bool rules_exclude(const struct step *step, bool kills_links)
{
    unsigned scope = installation()->is_mariadb  ? ON_MARIADB
                     : installation()->is_mysql8 ? ON_MYSQL_8
                                                 : ON_MYSQL_5;
    if (kills_links)
        scope |= scope == ON_MYSQL_5 ? WITH_KILLS | WITH_KILLS_ON_MYSQL_5 : WITH_KILLS;
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (rules[i].scope & scope && rules[i].excludes(step)) {
            rules[i].count++;
            return true;
        }
    }
    return false;
}

void rules_report(void)
{
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].count > 0)
            printf("Rule %s excluded %lu steps.\n", rules[i].name, rules[i].count);
}
