#include "config/settings.h"

#include <stdlib.h>

enum {
    GROWTH_STEP = 16,
};

struct setting *settings_add(struct settings *settings, struct span name, struct span value,
                             struct error *error)
{
    if (settings->count == SETTINGS_MAX) {
        error_set(error, BAD_SETTING, "More than %d keys are given", SETTINGS_MAX);
        return NULL;
    }
    if (settings->count % GROWTH_STEP == 0) {
        struct setting *items =
            realloc(settings->items, (settings->count + GROWTH_STEP) * sizeof *items);
        if (!items) {
            error_set_no_memory(error);
            return NULL;
        }
        settings->items = items;
    }
    struct setting added = {span_copy(name), span_copy(value), key_find(name),
                            .place = (unsigned)settings->count + 1};
    if (!added.name || !added.value) {
        free(added.name);
        free(added.value);
        error_set_no_memory(error);
        return NULL;
    }
    settings->items[settings->count] = added;
    return &settings->items[settings->count++];
}

bool settings_add_copy(struct settings *settings, const struct setting *setting,
                       struct error *error)
{
    struct setting *added =
        settings_add(settings, span_of(setting->name), span_of(setting->value), error);
    if (added)
        added->hidden = setting->hidden;
    return added;
}

bool settings_add_pair(struct settings *settings, const char *pair, struct error *error)
{
    const char *equals = strchr(pair, '=');
    if (!equals || equals == pair)
        return error_set(error, BAD_SETTING, "Setting %zu is not KEY=value", settings->count + 1);
    struct span name = span_trim((struct span){pair, (size_t)(equals - pair)});
    return settings_add(settings, name, span_of(equals + 1), error);
}

const struct setting *settings_find(const struct settings *settings, const char *name)
{
    const struct key *key = key_find(span_of(name));
    for (size_t i = 0; key && i < settings->count; i++) {
        if (settings->items[i].key == key)
            return &settings->items[i];
    }
    return NULL;
}

void settings_free(struct settings *settings)
{
    for (size_t i = 0; i < settings->count; i++) {
        free(settings->items[i].name);
        free(settings->items[i].value);
    }
    free(settings->items);
    *settings = (struct settings){0};
}

bool value_read_braced(struct span *text, struct buffer *value)
{
    for (size_t i = 1; i < text->size; i++) {
        if (text->data[i] == '}' && (++i == text->size || text->data[i] != '}')) {
            *text = (struct span){text->data + i, text->size - i};
            return true;
        }
        buffer_append_byte(value, (uint8_t)text->data[i]);
    }
    return false;
}

void value_write_braced(struct buffer *out, struct span value)
{
    buffer_append_byte(out, '{');
    for (size_t i = 0; i < value.size; i++) {
        if (value.data[i] == '}')
            buffer_append_byte(out, '}');
        buffer_append_byte(out, (uint8_t)value.data[i]);
    }
    buffer_append_byte(out, '}');
}

/* With a space or a colon, it may be "PWD secret" that lost its =. */
bool setting_name_is_showable(const struct setting *setting)
{
    return !setting->hidden && value_is_showable(span_of(setting->name)) &&
           !strpbrk(setting->name, " :");
}

static bool ends_with(struct span text, const char *word)
{
    size_t size = strlen(word);
    return text.size >= size && span_is((struct span){text.data + text.size - size, size}, word);
}

bool value_runs_into_password(struct span text)
{
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != '=')
            continue;
        struct span name = {text.data, i};
        while (name.size > 0 && ascii_is_space(name.data[name.size - 1]))
            name.size--;
        if (ends_with(name, "1") || ends_with(name, "2") || ends_with(name, "3"))
            name.size--;
        if (ends_with(name, "pwd") || ends_with(name, "password"))
            return true;
    }
    return false;
}

void setting_write(struct buffer *out, const char *name, const char *value)
{
    struct span text = span_of(value);
    buffer_append_format(out, "%s=", name);
    if (text.size == 0 || span_trim(text).size != text.size || strpbrk(value, ";{}") ||
        value_runs_into_password(text))
        value_write_braced(out, text);
    else
        buffer_append_span(out, text);
    buffer_append_byte(out, ';');
}

/* Whether what comes next could be more of a password that was not quoted as it needed. */
static bool follows_secret(const struct settings *settings)
{
    if (settings->count == 0)
        return false;
    const struct setting *last = &settings->items[settings->count - 1];
    return last->key ? last->key->secret : last->hidden;
}

static bool refuse_attribute(const struct settings *settings, struct span name, const char *fault,
                             struct error *error)
{
    bool named = !follows_secret(settings) && key_find(name);
    if (key_find(name) && key_find(name)->secret)
        named = true;
    return error_set(error, BAD_SETTING,
                     "Attribute %zu of the connection string%s%.*s%s %s. Put a value that holds ; "
                     "or starts with { in braces, and write each } in it as }}",
                     settings->count + 1, named ? " (" : "", named ? (int)name.size : 0, name.data,
                     named ? ")" : "", fault);
}

/* Takes one attribute and its semicolon off `text`, which does not start with white space. */
static bool parse_attribute(struct settings *settings, struct span *text, struct buffer *unquoted,
                            struct error *error)
{
    struct span attribute = *text, name, value = {"", 0}, rest = *text;
    span_next_item(&rest, ';', &attribute);
    const char *equals = memchr(attribute.data, '=', attribute.size);
    if (!equals || equals == attribute.data)
        return refuse_attribute(settings, span_trim(attribute), "is not KEY=value", error);
    name = span_trim((struct span){text->data, (size_t)(equals - text->data)});
    *text = span_trim((struct span){equals + 1, (size_t)(text->data + text->size - equals - 1)});

    bool braced = text->size > 0 && text->data[0] == '{';
    buffer_clear(unquoted);
    if (braced && !value_read_braced(text, unquoted))
        return refuse_attribute(settings, name, "has a { that is never closed", error);
    span_next_item(text, ';', &value);
    value = span_trim(value);
    if (braced && value.size > 0)
        return refuse_attribute(settings, name, "goes on after its closing }", error);
    if (unquoted->failed)
        return error_set_no_memory(error);

    bool hidden = follows_secret(settings);
    struct setting *added =
        settings_add(settings, name, braced ? buffer_span(unquoted) : value, error);
    if (!added)
        return false;
    added->braced = braced;
    added->hidden = hidden;
    return true;
}

bool settings_parse(struct settings *settings, struct span text, struct error *error)
{
    if (text.size > CONNECTION_STRING_MAX)
        return error_set(error, BAD_SETTING, "The connection string is longer than %d bytes",
                         CONNECTION_STRING_MAX);
    /* Some applications give the size of their buffer as the length. */
    text.size = text.size > 0 ? strnlen(text.data, text.size) : 0;

    struct buffer unquoted = {0};
    bool ok = true;
    for (text = span_trim(text); ok && text.size > 0; text = span_trim(text)) {
        if (text.data[0] == ';')
            text = (struct span){text.data + 1, text.size - 1};
        else
            ok = parse_attribute(settings, &text, &unquoted, error);
    }
    buffer_free(&unquoted);
    return ok;
}
