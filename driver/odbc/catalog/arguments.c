/* Catalog arguments, turned into a query's conditions. */
#include "odbc/catalog/lookup.h"

#include "base/utf.h"
#include "sql/lexer.h"
#include "wire/literal.h"

enum {
    NAME_MAX_CHARACTERS = 64,
    MYSQL_WITH_DATA_DICTIONARY = 80000,
    LIKE_ESCAPE = '!', /* unlike a backslash, it means the same in every sql_mode */
};

/* An argument in the two forms that the server needs. */
struct match {
    struct buffer name; /* meaningless if there is a wildcard */
    struct buffer like;
    bool has_wildcard;
};

static bool is_wildcard(char letter)
{
    return letter == '%' || letter == '_';
}

enum reading {
    READ_AS_NAME,
    READ_AS_PATTERN, /* a backslash that escapes nothing is itself, as in a name nobody escaped */
    READ_ALL_ESCAPES,
};

static void read_match(struct match *match, struct span text, enum reading reading)
{
    bool is_pattern = reading != READ_AS_NAME;
    for (size_t i = 0; i < text.size; i++) {
        char letter = text.data[i];
        if (is_pattern && is_wildcard(letter)) {
            match->has_wildcard = true;
            buffer_append_byte(&match->like, (uint8_t)letter);
            continue;
        }
        if (is_pattern && letter == '\\' && i + 1 < text.size &&
            (reading == READ_ALL_ESCAPES || is_wildcard(text.data[i + 1]) ||
             text.data[i + 1] == '\\'))
            letter = text.data[++i];
        if (is_wildcard(letter) || letter == LIKE_ESCAPE)
            buffer_append_byte(&match->like, LIKE_ESCAPE);
        buffer_append_byte(&match->like, (uint8_t)letter);
        buffer_append_byte(&match->name, (uint8_t)letter);
    }
}

/* The servers refuse to compare with what no name can be, rather than find nothing. */
static bool can_match(const struct match *match)
{
    struct span name = buffer_span(&match->name);
    bool is_malformed = false;
    for (struct span rest = name; rest.size > 0;) {
        uint32_t character = utf8_take(&rest, &is_malformed);
        if (is_malformed || character == 0 || character > UINT16_MAX)
            return false;
    }
    return utf8_count(name) <= NAME_MAX_CHARACTERS &&
           (match->has_wildcard || (name.size > 0 && name.data[name.size - 1] != ' '));
}

/* The comparison that lets the server go straight to a table. It may ignore case and accents. */
static void append_seek(struct buffer *sql, const char *column, const struct match *match)
{
    buffer_append_format(sql, " AND %s %s ", column, match->has_wildcard ? "LIKE" : "=");
    wire_literal_append_hex(sql, buffer_span(match->has_wildcard ? &match->like : &match->name),
                            "utf8mb3");
    if (match->has_wildcard)
        buffer_append_format(sql, " ESCAPE '%c'", LIKE_ESCAPE);
}

static void append_comparison(struct buffer *sql, const char *column, const struct match *match,
                              bool any_case)
{
    const char *fold = any_case ? "LOWER" : "";
    buffer_append_format(sql, " AND %s(CONVERT(%s USING utf8mb4)) COLLATE utf8mb4_bin LIKE %s(",
                         fold, column, fold);
    wire_literal_append_hex(sql, buffer_span(&match->like), "utf8mb4");
    buffer_append_format(sql, ") ESCAPE '%c'", LIKE_ESCAPE);
}

struct comparison {
    const char *column;
    enum reading reading;
    bool any_case;
    bool may_seek;
};

static void append_match(struct buffer *sql, struct span text, struct comparison how)
{
    struct match match = {0};
    read_match(&match, text, how.reading);
    sql->failed |= match.name.failed || match.like.failed;
    if (can_match(&match)) {
        if (how.may_seek)
            append_seek(sql, how.column, &match);
        append_comparison(sql, how.column, &match, how.any_case);
    } else {
        buffer_append_text(sql, " AND FALSE");
    }
    buffer_free(&match.name);
    buffer_free(&match.like);
}

static void add_match(struct lookup *lookup, const char *column, struct span text, unsigned traits,
                      bool may_loosen)
{
    const struct wire_server *server = &cluster_traits(lookup->context->cluster)->server;
    struct comparison how = {
        .column = column,
        .reading = traits & ARGUMENT_PATTERN ? READ_AS_PATTERN : READ_AS_NAME,
        .any_case = (traits & ARGUMENT_ANY_CASE) || lookup->any_case ||
                    cluster_traits(lookup->context->cluster)->table_name_case != 0,
        /* MySQL 8 finds information_schema's tables in any case, but lists them like any others. */
        .may_seek =
            !lookup->any_case || server->is_mariadb || server->version < MYSQL_WITH_DATA_DICTIONARY,
    };
    append_match(&lookup->conditions, text, how);
    if (how.reading == READ_AS_PATTERN)
        how.reading = READ_ALL_ESCAPES;
    how.may_seek &= how.any_case || !may_loosen;
    how.any_case |= may_loosen;
    append_match(&lookup->loose_conditions, text, how);
}

