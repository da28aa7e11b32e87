#include "sql/functions.h"

#include "sql/lexer.h"

struct rewrite {
    const char *name;
    size_t argument_count;
    const char *first_argument; /* a keyword that it must be, or NULL */
    const char *pattern;        /* $1 to $3 stand for the arguments */
};

static const struct rewrite rewrites[] = {
    {"char", 1, NULL, "CHAR($1 USING latin1)"},
    {"length", 1, NULL, "CHAR_LENGTH(RTRIM($1))"},
    /* Mode 2 is the servers' default numbering, without its week 0. */
    {"week", 1, NULL, "WEEK($1, 2)"},
    {"user", 0, NULL, "LEFT(USER(), CHAR_LENGTH(USER()) - LOCATE('@', REVERSE(USER())))"},
    /* ODBC counts billionths of a second. */
    {"timestampadd", 3, "sql_tsi_frac_second", "TIMESTAMPADD(MICROSECOND, ($2) DIV 1000, $3)"},
    {"timestampdiff", 3, "sql_tsi_frac_second", "(TIMESTAMPDIFF(MICROSECOND, $2, $3) * 1000)"},
};

struct conversion {
    const char *type;
    const char *pattern;
    const char *sized_pattern; /* for "type(size)", where $2 is the parenthesis; or NULL */
};

/* DIV refuses a number past 64 bits, which a cast to SIGNED would wrap or clamp. */
#define TO_INTEGER "(CAST($1 AS DECIMAL(65)) DIV 1)", NULL
#define TO_DECIMAL "CAST($1 AS DECIMAL(65,30))", "CAST($1 AS DECIMAL$2)"
/* MySQL 5.7 cannot cast to DOUBLE. */
#define TO_DOUBLE "(($1) + 0E0)", NULL
#define TO_TEXT "CAST($1 AS CHAR)", "CAST($1 AS CHAR$2)"
#define TO_BYTES "CAST($1 AS BINARY)", NULL
#define TO_DATE "CAST($1 AS DATE)", NULL
#define TO_TIME "CAST($1 AS TIME)", "CAST($1 AS TIME$2)"
#define TO_TIMESTAMP "CAST($1 AS DATETIME(6))", "CAST($1 AS DATETIME$2)"

static const struct conversion conversions[] = {
    {"sql_bigint", TO_INTEGER},
    {"sql_integer", TO_INTEGER},
    {"sql_smallint", TO_INTEGER},
    {"sql_tinyint", TO_INTEGER},
    {"sql_bit", "(($1) <> 0)", NULL},
    {"sql_decimal", TO_DECIMAL},
    {"sql_numeric", TO_DECIMAL},
    {"sql_double", TO_DOUBLE},
    {"sql_float", TO_DOUBLE},
    {"sql_real", TO_DOUBLE},
    {"sql_char", TO_TEXT},
    {"sql_varchar", TO_TEXT},
    {"sql_longvarchar", TO_TEXT},
    {"sql_wchar", TO_TEXT},
    {"sql_wvarchar", TO_TEXT},
    {"sql_wlongvarchar", TO_TEXT},
    {"sql_binary", TO_BYTES},
    {"sql_varbinary", TO_BYTES},
    {"sql_longvarbinary", TO_BYTES},
    {"sql_date", TO_DATE},
    {"sql_type_date", TO_DATE},
    {"sql_time", TO_TIME},
    {"sql_type_time", TO_TIME},
    {"sql_timestamp", TO_TIMESTAMP},
    {"sql_type_timestamp", TO_TIMESTAMP},
};

/* Whether the argument is that keyword and nothing more. */
static bool argument_is(struct span argument, const char *word, struct sql_mode mode)
{
    struct sql_lexer lexer = sql_lexer_of(argument, mode);
    struct sql_token token = sql_lexer_next(&lexer);
    return sql_token_is(&token, word) && sql_lexer_next(&lexer).kind == TOKEN_END;
}

static const char *find_rewrite(const struct sql_call *call, const struct span *arguments,
                                struct sql_mode mode)
{
    for (const struct rewrite *entry = rewrites; entry < rewrites + COUNT_OF(rewrites); entry++) {
        if (entry->argument_count == call->argument_count && span_is(call->name, entry->name) &&
            (!entry->first_argument || argument_is(arguments[0], entry->first_argument, mode)))
            return entry->pattern;
    }
    return NULL;
}

/* Leaves in `type` only its size. A type that is not ODBC's has no pattern, and is the server's. */
static bool find_conversion(struct span *type, struct sql_mode mode, const char **pattern,
                            struct error *error)
{
    struct sql_lexer lexer = sql_lexer_of(*type, mode);
    struct sql_token name = sql_lexer_next(&lexer);
    if (name.kind != TOKEN_WORD || !span_starts_with(name.text, "sql_"))
        return true;
    struct span whole = span_trim(*type);
    *type = (struct span){lexer.next, (size_t)(lexer.end - lexer.next)};
    bool is_sized = sql_lexer_next(&lexer).kind != TOKEN_END;
    for (size_t i = 0; i < COUNT_OF(conversions) && !*pattern; i++) {
        if (span_is(name.text, conversions[i].type))
            *pattern = is_sized ? conversions[i].sized_pattern : conversions[i].pattern;
    }
    return *pattern ||
           error_set(error, "42000", "{fn CONVERT} cannot convert to %.*s", SPAN_ARGS(whole));
}

bool sql_call_rewrite(struct buffer *native, const struct sql_call *call, struct sql_mode mode,
                      struct error *error)
{
    if (native->failed || call->argument_count > SQL_CALL_MAX_ARGUMENTS)
        return true;
    struct span arguments[SQL_CALL_MAX_ARGUMENTS] = {{0}};
    for (size_t i = 0; i < call->argument_count; i++)
        arguments[i] = (struct span){native->data + call->separators[i] + 1,
                                     call->separators[i + 1] - call->separators[i] - 1};

    const char *pattern = find_rewrite(call, arguments, mode);
    if (call->argument_count == 2 && span_is(call->name, "convert") &&
        !find_conversion(&arguments[1], mode, &pattern, error))
        return false;
    if (!pattern)
        return true;

    struct buffer rewritten = {0};
    for (; *pattern; pattern++) {
        if (*pattern == '$')
            buffer_append_span(&rewritten, arguments[*++pattern - '1']);
        else
            buffer_append_byte(&rewritten, (uint8_t)*pattern);
    }
    native->size = call->start;
    native->failed = rewritten.failed;
    buffer_append_span(native, buffer_span(&rewritten));
    buffer_free(&rewritten);
    return true;
}
