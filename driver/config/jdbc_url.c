#include "config/jdbc_url.h"

#include "config/hosts.h"

/* Properties that are about Java, or that ask for what this driver does anyway. */
static const char java_only[] =
    "useUnicode characterEncoding characterSetResults serverTimezone connectionTimeZone "
    "useTimezone useLegacyDatetimeCode useJDBCCompliantTimezoneShift preserveInstants "
    "cachePrepStmts prepStmtCacheSqlLimit useServerPrepStmts cacheCallableStmts "
    "cacheResultSetMetadata cacheServerConfiguration rewriteBatchedStatements useBulkStmts "
    "useLocalSessionState useLocalTransactionState elideSetAutoCommits maintainTimeStats "
    "useCursorFetch defaultFetchSize tcpKeepAlive tcpNoDelay tinyInt1isBit yearIsDateType "
    "useInformationSchema useOldAliasMetadataBehavior jdbcCompliantTruncation logger profileSQL "
    "permitMysqlScheme assureReadOnly registerJmxPool poolName trustStorePassword "
    "keyStorePassword trustCertificateKeyStorePassword clientCertificateKeyStorePassword";

/* Read by add_tls_mode and add_translations, not by the key table. */
static const char translated[] =
    "useSSL verifyServerCertificate trustServerCertificate disableSslHostnameVerification "
    "useAffectedRows zeroDateTimeBehavior connectionAttributes";

static const struct key flag_key = {.kind = KEY_FLAG};

struct url_reader {
    struct settings *settings;
    struct settings properties;
    struct buffer name;
    struct buffer value;
    const struct jdbc_scheme *scheme;
    struct error *error;
};

static bool is_listed(const char *list, const char *name)
{
    struct span names = span_of(list), listed;
    while (span_next_item(&names, ' ', &listed)) {
        if (span_is(listed, name))
            return true;
    }
    return false;
}

/* MySQL's connector decodes %XX and +, and MariaDB's takes the text as it stands. */
static bool decode(struct url_reader *reader, struct span text, struct buffer *out)
{
    buffer_clear(out);
    for (size_t i = 0; i < text.size; i++) {
        int byte = (unsigned char)text.data[i];
        if (reader->scheme->is_mysql && byte == '+') {
            byte = ' ';
        } else if (reader->scheme->is_mysql && byte == '%') {
            int high = i + 2 < text.size ? ascii_hex_value(text.data[i + 1]) : -1;
            int low = high >= 0 ? ascii_hex_value(text.data[i + 2]) : -1;
            byte = low >= 0 ? high * 16 + low : 0;
            i += 2;
        }
        if (byte == 0)
            return error_set(reader->error, BAD_SETTING,
                             "URL has a %% that does not start an escape; write it as %%25");
        buffer_append_byte(out, (uint8_t)byte);
    }
    return !out->failed || error_set_no_memory(reader->error);
}

static bool add(struct url_reader *reader, const char *name, struct span value)
{
    return value.size == 0 || settings_add(reader->settings, span_of(name), value, reader->error);
}

static bool add_decoded(struct url_reader *reader, const char *name, struct span value)
{
    return decode(reader, value, &reader->value) && add(reader, name, buffer_span(&reader->value));
}

static bool read_properties(struct url_reader *reader, struct span query)
{
    struct span value, name;
    bool hidden = false;
    while (span_next_item(&query, '&', &value)) {
        /* Copied out of an XML file, where & is written &amp;. */
        if (span_starts_with(value, "amp;"))
            value = (struct span){value.data + 4, value.size - 4};
        if (!span_next_item(&value, '=', &name))
            continue;
        if (!decode(reader, span_trim(name), &reader->name) ||
            !decode(reader, value, &reader->value))
            return false;
        struct setting *added = settings_add(&reader->properties, buffer_span(&reader->name),
                                             buffer_span(&reader->value), reader->error);
        if (!added)
            return false;
        added->hidden = hidden;
        hidden = added->key ? added->key->secret : hidden || strcasestr(added->name, "password");
    }
    return true;
}

/* In Java the last of a repeated property wins. */
static const char *property(const struct url_reader *reader, const char *name)
{
    for (size_t i = reader->properties.count; i-- > 0;) {
        if (span_is(span_of(reader->properties.items[i].name), name))
            return reader->properties.items[i].value;
    }
    return NULL;
}

