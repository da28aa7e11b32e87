#include "session/pinned_state.h"

#include "base/buffer.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    NAMES_SHOWN = 3
};

/* A lock's name may be a parameter's value, which no message or log repeats. */
static const struct {
    const char *plural;
    const char *name_prefix; /* NULL to show no names */
} kinds[PIN_KIND_COUNT] = {
    [PIN_TEMPORARY_TABLE] = {"temporary tables", ""},
    [PIN_USER_VARIABLE] = {"user variables", "@"},
    [PIN_TABLE_LOCK] = {"table locks", NULL},
    [PIN_NAMED_LOCK] = {"named locks", NULL},
    [PIN_PREPARED_STATEMENT] = {"statements made with PREPARE", ""},
    [PIN_XA_TRANSACTION] = {"XA transaction", NULL},
    [PIN_ROLE] = {"role", NULL},
};

static struct hold *find(const struct holds *holds, enum pin_kind kind, const char *name)
{
    for (size_t i = 0; name && i < holds->count; i++) {
        if (holds->named[i].kind == kind && strcmp(holds->named[i].name, name) == 0)
            return &holds->named[i];
    }
    return NULL;
}

static bool take_named(struct holds *holds, enum pin_kind kind, const char *name)
{
    struct hold *hold = find(holds, kind, name);
    if (hold) {
        hold->count += kind == PIN_NAMED_LOCK;
        return true;
    }
    if (!name || holds->count == HOLDS_MAX_NAMES)
        return false;
    struct hold *named = realloc(holds->named, (holds->count + 1) * sizeof *named);
    if (!named)
        return false;
    holds->named = named;
    char *copy = strdup(name);
    if (copy)
        named[holds->count++] = (struct hold){kind, copy, 1};
    return copy != NULL;
}

static void remove_hold(struct holds *holds, struct hold *hold)
{
    free(hold->name);
    *hold = holds->named[--holds->count];
}

static void release(struct holds *holds, const struct pin_effect *effect, const char *name)
{
    if (effect->all) {
        holds->unnamed &= ~(1U << effect->kind);
        for (size_t i = holds->count; i-- > 0;) {
            if (holds->named[i].kind == effect->kind)
                remove_hold(holds, &holds->named[i]);
        }
        return;
    }
    struct hold *hold = find(holds, effect->kind, name);
    if (hold && --hold->count == 0)
        remove_hold(holds, hold);
}

static const char *full_name(struct buffer *name, const struct pin_effect *effect,
                             const char *database, const struct wire_param *params)
{
    buffer_clear(name);
    if (effect->marker > 0) {
        const struct wire_param *param = params ? &params[effect->marker - 1] : NULL;
        if (!param || param->type != WIRE_TYPE_VAR_STRING || !param->value.data)
            return NULL;
        buffer_append_span(name, param->value);
        return buffer_text(name);
    }
    if (!effect->name || effect->kind != PIN_TEMPORARY_TABLE || strchr(effect->name, '.'))
        return effect->name;
    buffer_append_format(name, "%s.%s", database, effect->name);
    return buffer_text(name);
}

void holds_apply(struct holds *holds, const struct sql_facts *facts, const char *database,
                 const struct wire_param *params, bool completed)
{
    struct buffer scratch = {0};
    for (size_t i = 0; i < facts->pin_count; i++) {
        const struct pin_effect *effect = &facts->pins[i];
        const char *name = full_name(&scratch, effect, database, params);
        if (!effect->releases && !take_named(holds, effect->kind, name))
            holds->unnamed |= 1U << effect->kind;
        else if (effect->releases && completed)
            release(holds, effect, name);
    }
    buffer_free(&scratch);
}

static size_t count_named(const struct holds *holds, enum pin_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < holds->count; i++)
        count += holds->named[i].kind == kind;
    return count;
}

bool holds_have(const struct holds *holds, enum pin_kind kind)
{
    return holds->unnamed & 1U << kind || count_named(holds, kind) > 0;
}

static void append(char text[HOLDS_TEXT_SIZE], const char *separator, const char *prefix,
                   const char *word)
{
    size_t size = strlen(text);
    (void)snprintf(text + size, HOLDS_TEXT_SIZE - size, "%s%s%s", size > 0 ? separator : "", prefix,
                   word);
}

static void describe_kind(const struct holds *holds, enum pin_kind kind, char text[HOLDS_TEXT_SIZE])
{
    if (!holds_have(holds, kind))
        return;
    append(text, ", ", "", kinds[kind].plural);

    size_t shown = 0;
    for (size_t i = 0; kinds[kind].name_prefix && i < holds->count && shown < NAMES_SHOWN; i++) {
        /* A long name could crowd out a whole kind. */
        if (holds->named[i].kind == kind && strlen(holds->named[i].name) <= 32)
            append(text, shown++ == 0 ? " (" : ", ", kinds[kind].name_prefix, holds->named[i].name);
    }
    if (shown > 0)
        append(text, "", "", shown < count_named(holds, kind) ? ", ...)" : ")");
}

void holds_describe(const struct holds *holds, char text[HOLDS_TEXT_SIZE])
{
    text[0] = '\0';
    for (int kind = 0; kind < PIN_KIND_COUNT; kind++)
        describe_kind(holds, (enum pin_kind)kind, text);
    if (holds->unseen)
        append(text, ", ", "", "state that a routine, a trigger or a SET left in the session");
}

void holds_free(struct holds *holds)
{
    for (size_t i = 0; i < holds->count; i++)
        free(holds->named[i].name);
    free(holds->named);
    *holds = (struct holds){0};
}
