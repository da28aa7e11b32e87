#include "config/choices.h"

#include "config/jdbc_url.h"
#include "config/odbc_ini.h"
#include "config/option_files.h"
#include "config/url_session.h"
#include "platform/mutex.h"

#include <stdio.h>

const struct choice *choices_get(const struct choices *choices, const char *name)
{
    return &choices->of[key_find(span_of(name)) - key_table];
}

bool choices_given(const struct choices *choices, const char *name)
{
    return choices_get(choices, name)->source != SOURCE_NONE;
}

const struct settings *choices_url_settings(const struct choices *choices)
{
    for (enum source source = 0; source < SOURCE_COUNT; source++) {
        if (source_is_url(source) && choices->sources[source].count > 0)
            return &choices->sources[source];
    }
    return NULL;
}

bool choices_dsn_gives_password(const struct choices *choices)
{
    for (size_t i = 0; i < PASSWORD_KEY_COUNT; i++) {
        enum source source = choices_get(choices, password_keys[i])->source;
        if (source == SOURCE_DSN || source == SOURCE_DSN_URL)
            return true;
    }
    return false;
}

void choices_clear(struct choices *choices, const struct choice *choice)
{
    choices->of[choice - choices->of] = (struct choice){.name = choice->name};
}

bool choice_refuse(const struct choice *choice, const char *accepts, struct report *report)
{
    return value_refuse(choice->name, choice->text, choice->hidden, accepts, report);
}

static bool read_number(const struct key *key, struct choice *choice, struct report *report)
{
    if (!key_is_numeric(key) || !choice->text ||
        key_read_number(key, span_of(choice->text), &choice->number))
        return true;
    struct buffer accepts = {0};
    key_describe_values(key, span_of(choice->name), &accepts);
    if (buffer_text(&accepts))
        choice_refuse(choice, accepts.data, report);
    else
        report_add_no_memory(report);
    buffer_free(&accepts);
    return false;
}

static void describe_place(const struct choices *choices, const struct setting *setting,
                           enum source source, char place[ERROR_MESSAGE_SIZE])
{
    if (source == SOURCE_CALLER)
        (void)snprintf(place, ERROR_MESSAGE_SIZE, "attribute %u of the connection string",
                       setting->place);
    else if (source_is_url(source))
        (void)snprintf(place, ERROR_MESSAGE_SIZE, "property %u of the URL", setting->place);
    else
        (void)snprintf(place, ERROR_MESSAGE_SIZE, "line %u of %.900s", setting->place,
                       source == SOURCE_DRIVER ? choices->driver_path : choices->dsn_path);
}

static void warn_unknown(const struct setting *setting, const char *place, struct report *report)
{
    bool close;
    struct span nearest = key_nearest(span_of(setting->name), &close);
    if (setting_name_is_showable(setting))
        report_add(report, "01S00",
                   "Unknown key '%s' (%s) is ignored; the nearest known key is %.*s", setting->name,
                   place, SPAN_ARGS(nearest));
    else if (close)
        report_add(report, "01S00", "An unknown key (%s) is ignored; the nearest known key is %.*s",
                   place, SPAN_ARGS(nearest));
    else
        report_add(report, "01S00",
                   "An unknown key (%s) is ignored. It is not shown, as it may be part of a "
                   "password that needs quoting",
                   place);
}

/* Applications add "UID=;PWD=" for what their user left blank. */
static bool gives_value(const struct setting *setting)
{
    return setting->key && setting->key->kind != KEY_IGNORED &&
           (setting->value[0] || setting->braced);
}

static bool means_the_same(const struct choice *choice, const struct setting *setting)
{
    const struct key *key = setting->key;
    uint64_t number;
    if (!key_is_numeric(key) || !choice->text)
        return span_equals(span_of(choice->text), span_of(setting->value));
    return key_read_number(key, span_of(setting->value), &number) &&
           (int64_t)number * key_unit(key, span_of(setting->name)) ==
               (int64_t)choice->number * key_unit(key, span_of(choice->name));
}