/* Under SQL_ATTR_METADATA_ID. */
static void add_identifier(struct lookup *lookup, const char *column, struct span text,
                           unsigned traits)
{
    static const struct sql_mode mode = {.ansi_quotes = true};
    text = span_trim(text);
    struct sql_token token = {.text = text, .kind = TOKEN_QUOTED_NAME};
    bool is_quoted = text.size >= 2 && (text.data[0] == '`' || text.data[0] == '"') &&
                     text.data[text.size - 1] == text.data[0];
    struct buffer name = {0};
    if (is_quoted)
        sql_token_append_value(&name, &token, mode);
    lookup->conditions.failed |= name.failed;
    add_match(lookup, column, is_quoted ? buffer_span(&name) : text, traits & ARGUMENT_ANY_CASE,
              !is_quoted);
    buffer_free(&name);
}

static void refuse(struct lookup *lookup, const char *sqlstate, const char *message)
{
    if (!lookup->failed)
        (void)report_add(lookup->context->call->report, sqlstate, "%s", message);
    lookup->failed = true;
}

static bool matches_all(const struct lookup *lookup, struct span argument, unsigned traits)
{
    bool empty_is_any = (traits & ARGUMENT_EMPTY_IS_ANY) ||
                        lookup->context->config->behaviours.empty_name_matches_all;
    return (traits & ARGUMENT_PATTERN) &&
           (span_is(argument, "%") || (argument.size == 0 && empty_is_any));
}

void lookup_name(struct lookup *lookup, const char *column, struct span argument, unsigned traits)
{
    bool is_identifier = lookup->context->metadata_id && !(traits & ARGUMENT_VERBATIM);
    if (!argument.data && is_identifier)
        refuse(lookup, "HY009", "With SQL_ATTR_METADATA_ID on, no name may be a null pointer");
    else if (!argument.data && (traits & ARGUMENT_REQUIRED))
        refuse(lookup, "HY009", "The table's name may not be a null pointer");
    else if (is_identifier)
        add_identifier(lookup, column, argument, traits);
    else if (argument.data && !matches_all(lookup, argument, traits))
        add_match(lookup, column, argument, traits, false);
}

static bool reads_as(struct lookup *lookup, struct span pattern, enum reading reading,
                     struct span name)
{
    struct match match = {0};
    read_match(&match, pattern, reading);
    lookup->conditions.failed |= match.name.failed;
    bool is_same = !match.has_wildcard && span_equals(buffer_span(&match.name), name);
    buffer_free(&match.name);
    buffer_free(&match.like);
    return is_same;
}

/* Whether `pattern` is `name` with escapes. */
static bool spells(struct lookup *lookup, struct span pattern, struct span name)
{
    return reads_as(lookup, pattern, READ_AS_PATTERN, name) ||
           reads_as(lookup, pattern, READ_ALL_ESCAPES, name);
}

/* There are no schemas, but many applications put the database there. */
static struct span choose_database(struct lookup *lookup, struct catalog_object object,
                                   unsigned *traits)
{
    const struct config *config = lookup->context->config;
    bool is_any = span_is(object.catalog, "%");
    if (config->no_catalog && object.catalog.size > 0 && !is_any)
        refuse(lookup, "HYC00", "A catalog was named, but NO_CATALOG is on");
    if (object.schema.size == 0 || span_is(object.schema, "%") || config->schema_no_error)
        return config->no_catalog ? span_of("") : object.catalog;

    bool is_pattern = *traits & (ARGUMENT_PATTERN | ARGUMENT_SCHEMA_PATTERN);
    if (config->no_schema)
        refuse(lookup, "HYC00",
               "A schema was named, but NO_SCHEMA is on: name the database as the catalog, or "
               "set SCHEMANOERROR to have schemas ignored");
    else if (span_equals(object.catalog, object.schema))
        return object.catalog;
    else if (object.catalog.size > 0 && !is_any &&
             !(is_pattern && spells(lookup, object.schema, object.catalog)))
        refuse(lookup, "HYC00",
               "Both a catalog and a schema were named, but the server has only databases: name "
               "one, or set SCHEMANOERROR to have schemas ignored");
    if (is_pattern)
        *traits |= ARGUMENT_PATTERN;
    return object.schema;
}

void lookup_database(struct lookup *lookup, const char *column, struct catalog_object object,
                     unsigned traits)
{
    const struct catalog_context *context = lookup->context;
    struct span database = choose_database(lookup, object, &traits);
    bool is_missing = !database.data && context->metadata_id;
    if (database.size == 0 && !is_missing) {
        if (!database.data && !context->config->null_is_current)
            return;
        database = span_of(cluster_database(context->cluster));
        traits = ARGUMENT_VERBATIM;
        if (database.size == 0)
            return;
    } else if (span_is(database, "%")) {
        traits |= ARGUMENT_PATTERN;
    }
    lookup->any_case |=
        span_is(database, "information_schema") || span_is(database, "information\\_schema");
    lookup_name(lookup, column, database, traits);
}

void lookup_table(struct lookup *lookup, struct catalog_object table, unsigned traits)
{
    lookup_database(lookup, "TABLE_SCHEMA", table,
                    traits & ARGUMENT_PATTERN ? ARGUMENT_SCHEMA_PATTERN : ARGUMENT_ORDINARY);
    lookup_name(lookup, "TABLE_NAME", table.name, traits);
}

void lookup_condition(struct lookup *lookup, const char *condition)
{
    buffer_append_format(&lookup->conditions, " AND %s", condition);
    buffer_append_format(&lookup->loose_conditions, " AND %s", condition);
}
