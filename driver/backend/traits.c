#include "backend/traits.h"

#include <stdio.h>

enum trait {
    TRAIT_PACKET_LIMIT,
    TRAIT_NAME_CASE,
    TRAIT_ISOLATION,
    TRAIT_SESSION_READ_ONLY,
    TRAIT_SQL_MODE,
    TRAIT_WAIT_TIMEOUT,
    TRAIT_WRITE_TIMEOUT,
    TRAIT_CLIENT_CHARSET,
    TRAIT_RESULTS_CHARSET,
    TRAIT_IDENTITY,
    TRAIT_CONNECTION_ID,
    TRAIT_READ_ONLY,
    TRAIT_INNODB_READ_ONLY,
    TRAIT_COUNT,
};

static const char *expression_of(const struct lane *lane, enum trait trait)
{
    const char *const expressions[TRAIT_COUNT] = {
        [TRAIT_PACKET_LIMIT] = "@@max_allowed_packet",
        [TRAIT_NAME_CASE] = "@@lower_case_table_names",
        [TRAIT_ISOLATION] = lane->dialect.isolation_variable,
        [TRAIT_SESSION_READ_ONLY] = lane->dialect.read_only_variable,
        [TRAIT_SQL_MODE] = "@@sql_mode",
        [TRAIT_WAIT_TIMEOUT] = "@@wait_timeout",
        [TRAIT_WRITE_TIMEOUT] =
            lane->may_have_lowered_write_timeout ? "@@global.net_write_timeout" : "0",
        [TRAIT_CLIENT_CHARSET] = "@@character_set_client",
        [TRAIT_RESULTS_CHARSET] = "@@character_set_results",
        [TRAIT_IDENTITY] = SERVER_IDENTITY_SQL,
        [TRAIT_CONNECTION_ID] = lane->keeps_server ? "CONNECTION_ID()" : "0",
        [TRAIT_READ_ONLY] = "@@read_only",
        [TRAIT_INNODB_READ_ONLY] = "@@innodb_read_only",
    };
    return trait < TRAIT_COUNT ? expressions[trait] : "NULL";
}

static void note_trait(struct lane *lane, enum trait trait, struct span value)
{
    uint64_t number = 0;
    bool is_number = span_to_unsigned(value, &number);
    switch (trait) {
    case TRAIT_PACKET_LIMIT:
        if (is_number && number >= 1024 && number <= LANE_LARGEST_PACKET) {
            lane->traits.packet_limit = (size_t)number;
            link_set_packet_limit(lane->link, (size_t)number);
        }
        break;
    case TRAIT_NAME_CASE:
        if (is_number && number <= 2)
            lane->traits.table_name_case = (unsigned)number;
        break;
    case TRAIT_ISOLATION:
        if (isolation_from_text(value) != ISOLATION_DEFAULT)
            lane->traits.default_isolation = isolation_from_text(value);
        break;
    case TRAIT_WRITE_TIMEOUT:
        lane->server_write_timeout = is_number ? number : 0;
        break;
    case TRAIT_IDENTITY:
        (void)snprintf(lane->identity, sizeof lane->identity, "%.*s", SPAN_ARGS(value));
        break;
    case TRAIT_CONNECTION_ID:
        if (lane->keeps_server && is_number && number <= UINT32_MAX)
            lane->traits.server.connection_id = (uint32_t)number;
        break;
    case TRAIT_READ_ONLY:
        lane->server_read_only = variable_is_on(value);
        break;
    case TRAIT_INNODB_READ_ONLY:
        lane->server_read_only |= variable_is_on(value);
        break;
    default:
        /* Some look-alikes give empty text for whatever they do not know. */
        if (value.size > 0 || trait == TRAIT_SQL_MODE)
            lane_note_variable(lane, span_of(expression_of(lane, trait) + strlen("@@")), value);
    }
}

static void read_traits(void *context, const struct wire_columns *columns, const struct span *cells)
{
    const struct traits_question *question = context;
    if (columns->count != question->end - question->first)
        return;
    for (size_t i = question->first; i < question->end && i < TRAIT_COUNT; i++)
        note_trait(question->lane, (enum trait)i, cells[i - question->first]);
}

struct lane_command traits_command(struct traits_question *question)
{
    if (question->end == 0)
        question->end = TRAIT_COUNT;
    size_t size = 0;
    for (size_t i = question->first; i < question->end && size < TRAITS_SQL_SIZE; i++)
        size += (size_t)snprintf(question->sql + size, TRAITS_SQL_SIZE - size, "%s%s%s",
                                 i == question->first ? "SELECT " : ", ",
                                 expression_of(question->lane, (enum trait)i),
                                 i + 1 == question->end ? " LIMIT 1" : "");
    struct lane_command command = lane_query(question->sql);
    command.read_row = read_traits;
    command.context = question;
    command.optional = true;
    return command;
}

static enum link_status ask(struct traits_question *question)
{
    struct lane_command command = traits_command(question);
    command.optional = false;
    return lane_run(question->lane, &command, 1);
}

static enum link_status ask_singly(const struct traits_question *question)
{
    struct lane *lane = question->lane;
    for (size_t i = question->first; i < question->end && !lane->failed; i++) {
        struct traits_question one = {.lane = lane, .first = i, .end = i + 1};
        /* The version that a proxy gives need not be its server's. */
        if (ask(&one) == LINK_REFUSED && i == TRAIT_ISOLATION) {
            dialect_use_other_names(&lane->dialect);
            if (ask(&one) == LINK_REFUSED)
                dialect_use_other_names(&lane->dialect);
        }
    }
    return lane->failed ? LINK_FAILED : LINK_DONE;
}

static enum link_status ask_from(struct lane *lane, enum trait first)
{
    struct traits_question question = {.lane = lane, .first = first};
    enum link_status status = ask(&question);
    return lane_was_not_understood(lane, status) ? ask_singly(&question) : status;
}

enum link_status traits_ask(struct lane *lane)
{
    return ask_from(lane, TRAIT_PACKET_LIMIT) == LINK_FAILED ? LINK_FAILED : LINK_DONE;
}

enum link_status traits_ask_read_only(struct lane *lane)
{
    return ask_from(lane, TRAIT_READ_ONLY);
}