static void warn_if_repeated(const struct choices *choices, const struct setting *setting,
                             enum source source, struct report *report)
{
    static const char *const names[SOURCE_COUNT] = {
        [SOURCE_CALLER] = "the connection string",
        [SOURCE_DSN] = "the DSN",
        [SOURCE_DRIVER] = "the driver's section",
    };
    const struct choice *choice = &choices->of[setting->key - key_table];
    if (!names[source] || choice->source != source || means_the_same(choice, setting))
        return;
    char place[ERROR_MESSAGE_SIZE];
    describe_place(choices, setting, source, place);
    report_add(report, "01S00", "%s (%s) is ignored, because %s has already set %s", setting->name,
               place, names[source], choice->name);
}

static bool offer_setting(struct choices *choices, const struct setting *setting,
                          enum source source, struct report *report)
{
    const struct key *key = setting->key;
    if (!key && !(source_is_url(source) && url_session_advice(setting->name))) {
        char place[ERROR_MESSAGE_SIZE];
        describe_place(choices, setting, source, place);
        warn_unknown(setting, place, report);
    }
    if (!key || !gives_value(setting))
        return true;
    warn_if_repeated(choices, setting, source, report);
    struct choice *choice = &choices->of[key - key_table];
    if (choice->source != SOURCE_NONE)
        return true;
    uint64_t unused;
    if (key->forgives && !key_read_number(key, span_of(setting->value), &unused)) {
        report_add(report, "01S00", "%s is ignored; it accepts true or false", setting->name);
        return true;
    }
    *choice = (struct choice){source, setting->name, setting->value[0] ? setting->value : NULL,
                              .braced = setting->braced, .hidden = setting->hidden};
    if (key->kind == KEY_UNSUPPORTED && choice->text)
        return report_add(report, BAD_SETTING, "%s is not supported. %s", setting->name,
                          key->meaning);
    return read_number(key, choice, report);
}

/* A bit that is set counts as its key, but gives way to that key from the same source. */
static void offer_option_bits(struct choices *choices, enum source source)
{
    const struct choice *option = choices_get(choices, "OPTION");
    for (size_t i = 0; option->source == source && i < key_count; i++) {
        if ((option->number & key_table[i].option_bit) && choices->of[i].source == SOURCE_NONE)
            choices->of[i] = (struct choice){source, key_table[i].name, "true", .number = 1};
    }
}

/* Needed to read the connection string, and so before any source has been offered. */
static struct behaviours foresee_behaviours(const struct choices *choices)
{
    const struct key *key = key_find(span_of("compatibility"));
    for (enum source source = SOURCE_CALLER; source > SOURCE_NONE; source--) {
        const struct settings *settings = &choices->sources[source];
        for (size_t i = 0; i < settings->count; i++) {
            uint64_t number;
            if (settings->items[i].key != key || !gives_value(&settings->items[i]))
                continue;
            bool is_known = key_read_number(key, span_of(settings->items[i].value), &number);
            return behaviours_of(is_known ? (enum compatibility)number : COMPATIBILITY_TURNOUT);
        }
    }
    return behaviours_of(COMPATIBILITY_TURNOUT);
}

/* The keys that have chosen the sources and their behaviours stay as they were first given. */
static bool is_given_again(const struct settings *settings, size_t index)
{
    const struct key *key = settings->items[index].key;
    for (size_t i = index + 1; key && i < settings->count; i++) {
        if (settings->items[i].key == key && gives_value(&settings->items[i]))
            return key != key_find(span_of("DSN")) && key != key_find(span_of("DRIVER")) &&
                   key != key_find(span_of("compatibility"));
    }
    return false;
}

static bool offer_source(struct choices *choices, enum source source, struct report *report)
{
    const struct settings *settings = &choices->sources[source];
    bool last_wins = source == SOURCE_CALLER && foresee_behaviours(choices).last_key_wins;
    for (size_t i = 0; i < settings->count; i++) {
        if (last_wins && is_given_again(settings, i))
            continue;
        if (!offer_setting(choices, &settings->items[i], source, report))
            return false;
    }
    offer_option_bits(choices, source);
    return true;
}

/* Offers `source`, and after it the URL that it gives. */
static bool offer_with_url(struct choices *choices, enum source source, enum source url_source,
                           struct report *report)
{
    if (!offer_source(choices, source, report))
        return false;
    const struct choice *url = choices_get(choices, "URL");
    if (url->source != source || !url->text)
        return true;
    struct error error;
    if (!jdbc_url_parse(&choices->sources[url_source], span_of(url->text), &choices->scheme,
                        &error))
        return report_add_error(report, &error);
    return offer_source(choices, url_source, report);
}

