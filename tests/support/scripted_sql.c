/* Just enough SQL for a session, with the names that MySQL 8.4 has: SELECT of variables, and SET.
 */
#include "support/fail.h"
#include "support/scripted_server.h"

enum {
    MAX_ITEMS = 32
};

static void refuse_variable(struct scripted_session *session)
{
    scripted_send_error(session, 1193, "HY000", "Unknown system variable");
}

static struct span after(struct span text, const char *prefix)
{
    size_t size = span_starts_with(text, prefix) ? strlen(prefix) : 0;
    return (struct span){text.data + size, text.size - size};
}

static const char *variable_value(const struct scripted_session *session, struct span name)
{
    const char *variables[][2] = {
        {"autocommit", session->autocommit ? "1" : "0"},
        {"character_set_client", "utf8mb4"},
        {"character_set_results", "utf8mb4"},
        {"innodb_read_only", "0"},
        {"last_insert_id", "0"},
        {"lower_case_table_names", "0"},
        {"max_allowed_packet", "67108864"},
        {"max_execution_time", "0"},
        {"net_write_timeout", "60"},
        {"read_only", "0"},
        {"session_track_gtids", "OFF"},
        {"session_track_schema", "1"},
        {"session_track_state_change", "0"},
        {"session_track_system_variables", "autocommit"},
        {"session_track_transaction_info", "OFF"},
        {"sql_auto_is_null", "0"},
        {"sql_mode", "ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES"},
        {"transaction_isolation", session->isolation},
        {"transaction_read_only", session->read_only ? "1" : "0"},
        {"version", session->server->options.version},
        {"version_comment", "scripted"},
        {"wait_timeout", "28800"},
    };
    name = after(after(after(after(name, "@@"), "global."), "session."), "session ");
    for (size_t i = 0; i < COUNT_OF(variables); i++) {
        if (span_is(span_trim(name), variables[i][0]))
            return variables[i][1];
    }
    return NULL;
}

/* At commas outside quotes and brackets. */
static size_t split_items(struct span list, struct span items[MAX_ITEMS])
{
    size_t count = 0;
    size_t start = 0;
    int depth = 0;
    bool is_quoted = false;
    for (size_t i = 0; i <= list.size && count < MAX_ITEMS; i++) {
        char letter = (char)(i < list.size ? list.data[i] : ',');
        is_quoted ^= letter == '\'';
        depth += is_quoted ? 0 : (letter == '(') - (letter == ')');
        if (letter == ',' && depth == 0 && !is_quoted) {
            items[count++] = span_trim((struct span){list.data + start, i - start});
            start = i + 1;
        }
    }
    return count;
}

static void send_one_row(struct scripted_session *session, const struct span *names,
                         const struct span *cells, size_t count)
{
    scripted_send_columns(session, names, count);
    scripted_send_row(session, cells, count);
    scripted_send_end(session);
}

/* Any expression but a variable stands for itself. */
static void answer_select(struct scripted_session *session, struct span list)
{
    struct span names[MAX_ITEMS];
    struct span cells[MAX_ITEMS];
    const char *limit = strcasestr(list.data, " LIMIT ");
    list.size = limit ? (size_t)(limit - list.data) : list.size;
    size_t count = split_items(list, names);
    for (size_t i = 0; i < count; i++) {
        bool is_variable = span_starts_with(names[i], "@@");
        cells[i] = is_variable ? span_of(variable_value(session, names[i])) : names[i];
        if (!cells[i].data) {
            refuse_variable(session);
            return;
        }
    }
    send_one_row(session, names, cells, count);
}

static void answer_set(struct scripted_session *session, struct span list)
{
    struct span items[MAX_ITEMS];
    size_t count = split_items(list, items);
    for (size_t i = 0; i < count; i++) {
        const char *equals = memchr(items[i].data, '=', items[i].size);
        if (!equals)
            continue;
        struct span name = {items[i].data, (size_t)(equals - items[i].data)};
        if (!variable_value(session, name)) {
            refuse_variable(session);
            return;
        }
        if (span_is(name, "autocommit"))
            session->autocommit = equals[1] == '1';
    }
    scripted_send_ok(session);
}

static void answer_set_transaction(struct scripted_session *session, struct span rest)
{
    struct span items[MAX_ITEMS];
    size_t count = split_items(rest, items);
    for (size_t i = 0; i < count; i++) {
        struct span level = after(items[i], "ISOLATION LEVEL ");
        if (level.size == items[i].size) {
            session->read_only = span_is(items[i], "READ ONLY");
            continue;
        }
        must_print(session->isolation, sizeof session->isolation, "%.*s", SPAN_ARGS(level));
        char *space = strchr(session->isolation, ' ');
        if (space)
            *space = '-';
    }
    scripted_send_ok(session);
}

void scripted_answer_query(struct scripted_session *session, const char *sql)
{
    static const struct {
        const char *start;
        void (*answer)(struct scripted_session *session, struct span rest);
    } statements[] = {
        {"SELECT ", answer_select},
        {"SET SESSION TRANSACTION ", answer_set_transaction},
        {"SET ", answer_set},
    };
    for (size_t i = 0; i < COUNT_OF(statements); i++) {
        if (span_starts_with(span_of(sql), statements[i].start)) {
            statements[i].answer(session, after(span_of(sql), statements[i].start));
            return;
        }
    }
    scripted_send_ok(session);
}
