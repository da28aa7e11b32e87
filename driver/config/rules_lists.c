/* The keys whose text has a syntax of its own. */
#include "config/rules.h"
#include "platform/pattern.h"

#include <stdlib.h>

enum {
    GALERA_STATE_MAX = 5,
    SQLSTATE_SIZE = 5,
    REGEX_MAX = 1024,
    REGEX_COPIES_MAX = 1024,
};

static bool is_alphanumeric(char letter)
{
    return ascii_is_digit(letter) || (ascii_lower(letter) >= 'a' && ascii_lower(letter) <= 'z');
}

/* Moves `tidy` into `field`, where empty text is NULL. */
static bool replace_text(char **field, struct buffer *tidy, struct report *report)
{
    if (!buffer_text(tidy))
        return report_add_no_memory(report);
    free(*field);
    *field = NULL;
    if (tidy->size > 0) {
        *field = tidy->data;
        *tidy = (struct buffer){0};
    }
    return true;
}

static bool read_galera_states(struct config *config, const struct choice *choice,
                               struct buffer *tidy, struct report *report)
{
    (void)tidy;
    struct span list = span_trim(span_of(choice->text)), item;
    while (span_next_item(&list, ',', &item)) {
        uint64_t state;
        if (!span_to_unsigned(span_trim(item), &state) || state > GALERA_STATE_MAX)
            return choice_refuse(choice, "states from 0 to 5, with commas; 4 is Synced", report);
        config->galera_allowed_states |= 1U << state;
    }
    return true;
}

static bool read_sqlstates(struct config *config, const struct choice *choice, struct buffer *tidy,
                           struct report *report)
{
    struct span list = span_trim(span_of(choice->text)), prefix;
    while (span_next_item(&list, ',', &prefix)) {
        prefix = span_trim(prefix);
        bool ok = prefix.size > 0 && prefix.size <= SQLSTATE_SIZE;
        if (tidy->size > 0)
            buffer_append_byte(tidy, ',');
        for (size_t i = 0; ok && i < prefix.size; i++) {
            char letter = prefix.data[i];
            ok = is_alphanumeric(letter);
            buffer_append_byte(tidy, (uint8_t)(letter >= 'a' ? letter - 'a' + 'A' : letter));
        }
        if (!ok)
            return choice_refuse(choice, "prefixes of 1 to 5 letters or digits, with commas",
                                 report);
    }
    return replace_text(&config->failover_sqlstates, tidy, report);
}

/* The larger bound of the {m,n} that starts at `*at`, which is left on its last digit or comma. */
static uint64_t take_repeat_count(const char **at)
{
    uint64_t most = 1;
    for (uint64_t bound = 0; ascii_is_digit((*at)[1]) || (*at)[1] == ',';) {
        char letter = *++*at;
        if (most <= REGEX_COPIES_MAX)
            bound = letter == ',' ? 0 : bound * 10 + (uint64_t)(letter - '0');
        most = bound > most ? bound : most;
    }
    return most;
}

/* Compiling copies an expression for each + and counted repeat, so nested ones can fill memory. */
static bool regex_is_bounded(const char *pattern)
{
    uint64_t copies = 1;
    for (const char *at = pattern; *at && copies <= REGEX_COPIES_MAX; at++) {
        if (*at == '\\' && at[1]) {
            at++;
        } else if (at > pattern && strchr("*+?{", *at) && strchr("*+?})", at[-1])) {
            copies *= 2;
        }
        if (*at == '{') {
            copies *= take_repeat_count(&at);
        }
    }
    return copies <= REGEX_COPIES_MAX && strlen(pattern) <= REGEX_MAX;
}

static bool read_regex(struct config *config, const struct choice *choice, struct buffer *tidy,
                       struct report *report)
{
    (void)tidy;
    enum pattern_check check = regex_is_bounded(choice->text)
                                   ? pattern_check(config->autocommit_statement_regex)
                                   : PATTERN_INVALID;
    if (check == PATTERN_NO_MEMORY)
        return report_add_no_memory(report);
    if (check == PATTERN_INVALID)
        return choice_refuse(choice,
                             "a POSIX extended regular expression of up to 1024 bytes, with few "
                             "nested or counted repeats",
                             report);
    return true;
}

/* Takes one assignment off `text`; false if it could be read as anything more than that. */
static bool take_assignment(struct span *text, struct span *assignment)
{
    char quote = 0;
    size_t depth = 0, size = 0;
    for (; size < text->size; size++) {
        char letter = text->data[size];
        struct span rest = {text->data + size, text->size - size};
        if (quote) {
            /* Where the string ends would depend on NO_BACKSLASH_ESCAPES. */
            if (letter == '\\' && rest.size > 1 && rest.data[1] == quote)
                return false;
            quote = (char)(letter == quote ? 0 : quote);
        } else if (strchr("'\"`", letter)) {
            quote = letter;
        } else if (letter == ';' || (letter == ',' && depth == 0)) {
            break;
        } else if (letter == '#' || span_starts_with(rest, "--") || span_starts_with(rest, "/*") ||
                   (letter == ')' && depth-- == 0)) {
            return false;
        } else if (letter == '(') {
            depth++;
        }
    }
    *assignment = span_trim((struct span){text->data, size});
    size += size < text->size ? 1 : 0;
    *text = (struct span){text->data + size, text->size - size};
    return !quote && depth == 0;
}

static bool is_session_variable(struct span name)
{
    for (size_t i = 0; i < name.size; i++) {
        if (!is_alphanumeric(name.data[i]) && !strchr("_.@$", name.data[i]))
            return false;
    }
    return name.size > 0 && !span_starts_with(name, "@@global.") &&
           !span_starts_with(name, "@@persist") && !span_is(name, "password");
}

static bool read_session_variables(struct config *config, const struct choice *choice,
                                   struct buffer *tidy, struct report *report)
{
    struct span list = span_of(choice->text), value, name;
    while (list.size > 0) {
        bool ok = take_assignment(&list, &value);
        if (ok && !span_next_item(&value, '=', &name))
            continue;
        if (!ok || !is_session_variable(span_trim(name)) || span_trim(value).size == 0)
            return choice_refuse(choice,
                                 "name=value pairs for the session, with commas between them and "
                                 "no comments; put a value that holds a comma in single quotes",
                                 report);
        buffer_append_format(tidy, "%s%.*s=%.*s", tidy->size > 0 ? "," : "",
                             SPAN_ARGS(span_trim(name)), SPAN_ARGS(span_trim(value)));
    }
    return replace_text(&config->session_variables, tidy, report);
}

static const struct {
    const char *key;
    bool (*read)(struct config *, const struct choice *, struct buffer *tidy, struct report *);
} list_readers[] = {
    {"galeraAllowedState", read_galera_states},
    {"loadBalanceSQLStateFailover", read_sqlstates},
    {"loadBalanceAutoCommitStatementRegex", read_regex},
    {"sessionVariables", read_session_variables},
};

bool rules_read_lists(struct config *config, const struct choices *choices, struct report *report)
{
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(list_readers); i++) {
        const struct choice *choice = choices_get(choices, list_readers[i].key);
        struct buffer tidy = {0};
        ok = !choice->text || list_readers[i].read(config, choice, &tidy, report);
        buffer_free(&tidy);
    }
    return ok;
}