/* ODBC has whichever of DSN and DRIVER comes first win. */
static const char *dsn_to_load(const struct choices *choices)
{
    const struct settings *caller = &choices->sources[SOURCE_CALLER];
    const struct setting *dsn = settings_find(caller, "DSN");
    const struct setting *driver = settings_find(caller, "DRIVER");
    if (!dsn || (driver && (driver < dsn || !dsn->value[0])))
        return NULL;
    return dsn->value[0] ? dsn->value : "Default";
}

static struct choice default_of(const struct key *key, const char *text)
{
    struct choice choice = {.name = key->name, .text = text};
    if (text && key->kind != KEY_HOSTS)
        key_read_number(key, span_of(text), &choice.number);
    return choice;
}

/* Read once, and not at each connect. */
static struct choice defaults[KEY_TABLE_MAX];

static void read_defaults(void)
{
    for (size_t i = 0; i < key_count; i++)
        defaults[i] = default_of(&key_table[i], key_table[i].fallback);
}

static void fill_defaults(struct choices *choices)
{
    static struct once read;
    once_run(&read, read_defaults);
    for (size_t i = 0; i < key_count; i++) {
        const char *in_java = choices->scheme.is_mysql ? key_table[i].jdbc_fallback : NULL;
        if (!choices->of[i].text)
            choices->of[i] = in_java ? default_of(&key_table[i], in_java) : defaults[i];
    }
}

/* A DSN's own Driver line is the one that the driver manager follows. */
static bool load_sections(struct choices *choices, const char *dsn, struct error *error)
{
    if (dsn && !odbc_ini_load(&choices->sources[SOURCE_DSN], choices->manager, dsn,
                              choices->dsn_path, error))
        return false;
    const struct setting *driver = settings_find(&choices->sources[SOURCE_DSN], "DRIVER");
    if (!driver)
        driver = settings_find(&choices->sources[SOURCE_CALLER], "DRIVER");
    return !driver || !driver->value[0] ||
           odbc_ini_load_driver(&choices->sources[SOURCE_DRIVER], choices->manager, driver->value,
                                choices->driver_path, error);
}

/* The driver's section is weaker than the option files, but may be what asks for them. */
static bool uses_option_files(const struct choices *choices)
{
    const struct choice *choice = choices_get(choices, "USE_MYCNF");
    if (choice->source != SOURCE_NONE)
        return choice->number != 0;
    const struct key *key = &key_table[choice - choices->of];
    const struct setting *flag = settings_find(&choices->sources[SOURCE_DRIVER], key->name);
    const struct setting *bits = settings_find(&choices->sources[SOURCE_DRIVER], "OPTION");
    uint64_t number;
    if (flag)
        return key_read_number(key, span_of(flag->value), &number) && number != 0;
    return bits && !choices_given(choices, "OPTION") &&
           key_read_number(bits->key, span_of(bits->value), &number) && (number & key->option_bit);
}

bool choices_gather(struct choices *choices, struct report *report)
{
    struct error error;
    const char *dsn = dsn_to_load(choices);
    if (!load_sections(choices, dsn, &error))
        return report_add_error(report, &error);
    if (!offer_with_url(choices, SOURCE_CALLER, SOURCE_CALLER_URL, report) ||
        !offer_with_url(choices, SOURCE_DSN, SOURCE_DSN_URL, report))
        return false;
    if (uses_option_files(choices)) {
        if (!option_files_load(&choices->sources[SOURCE_OPTION_FILE], &error))
            return report_add_error(report, &error);
        if (!offer_source(choices, SOURCE_OPTION_FILE, report))
            return false;
    }
    if (!offer_with_url(choices, SOURCE_DRIVER, SOURCE_DRIVER_URL, report))
        return false;
    if (!dsn)
        choices_clear(choices, choices_get(choices, "DSN"));
    fill_defaults(choices);
    return true;
}

void choices_free(struct choices *choices)
{
    for (size_t i = 0; i < SOURCE_COUNT; i++)
        settings_free(&choices->sources[i]);
}