/* Leaves `flag` as it is when the property is absent; one with no value is true. */
static bool read_flag(struct url_reader *reader, const char *name, bool *flag)
{
    const char *value = property(reader, name);
    uint64_t number = 1;
    if (value && *value && !key_read_number(&flag_key, span_of(value), &number))
        return error_set(reader->error, BAD_SETTING, "%s in URL accepts true or false", name);
    if (value)
        *flag = number;
    return true;
}

/* The flags that came before sslMode, which differ between the two connectors. */
static bool add_tls_mode(struct url_reader *reader)
{
    bool use = reader->scheme->is_mysql, verify = false, trust = false, any_name = false;
    if (!read_flag(reader, "useSSL", &use) ||
        !read_flag(reader, "verifyServerCertificate", &verify) ||
        !read_flag(reader, "trustServerCertificate", &trust) ||
        !read_flag(reader, "disableSslHostnameVerification", &any_name))
        return false;
    if (settings_find(reader->settings, "SSLMODE"))
        return true;
    const char *mode = NULL;
    if (!use && property(reader, "useSSL"))
        mode = "DISABLED";
    else if (verify || (use && !reader->scheme->is_mysql && !trust && any_name))
        mode = "VERIFY_CA";
    else if (use && !reader->scheme->is_mysql)
        mode = trust ? "REQUIRED" : "VERIFY_IDENTITY";
    return add(reader, "SSLMODE", span_of(mode));
}

static bool add_translations(struct url_reader *reader)
{
    bool changed_rows = false;
    if (!read_flag(reader, "useAffectedRows", &changed_rows) ||
        (property(reader, "useAffectedRows") &&
         !add(reader, "FOUND_ROWS", span_of(changed_rows ? "false" : "true"))))
        return false;

    struct span zero_dates = span_of(property(reader, "zeroDateTimeBehavior"));
    if ((span_is(zero_dates, "round") && !add(reader, "ZERO_DATE_TO_MIN", span_of("true"))) ||
        (span_is(zero_dates, "exception") && !add(reader, "zeroDateIsError", span_of("true"))))
        return false;

    struct span attributes = span_of(property(reader, "connectionAttributes")), pair, name;
    buffer_clear(&reader->value);
    while (span_next_item(&attributes, ',', &pair)) {
        if (span_next_item(&pair, ':', &name) && pair.size > 0)
            buffer_append_format(&reader->value, "%s%.*s=%.*s", reader->value.size ? "," : "",
                                 SPAN_ARGS(name), SPAN_ARGS(pair));
    }
    if (reader->value.failed)
        return error_set_no_memory(reader->error);
    return add(reader, "ATTR", buffer_span(&reader->value));
}

/*
 * Java prepares on the server only if told to. Otherwise its cache is in the client, and a size
 * that suits that could use up the server's max_prepared_stmt_count here.
 */
static bool sizes_cache_in_client(const struct url_reader *reader, const struct setting *given)
{
    if (!span_is(span_of(given->name), "prepStmtCacheSize"))
        return false;
    const char *on_server = property(reader, "useServerPrepStmts");
    uint64_t is_on = 1, size = 0, usual = 0;
    if (on_server)
        return key_read_number(&flag_key, span_of(on_server), &is_on) && !is_on;
    return span_to_unsigned(span_of(given->value), &size) &&
           span_to_unsigned(span_of(given->key->fallback), &usual) && size > usual;
}

static bool add_property(struct url_reader *reader, const struct setting *given)
{
    if (is_listed(java_only, given->name) || is_listed(translated, given->name) ||
        sizes_cache_in_client(reader, given))
        return true;
    buffer_clear(&reader->value);
    buffer_append_text(&reader->value, given->value);
    if (!given->value[0] && given->key && given->key->kind == KEY_FLAG)
        buffer_append_text(&reader->value, "true");
    /* MariaDB's connector counts this one in seconds. */
    if (!reader->scheme->is_mysql && given->value[0] &&
        span_is(span_of(given->name), "loadBalanceBlacklistTimeout"))
        buffer_append_text(&reader->value, "000");
    if (reader->value.failed)
        return error_set_no_memory(reader->error);
    struct setting *added = settings_add(reader->settings, span_of(given->name),
                                         buffer_span(&reader->value), reader->error);
    if (!added)
        return false;
    added->place = given->place;
    added->hidden = given->hidden;
    return true;
}

