#include "trace.h"

#include <stdio.h>

enum {
    SHOWN_BEFORE = 60,
    SHOWN_IN_ALL = 160,
};

static void value_print(const struct value *value)
{
    printf("%s ", value->type->name);
    if (value->is_null)
        printf("NULL");
    else
        printf(value->type->family & FAMILY_NUMBERS ? "%s" : "'%s'", value->sample);
    if (!value->is_null && value->repeats > 1)
        printf(" x %u", value->repeats);
}

static void execution_print(const struct step *step)
{
    static const char *const ways[] = {"direct", "prepared", "described"};
    printf("handle %u, %s%s%s", step->handle, ways[step->way],
           step->has_statuses ? ", with statuses" : "", step->sends_late ? ", SQLPutData" : "");
    if (step->pause_after > 0)
        printf(", pausing after row %u", step->pause_after);
    printf(": %s\n", step->statement.sql);
    for (unsigned row = 0; step->statement.marker_count > 0 && row < step->row_count; row++) {
        for (unsigned marker = 0; marker < step->statement.marker_count; marker++) {
            printf(marker == 0 ? "          " : ", ");
            value_print(&step->values[row][marker]);
        }
        printf("\n");
    }
}

static void step_print(const struct step *step)
{
    static const char *const limits[] = {"lifted", "reached", "0"};
    printf("  %4u  ", step->number);
    switch (step->kind) {
    case STEP_EXECUTE:
        execution_print(step);
        break;
    case STEP_READ_ON:
        printf("handle %u reads on\n", step->handle);
        break;
    case STEP_FREE_HANDLE:
        printf("handle %u is freed\n", step->handle);
        break;
    case STEP_END_TRANSACTION:
        printf("SQLEndTran %s\n", step->is_on ? "commits" : "rolls back");
        break;
    case STEP_AUTOCOMMIT:
        printf("SQL_ATTR_AUTOCOMMIT is %s\n", step->is_on ? "on" : "off");
        break;
    case STEP_LIMIT_PREPARES:
        printf("max_prepared_stmt_count is %s\n", limits[step->limit]);
        break;
    case STEP_KILL_LINK:
        printf("the link is killed\n");
        break;
    }
}

static void side_print(const char *name, const char *text, size_t from, const char *message)
{
    printf("  %-8s%s%.*s%s\n", name, from > 0 ? "..." : "", SHOWN_IN_ALL, text + from,
           strlen(text + from) > SHOWN_IN_ALL ? "..." : "");
    if (*message)
        printf("          %s\n", message);
}

void trace_print(const struct script *script, const struct disagreement *disagreement)
{
    for (unsigned i = 0; i < script->count && script->steps[i].number <= disagreement->step; i++)
        step_print(&script->steps[i]);
    size_t same = 0;
    while (disagreement->driven[same] == disagreement->twin[same])
        same++;
    size_t from = same > SHOWN_BEFORE ? same - SHOWN_BEFORE : 0;
    side_print("driver", disagreement->driven, from, disagreement->driven_message);
    side_print("twin", disagreement->twin, from, disagreement->twin_message);
}
