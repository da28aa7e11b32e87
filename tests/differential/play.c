#include "play.h"

#include "driven.h"
#include "expectation.h"
#include "rules.h"

#include "support/odbc.h"

#include <stdlib.h>

struct game {
    struct stage *stage;
    SQLHDBC dbc;
    MYSQL *twin;
    struct driven handles[HANDLE_COUNT];
    struct expectation expected[HANDLE_COUNT];
    unsigned step_number;
    bool kills_links;
    bool is_manual_commit;
    bool may_not_replay;
    struct disagreement *disagreement;
    struct tally *tally;
};

static void compare(struct game *game, const char *about, const struct outcome *driven,
                    const struct outcome *twin, unsigned row_count)
{
    if (game->disagreement->about)
        return;
    *game->disagreement = (struct disagreement){
        .step = game->step_number,
        .about = about,
        .driven = outcome_text(driven, row_count),
        .twin = outcome_text(twin, row_count),
        .driven_message = must_format("%s", driven->message),
        .twin_message = must_format("%s", twin->message),
    };
    if (strcmp(game->disagreement->driven, game->disagreement->twin) == 0)
        disagreement_free(game->disagreement);
}

static void execution_count(struct tally *tally, const struct outcome *outcome,
                            unsigned fresh_count)
{
    tally->executions++;
    tally->fresh += fresh_count;
    for (size_t row = 0; row < MAX_ROWS; row++) {
        tally->rows += outcome->fates[row] != FATE_UNUSED;
        tally->refusals += outcome->fates[row] > 0;
    }
}

static void handle_compare(struct game *game, unsigned handle, bool is_new)
{
    const struct driven *driven = &game->handles[handle];
    struct outcome expected = {0};
    unsigned fresh_count =
        expectation_join(&game->expected[handle], driven->step, &driven->outcome, &expected);
    if (!driven->is_paused || !outcome_begins(&expected, &driven->outcome))
        compare(game, "the result", &driven->outcome, &expected, driven->step->row_count);
    if (is_new) {
        execution_count(game->tally, &expected, fresh_count);
        if (expected.fates[0] == FATE_DONE && !twin_in_transaction(game->twin))
            game->may_not_replay = false;
        game->may_not_replay |= rules_end_replay(driven->step, &expected);
    }
    outcome_free(&expected);
}

static void tables_compare(struct game *game, const char *sql)
{
    struct outcome driven = {0};
    struct outcome twin = {0};
    stage_read_tables(game->stage, DRIVEN_DATABASE, sql, &driven);
    stage_read_tables(game->stage, TWIN_DATABASE, sql, &twin);
    compare(game, "the tables", &driven, &twin, 0);
    outcome_free(&driven);
    outcome_free(&twin);
}

static void execute(struct game *game, const struct step *step)
{
    const struct statement *statement = &step->statement;
    expectation_make(&game->expected[step->handle], game->stage, game->twin, step);
    driven_execute(&game->handles[step->handle], game->dbc, step);
    handle_compare(game, step->handle, true);
    /* At once, since a later write could hide the difference. */
    if (!statement_starts(statement, "SELECT"))
        tables_compare(game, statement_starts(statement, "CALL") ? NULL : statement->sql);
}

static void read_on(struct game *game, unsigned handle)
{
    if (!game->handles[handle].is_paused)
        return;
    driven_read_on(&game->handles[handle]);
    handle_compare(game, handle, false);
}

static void read_all_on(struct game *game)
{
    for (unsigned handle = 0; handle < HANDLE_COUNT; handle++)
        read_on(game, handle);
}

/* `result` is from a call on the connection, which does what `sql` does. */
static void call_compare(struct game *game, SQLRETURN result, const char *sql)
{
    struct outcome driven = {.fates = {FATE_DONE}};
    struct outcome twin = {0};
    if (!SQL_SUCCEEDED(result))
        outcome_fail(&driven, 0, 0, odbc_diagnostics(SQL_HANDLE_DBC, game->dbc));
    twin_query(game->twin, sql, &twin);
    compare(game, "the call", &driven, &twin, 1);
    outcome_free(&twin);
}

static void transaction_end(struct game *game, bool commits)
{
    SQLRETURN result = SQLEndTran(SQL_HANDLE_DBC, game->dbc, commits ? SQL_COMMIT : SQL_ROLLBACK);
    call_compare(game, result, commits ? "COMMIT" : "ROLLBACK");
}

static void autocommit_set(struct game *game, bool is_on)
{
    /* ODBC commits here. So does the SET, but it leaves START TRANSACTION READ ONLY in force. */
    if (is_on && game->is_manual_commit)
        twin_must(game->twin, "COMMIT");
    /* Rule ended-replay: turning it off inside a transaction does that too. */
    if (game->kills_links && !is_on && twin_in_transaction(game->twin))
        return;
    game->is_manual_commit = !is_on;
    SQLULEN value = is_on ? SQL_AUTOCOMMIT_ON : SQL_AUTOCOMMIT_OFF;
    SQLRETURN result = SQLSetConnectAttr(game->dbc, SQL_ATTR_AUTOCOMMIT, (SQLPOINTER)value, 0);
    call_compare(game, result, is_on ? "SET autocommit = 1" : "SET autocommit = 0");
}

static void link_kill(struct game *game)
{
    if (game->may_not_replay)
        return;
    /* Whether a result in flight survives is a race, and the loss would be reported. */
    read_all_on(game);
    server_kill_sessions(game->stage->server);
    game->tally->kills++;
}

static void step_play(struct game *game, const struct step *step)
{
    switch (step->kind) {
    case STEP_EXECUTE:
        execute(game, step);
        break;
    case STEP_READ_ON:
        read_on(game, step->handle);
        break;
    case STEP_FREE_HANDLE:
        driven_free(&game->handles[step->handle]);
        break;
    case STEP_END_TRANSACTION:
        transaction_end(game, step->is_on);
        break;
    case STEP_AUTOCOMMIT:
        autocommit_set(game, step->is_on);
        break;
    case STEP_LIMIT_PREPARES:
        stage_limit_prepares(game->stage, step->limit);
        break;
    case STEP_KILL_LINK:
        link_kill(game);
        break;
    }
}

bool play(struct stage *stage, const struct script *script, struct disagreement *disagreement,
          struct tally *tally)
{
    stage_reset(stage);
    struct game game = {.stage = stage,
                        .disagreement = disagreement,
                        .tally = tally,
                        .kills_links = script->kills_links};
    game.twin = twin_connect(stage->server, TWIN_DATABASE);
    game.dbc = odbc_connect("DRIVER=%s;SERVER=%s;DATABASE=" DRIVEN_DATABASE ";%s", stage->driver,
                            stage->server->host, stage->keys);
    for (unsigned i = 0; i < script->count && !disagreement->about; i++, tally->steps++) {
        game.step_number = script->steps[i].number;
        step_play(&game, &script->steps[i]);
    }
    read_all_on(&game);
    transaction_end(&game, true);
    tables_compare(&game, NULL);

    for (unsigned handle = 0; handle < HANDLE_COUNT; handle++) {
        driven_free(&game.handles[handle]);
        expectation_free(&game.expected[handle]);
    }
    odbc_close(game.dbc);
    mysql_close(game.twin);
    return !disagreement->about;
}

void disagreement_free(struct disagreement *disagreement)
{
    free(disagreement->driven);
    free(disagreement->twin);
    free(disagreement->driven_message);
    free(disagreement->twin_message);
    *disagreement = (struct disagreement){0};
}
