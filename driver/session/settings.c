#include "session/settings.h"

static const struct {
    const char *value;
    const char *sql;
} isolations[] = {
    [ISOLATION_READ_UNCOMMITTED] = {"READ-UNCOMMITTED", "READ UNCOMMITTED"},
    [ISOLATION_READ_COMMITTED] = {"READ-COMMITTED", "READ COMMITTED"},
    [ISOLATION_REPEATABLE_READ] = {"REPEATABLE-READ", "REPEATABLE READ"},
    [ISOLATION_SERIALIZABLE] = {"SERIALIZABLE", "SERIALIZABLE"},
};

enum isolation isolation_from_text(struct span text)
{
    for (size_t i = ISOLATION_READ_UNCOMMITTED; i < COUNT_OF(isolations); i++) {
        if (span_is(text, isolations[i].value))
            return (enum isolation)i;
    }
    return ISOLATION_DEFAULT;
}

const char *isolation_sql(enum isolation isolation)
{
    return isolations[isolation].sql;
}

bool session_settings_set_database(struct session_settings *settings, struct span name)
{
    if (name.size >= DATABASE_NAME_SIZE || (name.size > 0 && memchr(name.data, '\0', name.size)))
        return false;
    if (name.size > 0)
        memmove(settings->database, name.data, name.size);
    settings->database[name.size] = '\0';
    return true;
}

bool session_settings_copy(struct session_settings *copy, const struct session_settings *settings)
{
    *copy = *settings;
    return variables_copy(&copy->variables, &settings->variables);
}
