#include "workload.h"

#include "base/span.h"
#include "client.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    LONGEST_PAUSE_MS = 50,
    OPERATIONS_A_CONNECTION = 300, /* on average */
    HISTORY_STEP = 1024,
};

struct transfer {
    bool by_text;     /* BEGIN and COMMIT as SQL, instead of autocommit off and SQLEndTran */
    bool as_array;    /* its two entries, and more that move nothing */
    bool is_stubborn; /* goes on to the commit after being told that it was rolled back */
    int accounts[2];
    int amounts[2];
};

static int roll(struct client *client, int sides)
{
    return rand_r(&client->seed) % sides;
}

static int64_t next_operation(const struct client *client)
{
    return client->history.first_operation + (int64_t)client->history.count;
}

static void record(struct client *client, enum told told, int parts)
{
    struct history *history = &client->history;
    if (history->count % HISTORY_STEP == 0)
        history->records =
            reallocarray(history->records, history->count + HISTORY_STEP, sizeof(struct record));
    if (!history->records)
        support_fail("out of memory for the history");
    history->records[history->count++] =
        (struct record){told, parts, told == TOLD_DONE ? NULL : must_format("%s", client->error)};
    if (told == TOLD_DONE) {
        client->last_write = history->count;
        client->writes_done++;
    }
}

static enum told told_by(const struct client *client, bool succeeded)
{
    return succeeded ? TOLD_DONE : client->is_in_doubt ? TOLD_UNKNOWN : TOLD_NOT_DONE;
}

/* A client that cannot be sure of its connection's state takes a new one. */
static void set_back(struct client *client, SQLINTEGER attribute, SQLULEN value)
{
    if (!client->must_reconnect && !client_set(client, attribute, value))
        client->must_reconnect = true;
}

static void insert(struct client *client)
{
    struct values entry = {{next_operation(client)}};
    record(client, told_by(client, client_run(client, QUERY_ADD_ENTRY, entry)), 1);
}

static bool goes_on(const struct client *client, const struct transfer *transfer, bool succeeded)
{
    return succeeded || (transfer->is_stubborn && client->was_rolled_back);
}

/* The new balance is worked out here, so a replay that read another would break the sum. */
static bool move_money(struct client *client, const struct transfer *transfer, int side)
{
    int account = transfer->accounts[side];
    struct answer balance;
    if (!goes_on(client, transfer,
                 client_ask(client, QUERY_LOCK_BALANCE, (struct values){{account}}, &balance)))
        return false;
    struct values change = {{balance.sum + transfer->amounts[side], account}};
    return goes_on(client, transfer, client_run(client, QUERY_SET_BALANCE, change));
}

static bool transfer_write(struct client *client, const struct transfer *transfer)
{
    struct values entries[ARRAY_ROWS];
    for (int part = 0; part < ARRAY_ROWS; part++)
        entries[part] = (struct values){{next_operation(client), part}};
    for (int side = 0; side < 2; side++) {
        entries[side] = (struct values){
            {next_operation(client), side, transfer->accounts[side], transfer->amounts[side]}};
        if (!move_money(client, transfer, side))
            return false;
        if (!transfer->as_array &&
            !goes_on(client, transfer, client_run(client, QUERY_ADD_ENTRY, entries[side])))
            return false;
    }
    return !transfer->as_array ||
           goes_on(client, transfer, client_run_array(client, QUERY_ADD_ENTRY, entries));
}

static bool transfer_end(struct client *client, const struct transfer *transfer, bool commits)
{
    if (transfer->by_text)
        return client_run(client, commits ? QUERY_COMMIT : QUERY_ROLLBACK, (struct values){0});
    return client_end_transaction(client, commits ? SQL_COMMIT : SQL_ROLLBACK);
}

static struct transfer transfer_choose(struct client *client)
{
    struct transfer transfer;
    transfer.by_text = roll(client, 2);
    transfer.as_array = roll(client, 4) == 0;
    transfer.is_stubborn = roll(client, 2);
    /* In rising order, so that two transfers do not deadlock. */
    transfer.accounts[0] = roll(client, ACCOUNTS / 2);
    transfer.accounts[1] = ACCOUNTS / 2 + roll(client, ACCOUNTS / 2);
    transfer.amounts[0] = 1 + roll(client, 100);
    transfer.amounts[1] = -transfer.amounts[0];
    return transfer;
}

static void transfer(struct client *client)
{
    struct transfer transfer = transfer_choose(client);
    bool begun = transfer.by_text ? client_run(client, QUERY_BEGIN, (struct values){0})
                                  : client_set(client, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_OFF);
    enum told told = TOLD_NOT_DONE;
    if (begun && transfer_write(client, &transfer))
        told = told_by(client, transfer_end(client, &transfer, true));
    record(client, told, transfer.as_array ? ARRAY_ROWS : 2);
    if (told != TOLD_DONE && !transfer_end(client, &transfer, false))
        client->must_reconnect = true;
    if (!transfer.by_text)
        set_back(client, SQL_ATTR_AUTOCOMMIT, SQL_AUTOCOMMIT_ON);
}

static bool read_answer(struct client *client, enum query query, struct values values,
                        struct answer *answer)
{
    bool switches = client->profile.switches_mode;
    client->reads++;
    bool answered = (!switches || client_set(client, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_ONLY)) &&
                    client_ask(client, query, values, answer);
    if (switches)
        set_back(client, SQL_ATTR_ACCESS_MODE, SQL_MODE_READ_WRITE);
    return answered;
}

static void read_balances(struct client *client)
{
    struct answer answer;
    if (read_answer(client, QUERY_BALANCES, (struct values){0}, &answer) &&
        (answer.rows != ACCOUNTS || answer.sum != (SQLBIGINT)ACCOUNTS * OPENING_BALANCE))
        violations_add(client->violations, VIOLATION_UNBALANCED, "%s read %lld in %d accounts",
                       client->profile.name, (long long)answer.sum, answer.rows);
}

static void read_own_write(struct client *client)
{
    size_t index = client->last_write - 1;
    int64_t operation = client->history.first_operation + (int64_t)index;
    struct answer answer;
    if (read_answer(client, QUERY_COUNT_PARTS, (struct values){{operation}}, &answer) &&
        client->profile.sees_own_write && answer.sum < client->history.records[index].parts)
        violations_add(client->violations, VIOLATION_STALE_READ,
                       "%s did not find its operation %" PRId64, client->profile.name, operation);
}

static void operate(struct client *client)
{
    static void (*const operations[])(struct client *) = {insert, insert, transfer, transfer,
                                                          read_balances};
    client->prepares = roll(client, 2);
    operations[roll(client, COUNT_OF(operations))](client);
    if (roll(client, 2) && client->last_write && !client->must_reconnect)
        read_own_write(client);
    if (roll(client, OPERATIONS_A_CONNECTION) == 0 || client->must_reconnect)
        client_disconnect(client);
}

void *workload_run(void *argument)
{
    struct client *client = argument;
    while (!client->must_stop) {
        client_pause(client, 1 + roll(client, LONGEST_PAUSE_MS));
        if (client->dbc || client_connect(client))
            operate(client);
    }
    client_disconnect(client);
    return NULL;
}
