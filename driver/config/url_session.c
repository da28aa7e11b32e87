#include "config/url_session.h"

#include "platform/calendar.h"

#include <stdio.h>
#include <stdlib.h>

/* Each reader returns what the property accepts if `value` is not that, and otherwise NULL. */

static const char *read_autocommit(struct url_session *session, struct span value)
{
    static const struct key flag = {.kind = KEY_FLAG};
    uint64_t is_on = 1;
    if (value.size > 0 && !key_read_number(&flag, value, &is_on))
        return "true or false";
    session->manual_commit = !is_on;
    return NULL;
}

static const char *read_isolation(struct url_session *session, struct span value)
{
    static const struct key levels = {
        .kind = KEY_WORD,
        .words =
            "READ-UNCOMMITTED|TRANSACTION_READ_UNCOMMITTED "
            "READ-COMMITTED|TRANSACTION_READ_COMMITTED "
            "REPEATABLE-READ|TRANSACTION_REPEATABLE_READ SERIALIZABLE|TRANSACTION_SERIALIZABLE"};
    uint64_t level;
    if (!key_read_number(&levels, value, &level))
        return "READ-UNCOMMITTED, READ-COMMITTED, REPEATABLE-READ or SERIALIZABLE";
    (void)snprintf(session->isolation, sizeof session->isolation, "%.*s",
                   SPAN_ARGS(key_word(&levels, level)));
    return NULL;
}

/* The name is later written into SQL. */
static bool copy_name(char name[URL_SESSION_NAME_SIZE], struct span value, const char *marks)
{
    for (size_t i = 0; i < value.size; i++) {
        char letter = ascii_lower(value.data[i]);
        if (!ascii_is_digit(letter) && !(letter >= 'a' && letter <= 'z') && !strchr(marks, letter))
            return false;
    }
    return snprintf(name, URL_SESSION_NAME_SIZE, "%.*s", SPAN_ARGS(value)) < URL_SESSION_NAME_SIZE;
}

static void write_offset(char zone[URL_SESSION_NAME_SIZE], bool is_west, long minutes)
{
    (void)snprintf(zone, URL_SESSION_NAME_SIZE, "%c%02ld:%02ld", is_west ? '-' : '+', minutes / 60,
                   minutes % 60);
}

/* UTC, GMT+8, -0530 and the like, as +08:00, which needs no time zone tables on the server. */
static bool read_offset(char zone[URL_SESSION_NAME_SIZE], struct span value)
{
    static const char *const zeros[] = {"UTC", "GMT", "UT", "Z", ""};
    size_t zero = 0;
    while (!span_starts_with(value, zeros[zero]))
        zero++;
    struct span rest = {value.data + strlen(zeros[zero]), value.size - strlen(zeros[zero])};
    uint64_t hours = 0, minutes = 0;
    if (rest.size > 0) {
        struct span after = {rest.data + 1, rest.size - 1}, before = {"", 0};
        span_next_item(&after, ':', &before);
        if (before.size == 4 && after.size == 0) {
            after = (struct span){before.data + 2, 2};
            before.size = 2;
        }
        /* MySQL's connector reads a + as a space. */
        if (!strchr("+- ", rest.data[0]) || !span_to_unsigned(before, &hours) || hours > 18 ||
            (after.size > 0 && (!span_to_unsigned(after, &minutes) || minutes > 59)))
            return false;
    }
    write_offset(zone, span_starts_with(rest, "-"), (long)(hours * 60 + minutes));
    return true;
}

static const char *read_time_zone(struct url_session *session, struct span value)
{
    if (value.size == 0 || span_is(value, "disable") || span_is(value, "disabled"))
        return NULL;
    if (span_is(value, "auto")) {
        long offset = calendar_read_utc_offset();
        write_offset(session->time_zone, offset < 0, labs(offset) / 60);
        return NULL;
    }
    return read_offset(session->time_zone, value) || copy_name(session->time_zone, value, "/_+-")
               ? NULL
               : "a zone such as UTC, +02:00 or Europe/Oslo, auto, or disable";
}

static const char *read_collation(struct url_session *session, struct span value)
{
    return copy_name(session->collation, value, "_") ? NULL : "a collation such as utf8mb4_bin";
}

static const struct property {
    const char *name;
    const char *(*read)(struct url_session *session, struct span value);
    const char *advice;
} properties[] = {
    {"autocommit", read_autocommit, "SQL_ATTR_AUTOCOMMIT, or sessionVariables=autocommit=0"},
    {"transactionIsolation", read_isolation,
     "SQL_ATTR_TXN_ISOLATION, or INITSTMT=SET SESSION TRANSACTION ISOLATION LEVEL ..."},
    {"timezone", read_time_zone, "sessionVariables=time_zone='...'"},
    {"connectionCollation", read_collation, "INITSTMT=SET NAMES utf8mb4 COLLATE ..."},
};

const char *url_session_advice(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(properties); i++) {
        if (span_is(span_of(name), properties[i].name))
            return properties[i].advice;
    }
    return NULL;
}

static bool read_property(struct config *config, const struct property *property,
                          const struct setting *given, struct report *report)
{
    if (!config->behaviours.url_sets_session) {
        report_add(report, "01S00",
                   "%s (property %u of the URL) is ignored. Set compatibility=vendors to apply it; "
                   "or set %s",
                   property->name, given->place, property->advice);
        return true;
    }
    const char *accepts = property->read(&config->url_session, span_of(given->value));
    return !accepts || value_refuse(property->name, given->value, given->hidden, accepts, report);
}

bool url_session_read(struct config *config, const struct settings *url, struct report *report)
{
    for (size_t i = 0; url && i < COUNT_OF(properties); i++) {
        size_t at = 0;
        while (at < url->count && !span_is(span_of(url->items[at].name), properties[i].name))
            at++;
        if (at < url->count && !read_property(config, &properties[i], &url->items[at], report))
            return false;
    }
    return true;
}
