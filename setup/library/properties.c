/* The fields that unixODBC's DSN editors show, from the key table. */
#include "config/keys.h"

#include <odbcinstext.h>
#include <stdio.h>
#include <stdlib.h>

/*
 * A list that starts with the empty choice. unixODBC frees only the array, and may unload this
 * library first, so the words lie in the same block.
 */
static char **list_choices(const struct key *key)
{
    size_t count = 0, bytes = 1;
    for (; key_word(key, count).size > 0; count++)
        bytes += key_word(key, count).size + 1;
    char **list = calloc(1, (count + 2) * sizeof *list + bytes);
    if (!list)
        return NULL;
    char *text = (char *)(list + count + 2);
    list[0] = text++;
    for (size_t i = 0; i < count; i++) {
        struct span word = key_word(key, i);
        list[i + 1] = memcpy(text, word.data, word.size);
        text += word.size + 1;
    }
    return list;
}

static char *help_of(const struct key *key)
{
    struct buffer help = {0};
    buffer_append_text(&help, key->meaning);
    if (key->fallback)
        buffer_append_format(&help, " (default: %s)", key->fallback);
    if (!buffer_text(&help))
        buffer_free(&help);
    return help.data;
}

/* The value stays empty: editors save every field, and a saved default would act as a choice. */
static bool fill_property(ODBCINSTPROPERTY *property, const struct key *key)
{
    (void)snprintf(property->szName, sizeof property->szName, "%s", key->name);
    property->pszHelp = help_of(key);
    property->nPromptType = ODBCINST_PROMPTTYPE_TEXTEDIT;
    if (key->secret) {
        property->nPromptType = ODBCINST_PROMPTTYPE_TEXTEDIT_PASSWORD;
    } else if (key->kind == KEY_PATH) {
        property->nPromptType = ODBCINST_PROMPTTYPE_FILENAME;
    } else if (key->kind == KEY_FLAG || key->kind == KEY_WORD) {
        property->aPromptData = list_choices(key);
        if (!property->aPromptData)
            return false;
        property->nPromptType = ODBCINST_PROMPTTYPE_LISTBOX;
    }
    return property->pszHelp != NULL;
}

/* unixODBC has added the name, the description and the driver itself. */
static bool is_offered(const struct key *key)
{
    struct span name = span_of(key->name);
    return key_has_effect(key) && !span_is(name, "DSN") && !span_is(name, "DRIVER") &&
           !span_is(name, "DESCRIPTION");
}

int INSTAPI ODBCINSTGetProperties(HODBCINSTPROPERTY last)
{
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        if (!is_offered(key))
            continue;
        last->pNext = calloc(1, sizeof *last);
        last = last->pNext;
        if (!last || !fill_property(last, key))
            return ODBCINST_ERROR;
    }
    return ODBCINST_SUCCESS;
}
