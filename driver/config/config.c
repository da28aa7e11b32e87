#include "config/config.h"

#include "base/utf.h"
#include "config/rules.h"
#include "config/url_session.h"

#include <stdlib.h>

static bool holds_text(const struct key *key)
{
    return key->field_size > 0 && (key->kind == KEY_TEXT || key->kind == KEY_PATH);
}

static char *field_text(const struct config *config, const struct key *key)
{
    char *text;
    memcpy(&text, (const char *)config + key->field_offset, sizeof text);
    return text;
}

static bool store_field(struct config *config, const struct key *key, const struct choice *choice)
{
    union {
        char *text;
        bool flag;
        uint16_t port;
        unsigned count; /* enums too */
        int64_t duration;
    } value = {0};
    if (holds_text(key)) {
        value.text = choice->text ? strdup(choice->text) : NULL;
        if (choice->text && !value.text)
            return false;
    } else if (key->field_size == sizeof value.flag) {
        value.flag = choice->number != 0;
    } else if (key->field_size == sizeof value.port) {
        value.port = (uint16_t)choice->number;
    } else if (key->field_size == sizeof value.count) {
        value.count = (unsigned)choice->number;
    } else {
        value.duration = (int64_t)choice->number * key_unit(key, span_of(choice->name));
    }
    memcpy((char *)config + key->field_offset, &value, key->field_size);
    return true;
}

/* Leaves out unknown keys and the DSN's own values, above all its password. */
static bool store_connection_string(struct config *config, const struct settings *caller)
{
    struct buffer text = {0};
    for (size_t i = 0; i < caller->count; i++) {
        const struct setting *setting = &caller->items[i];
        if (setting->key && (setting->value[0] || setting->braced))
            setting_write(&text, setting->name, setting->value);
    }
    if (!buffer_text(&text)) {
        buffer_free(&text);
        return false;
    }
    config->connection_string = text.data;
    return true;
}

static bool is_utf8(const char *text)
{
    bool replaced = false;
    (void)utf8_utf16_length(span_of(text), &replaced);
    return !replaced;
}

/* Servers are told that text is UTF-8. A password is compared as bytes, and a path is bytes. */
static bool check_encoding(const struct choices *choices, struct report *report)
{
    for (size_t i = 0; i < key_count; i++) {
        const struct key *key = &key_table[i];
        if (key->kind == KEY_TEXT && key->field_size > 0 && !key->secret &&
            key->field_offset != offsetof(struct config, dsn) && !is_utf8(choices->of[i].text))
            return report_add(report, BAD_SETTING,
                              "%s is not UTF-8; if it comes from a file, save that file as UTF-8",
                              choices->of[i].name);
    }
    return true;
}

/* Servers and the system quote these in their errors, which would then show the password. */
static bool check_names_and_paths(const struct choices *choices, struct report *report)
{
    for (size_t i = 0; i < key_count; i++) {
        const struct choice *choice = &choices->of[i];
        if ((key_table[i].kind == KEY_PATH || key_table[i].quoted_in_errors) && !choice->braced &&
            value_runs_into_password(span_of(choice->text)))
            return report_add(report, BAD_SETTING,
                              "%s runs into a password. Keys have ; between them in a connection "
                              "string, and a line each in odbc.ini",
                              choice->name);
    }
    return true;
}

/* A sentence with a gap for the key's name. */
struct password_doubt {
    const char *before;
    const char *after;
};

static const struct password_doubt *password_doubt(const struct choice *password)
{
    static const struct password_doubt encoding = {
        "", " is not UTF-8; if it comes from a file, save that file as UTF-8"};
    static const struct password_doubt braces = {
        "The braces round ", " in odbc.ini were taken as quoting. If they belong to the password, "
                             "add another pair and double each } inside it"};
    static const struct password_doubt quotes = {
        "The quotes round ", " were taken as part of the password; only braces quote"};
    static const struct password_doubt comment = {
        "All of ", "'s line in odbc.ini was taken as the password; a comment needs a line of its "
                   "own"};
    struct span text = span_of(password->text);
    if (text.size == 0 || (password->source != SOURCE_DSN && password->source != SOURCE_CALLER))
        return NULL;
    if (!is_utf8(password->text))
        return &encoding;
    if (password->braced)
        return password->source == SOURCE_DSN ? &braces : NULL;
    if (text.size > 1 && strchr("\"'", text.data[0]) && text.data[text.size - 1] == text.data[0])
        return &quotes;
    if (password->source == SOURCE_DSN && (strstr(text.data, " #") || strstr(text.data, " ;")))
        return &comment;
    return NULL;
}

