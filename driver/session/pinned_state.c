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

static struct pin *find(const struct pinned_state *state, enum pin_kind kind, const char *name)
{
    for (size_t i = 0; name && i < state->count; i++) {
        if (state->named[i].kind == kind && strcmp(state->named[i].name, name) == 0)
            return &state->named[i];
    }
    return NULL;
}

static bool take_named(struct pinned_state *state, enum pin_kind kind, const char *name)
{
    struct pin *pin = find(state, kind, name);
    if (pin) {
        pin->count += kind == PIN_NAMED_LOCK;
        return true;
    }
    if (!name || state->count == PINNED_MAX_NAMES)
        return false;
    struct pin *named = realloc(state->named, (state->count + 1) * sizeof *named);
    if (!named)
        return false;
    state->named = named;
    char *copy = strdup(name);
    if (copy)
        named[state->count++] = (struct pin){kind, copy, 1};
    return copy != NULL;
}

static void remove_pin(struct pinned_state *state, struct pin *pin)
{
    free(pin->name);
    *pin = state->named[--state->count];
}

static void release(struct pinned_state *state, const struct pin_effect *effect, const char *name)
{
    if (effect->all) {
        state->unnamed &= ~(1U << effect->kind);
        for (size_t i = state->count; i-- > 0;) {
            if (state->named[i].kind == effect->kind)
                remove_pin(state, &state->named[i]);
        }
        return;
    }
    struct pin *pin = find(state, effect->kind, name);
    if (pin && --pin->count == 0)
        remove_pin(state, pin);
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

void pinned_state_apply(struct pinned_state *state, const struct sql_facts *facts,
                        const char *database, const struct wire_param *params, bool completed)
{
    struct buffer scratch = {0};
    for (size_t i = 0; i < facts->pin_count; i++) {
        const struct pin_effect *effect = &facts->pins[i];
        const char *name = full_name(&scratch, effect, database, params);
        if (!effect->releases && !take_named(state, effect->kind, name))
            state->unnamed |= 1U << effect->kind;
        else if (effect->releases && completed)
            release(state, effect, name);
    }
    buffer_free(&scratch);
}

static size_t count_named(const struct pinned_state *state, enum pin_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < state->count; i++)
        count += state->named[i].kind == kind;
    return count;
}

bool pinned_state_has(const struct pinned_state *state, enum pin_kind kind)
{
    return state->unnamed & 1U << kind || count_named(state, kind) > 0;
}

static void append(char text[PINNED_TEXT_SIZE], const char *separator, const char *prefix,
                   const char *word)
{
    size_t size = strlen(text);
    (void)snprintf(text + size, PINNED_TEXT_SIZE - size, "%s%s%s", size > 0 ? separator : "",
                   prefix, word);
}

static void describe_kind(const struct pinned_state *state, enum pin_kind kind,
                          char text[PINNED_TEXT_SIZE])
{
    if (!pinned_state_has(state, kind))
        return;
    append(text, ", ", "", kinds[kind].plural);

    size_t shown = 0;
    for (size_t i = 0; kinds[kind].name_prefix && i < state->count && shown < NAMES_SHOWN; i++) {
        /* A long name could crowd out a whole kind. */
        if (state->named[i].kind == kind && strlen(state->named[i].name) <= 32)
            append(text, shown++ == 0 ? " (" : ", ", kinds[kind].name_prefix, state->named[i].name);
    }
    if (shown > 0)
        append(text, "", "", shown < count_named(state, kind) ? ", ...)" : ")");
}

void pinned_state_describe(const struct pinned_state *state, char text[PINNED_TEXT_SIZE])
{
    text[0] = '\0';
    for (int kind = 0; kind < PIN_KIND_COUNT; kind++)
        describe_kind(state, (enum pin_kind)kind, text);
    if (state->unseen)
        append(text, ", ", "", "state that a routine, a trigger or a SET left in the session");
}

void pinned_state_free(struct pinned_state *state)
{
    for (size_t i = 0; i < state->count; i++)
        free(state->named[i].name);
    free(state->named);
    *state = (struct pinned_state){0};
}
