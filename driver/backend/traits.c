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

static const char *expression_of(const struct backend *backend, enum trait trait)
{
    const char *const expressions[TRAIT_COUNT] = {
        [TRAIT_PACKET_LIMIT] = "@@max_allowed_packet",
        [TRAIT_NAME_CASE] = "@@lower_case_table_names",
        [TRAIT_ISOLATION] = backend->dialect.isolation_variable,
        [TRAIT_SESSION_READ_ONLY] = backend->dialect.read_only_variable,
        [TRAIT_SQL_MODE] = "@@sql_mode",
        [TRAIT_WAIT_TIMEOUT] = "@@wait_timeout",
        [TRAIT_WRITE_TIMEOUT] =
            backend->may_have_lowered_write_timeout ? "@@global.net_write_timeout" : "0",
        [TRAIT_CLIENT_CHARSET] = "@@character_set_client",
        [TRAIT_RESULTS_CHARSET] = "@@character_set_results",
        [TRAIT_IDENTITY] = SERVER_IDENTITY_SQL,
        [TRAIT_CONNECTION_ID] = backend->keeps_server ? "CONNECTION_ID()" : "0",
        [TRAIT_READ_ONLY] = "@@read_only",
        [TRAIT_INNODB_READ_ONLY] = "@@innodb_read_only",
    };
    return trait < TRAIT_COUNT ? expressions[trait] : "NULL";
}

static void note_trait(struct backend *backend, enum trait trait, struct span value)
{
    uint64_t number = 0;
    bool is_number = span_to_unsigned(value, &number);
    switch (trait) {
    case TRAIT_PACKET_LIMIT:
        if (is_number && number >= 1024 && number <= BACKEND_LARGEST_PACKET) {
            backend->session.traits.packet_limit = (size_t)number;
            link_set_packet_limit(backend->link, (size_t)number);
        }
        break;
    case TRAIT_NAME_CASE:
        if (is_number && number <= 2)
            backend->session.traits.table_name_case = (unsigned)number;
        break;
    case TRAIT_ISOLATION:
        if (isolation_from_text(value) != ISOLATION_DEFAULT)
            backend->session.traits.default_isolation = isolation_from_text(value);
        break;
    case TRAIT_WRITE_TIMEOUT:
        backend->server_write_timeout = is_number ? number : 0;
        break;
    case TRAIT_IDENTITY:
        (void)snprintf(backend->identity, sizeof backend->identity, "%.*s", SPAN_ARGS(value));
        break;
    case TRAIT_CONNECTION_ID:
        if (backend->keeps_server && is_number && number <= UINT32_MAX)
            backend->session.traits.server.connection_id = (uint32_t)number;
        break;
    case TRAIT_READ_ONLY:
        backend->server_read_only = variable_is_on(value);
        break;
    case TRAIT_INNODB_READ_ONLY:
        backend->server_read_only |= variable_is_on(value);
        break;
    default:
        /* Some look-alikes give empty text for whatever they do not know. */
        if (value.size > 0 || trait == TRAIT_SQL_MODE)
            backend_session_note_variable(
                &backend->session, span_of(expression_of(backend, trait) + strlen("@@")), value);
    }
}

static void read_traits(void *context, const struct wire_columns *columns, const struct span *cells)
{
    const struct traits_question *question = context;
    if (columns->count != question->end - question->first)
        return;
    for (size_t i = question->first; i < question->end && i < TRAIT_COUNT; i++)
        note_trait(question->backend, (enum trait)i, cells[i - question->first]);
}

struct backend_command traits_command(struct traits_question *question)
{
    if (question->end == 0)
        question->end = TRAIT_COUNT;
    size_t size = 0;
    for (size_t i = question->first; i < question->end && size < TRAITS_SQL_SIZE; i++)
        size += (size_t)snprintf(question->sql + size, TRAITS_SQL_SIZE - size, "%s%s%s",
                                 i == question->first ? "SELECT " : ", ",
                                 expression_of(question->backend, (enum trait)i),
                                 i + 1 == question->end ? " LIMIT 1" : "");
    return (struct backend_command){backend_query(question->sql), read_traits, question,
                                    .optional = true};
}

static enum link_status ask(struct traits_question *question)
{
    struct backend_command command = traits_command(question);
    command.optional = false;
    return backend_run(question->backend, &command, 1);
}

static enum link_status ask_from(struct backend *backend, enum trait first)
{
    enum link_status status = ask(&(struct traits_question){.backend = backend, .first = first});
    if (!backend_was_not_understood(backend, status))
        return status;
    for (size_t i = first; i < TRAIT_COUNT && !backend->failed; i++) {
        struct traits_question one = {.backend = backend, .first = i, .end = i + 1};
        /* The version that a proxy gives need not be its server's. */
        if (ask(&one) == LINK_REFUSED && i == TRAIT_ISOLATION) {
            dialect_use_other_names(&backend->dialect);
            if (ask(&one) == LINK_REFUSED)
                dialect_use_other_names(&backend->dialect);
        }
    }
    return backend->failed ? LINK_FAILED : LINK_DONE;
}

enum link_status traits_ask(struct backend *backend)
{
    return ask_from(backend, TRAIT_PACKET_LIMIT) == LINK_FAILED ? LINK_FAILED : LINK_DONE;
}

enum link_status traits_ask_read_only(struct backend *backend)
{
    return ask_from(backend, TRAIT_READ_ONLY);
}