struct config *config_from_choices(struct choices *choices, struct report *report)
{
    if (!choices_gather(choices, report) || !check_encoding(choices, report) ||
        !check_names_and_paths(choices, report) || !rules_settle_rivals(choices, report))
        return NULL;
    struct config *config = calloc(1, sizeof *config);
    if (!config) {
        report_add_no_memory(report);
        return NULL;
    }
    atomic_init(&config->references, 1);
    for (size_t i = 0; i < PASSWORD_KEY_COUNT; i++)
        config->password_doubts[i] = password_doubt(choices_get(choices, password_keys[i]));
    bool ok = store_connection_string(config, &choices->sources[SOURCE_CALLER]);
    for (size_t i = 0; ok && i < key_count; i++)
        ok = store_field(config, &key_table[i], &choices->of[i]);
    config->log.dsn = config->dsn;
    if (!ok || report->out_of_memory)
        report_add_no_memory(report);
    else if (rules_read_lists(config, choices, report) &&
             rules_combine_keys(config, choices, report) &&
             url_session_read(config, choices_url_settings(choices), report))
        return config;
    config_release(config);
    return NULL;
}

/* `parsed` tells whether the caller's settings could be read into `choices`, which this frees. */
static struct config *finish_config(struct choices *choices, bool parsed, const struct error *error,
                                    struct report *report)
{
    struct config *config = parsed ? config_from_choices(choices, report) : NULL;
    if (!parsed)
        report_add_error(report, error);
    choices_free(choices);
    return config;
}

struct config *config_from_connection_string(enum driver_manager manager, struct span text,
                                             struct report *report)
{
    struct choices choices = {.manager = manager};
    struct error error;
    bool parsed = settings_parse(&choices.sources[SOURCE_CALLER], text, &error);
    return finish_config(&choices, parsed, &error, report);
}

struct config *config_from_dsn(enum driver_manager manager, struct span dsn, struct span user,
                               struct span password, struct report *report)
{
    struct choices choices = {.manager = manager};
    struct settings *caller = &choices.sources[SOURCE_CALLER];
    struct error error;
    bool parsed = settings_add(caller, span_of("DSN"), span_trim(dsn), &error) &&
                  settings_add(caller, span_of("UID"), user, &error) &&
                  settings_add(caller, span_of("PWD"), password, &error);
    return finish_config(&choices, parsed, &error, report);
}

void config_explain_refusal(const struct config *config, struct report *report)
{
    bool is_refused = false;
    for (size_t i = 0; i < report->count; i++)
        is_refused |= error_is(&report->records[i].error, "28");
    for (size_t i = 0; is_refused && i < PASSWORD_KEY_COUNT; i++) {
        const struct password_doubt *doubt = config->password_doubts[i];
        if (doubt)
            report_add(report, "28000", "%s%s%s", doubt->before, password_keys[i], doubt->after);
    }
}

struct config *config_retain(struct config *config)
{
    atomic_fetch_add(&config->references, 1);
    return config;
}

void config_release(struct config *config)
{
    if (!config || atomic_fetch_sub(&config->references, 1) != 1)
        return;
    for (size_t i = 0; i < key_count; i++) {
        if (holds_text(&key_table[i]))
            free(field_text(config, &key_table[i]));
    }
    host_list_free(&config->hosts);
    host_list_free(&config->affinity_order);
    free(config->connection_string);
    free(config);
}

static bool fields_equal(const struct config *left, const struct config *right,
                         const struct key *key)
{
    if (holds_text(key))
        return span_equals(span_of(field_text(left, key)), span_of(field_text(right, key)));
    return memcmp((const char *)left + key->field_offset, (const char *)right + key->field_offset,
                  key->field_size) == 0;
}

bool config_equals(const struct config *left, const struct config *right)
{
    for (size_t i = 0; i < key_count; i++) {
        if (!fields_equal(left, right, &key_table[i]))
            return false;
    }
    return left->galera_allowed_states == right->galera_allowed_states &&
           left->stores_results == right->stores_results &&
           left->link.tls.allows_proof == right->link.tls.allows_proof &&
           left->link.tls.ca_may_be_own == right->link.tls.ca_may_be_own &&
           memcmp(&left->url_session, &right->url_session, sizeof left->url_session) == 0 &&
           host_list_equals(&left->hosts, &right->hosts) &&
           host_list_equals(&left->affinity_order, &right->affinity_order);
}
