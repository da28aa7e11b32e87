/* turnout keys: the key table, for people. */
#include "command/output.h"
#include "config/keys.h"

static bool mentions(const struct key *key, const char *word)
{
    return strcasestr(key->name, word) || strcasestr(key->meaning, word) ||
           (key->aliases && strcasestr(key->aliases, word));
}

static void print_key(const struct key *key)
{
    static const char *const verdicts[] = {
        [KEY_IGNORED] = "ignored", [KEY_UNSUPPORTED] = "refused"};
    struct buffer values = {0};
    key_describe_values(key, span_of(key->name), &values);
    print_text(COLOUR_BOLD, key->name);
    printf(": %s", key_has_effect(key) ? text_of(&values) : verdicts[key->kind]);
    if (key->fallback)
        printf("; default %s", key->fallback);
    if (key->jdbc_fallback)
        printf(" (%s under a jdbc:mysql: URL)", key->jdbc_fallback);
    printf("\n    %s.\n", key->meaning);
    if (key->aliases)
        printf("    Also%s: %s\n", key->aliases_in_seconds ? ", in seconds" : "", key->aliases);
    if (key->option_bit)
        printf("    OPTION bit: %u\n", key->option_bit);
    buffer_free(&values);
}

enum status run_keys(const struct arguments *arguments)
{
    const char *word = arguments->count > 0 ? arguments->words[0] : "";
    bool any = false;
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        if (mentions(key, word)) {
            print_key(key);
            any = true;
        }
    }
    if (any)
        return STATUS_OK;
    bool close;
    struct span nearest = key_nearest(span_of(word), &close);
    return complain("No key mentions '%s'; the nearest is %.*s", word, SPAN_ARGS(nearest));
}