static void write_typed_host(struct buffer *out, const struct host_spec *host)
{
    buffer_append_format(out, "%s(host=%s,", out->size > 0 ? "," : "", host->name);
    if (host->port != 0)
        buffer_append_format(out, "port=%u,", host->port);
    buffer_append_format(out, "type=%s)", host->role == HOST_REPLICA ? "replica" : "source");
}

/* An affinity for the sources puts them in order, and leaves the replicas to be picked at random.
 */
static bool add_ordered_sources(struct url_reader *reader, struct span text)
{
    struct host_list hosts;
    struct buffer all = {0}, sources = {0};
    /* A fault in the list is reported later, with the care that a password in it needs. */
    bool ok = host_list_parse(&hosts, text, 0, "URL", reader->error) ||
              error_is(reader->error, BAD_SETTING);
    for (size_t i = 0; i < hosts.count; i++) {
        write_typed_host(&all, &hosts.items[i]);
        if (hosts.items[i].role != HOST_REPLICA)
            write_typed_host(&sources, &hosts.items[i]);
    }
    if (all.failed || sources.failed)
        ok = error_set_no_memory(reader->error);
    else if (!host_list_has_replica(&hosts))
        ok = ok && add(reader, "haMode", span_of("sequential")) && add(reader, "SERVER", text);
    else
        ok = add(reader, "haMode", span_of("replication")) &&
             add(reader, "SERVER", buffer_span(&all)) &&
             add(reader, "loadBalanceStrategy", span_of("serverAffinity")) &&
             add(reader, "serverAffinityOrder", buffer_span(&sources));
    host_list_free(&hosts);
    buffer_free(&all);
    buffer_free(&sources);
    return ok;
}

/* "user:password@hosts". The hosts are not decoded, so that an IPv6 zone keeps its %. */
static bool add_authority(struct url_reader *reader, struct span authority)
{
    const char *at = memrchr(authority.data, '@', authority.size);
    if (at) {
        struct span login = {authority.data, (size_t)(at - authority.data)}, user = {"", 0};
        authority = (struct span){at + 1, authority.size - login.size - 1};
        if (memchr(login.data, '@', login.size) && memchr(login.data, ',', login.size))
            return error_set(reader->error, BAD_SETTING,
                             "URL gives a login for each host; all hosts share one");
        span_next_item(&login, ':', &user);
        if (!add_decoded(reader, "UID", user) || !add_decoded(reader, "PWD", login))
            return false;
    }
    return reader->scheme->orders_sources ? add_ordered_sources(reader, authority)
                                          : add(reader, "SERVER", authority);
}

static bool read_url(struct url_reader *reader, struct span rest)
{
    struct span authority = host_text_take(&rest, "/?"), database = {"", 0};
    struct span query = rest;
    span_next_item(&query, '?', &database);
    if (database.size > 0)
        database = (struct span){database.data + 1, database.size - 1};
    if (memchr(database.data, '@', database.size))
        return error_set(reader->error, BAD_SETTING,
                         "URL has an @ after its first /. Give the password in PWD instead");
    if (!settings_parse(reader->settings, span_of(reader->scheme->keys), reader->error) ||
        !add_authority(reader, authority) || !add_decoded(reader, "DATABASE", database) ||
        !read_properties(reader, query))
        return false;
    for (size_t i = reader->properties.count; i-- > 0;) {
        if (!add_property(reader, &reader->properties.items[i]))
            return false;
    }
    /* In "user:password@host", a ? or a bare ; in the password leaves pieces of it anywhere. */
    bool doubtful = rest.size == 0 || memchr(query.data, '@', query.size);
    for (size_t i = 0; doubtful && i < reader->settings->count; i++)
        reader->settings->items[i].hidden = true;
    return add_tls_mode(reader) && add_translations(reader);
}

bool jdbc_url_parse(struct settings *settings, struct span url, struct jdbc_scheme *scheme,
                    struct error *error)
{
    url = span_trim(url);
    if (!jdbc_scheme_take(&url, scheme))
        return error_set(error, BAD_SETTING, "URL accepts " JDBC_SCHEME_FORMS);
    struct url_reader reader = {settings, .scheme = scheme, .error = error};
    bool ok = read_url(&reader, url);
    settings_free(&reader.properties);
    buffer_free(&reader.name);
    buffer_free(&reader.value);
    return ok;
}
