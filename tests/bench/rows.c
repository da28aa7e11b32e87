/* Work on rows of the benchmark's seven columns: extracts, lookups and inserts. */
#include "work.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    COLUMNS = 7,
    BLOCK_ROWS = 1000,
    LARGEST_CELL = 128,
    MOST_THREADS = 64,
};

/* Text has room for its column's longest value, in UTF-8 or in UTF-16. */
static const struct {
    SQLSMALLINT c_type;
    SQLLEN size;
    SQLSMALLINT sql_type;
    SQLULEN precision;
    SQLSMALLINT scale;
} columns[COLUMNS] = {
    {SQL_C_SLONG, sizeof(SQLINTEGER), SQL_INTEGER, 10, 0},
    {SQL_C_SBIGINT, sizeof(SQLBIGINT), SQL_BIGINT, 19, 0},
    {SQL_C_DOUBLE, sizeof(double), SQL_DOUBLE, 15, 0},
    {SQL_C_CHAR, 32, SQL_DECIMAL, 12, 2},
    {SQL_C_CHAR, 64, SQL_VARCHAR, 15, 0},
    {SQL_C_CHAR, LARGEST_CELL, SQL_VARCHAR, 30, 0},
    {SQL_C_TYPE_TIMESTAMP, sizeof(SQL_TIMESTAMP_STRUCT), SQL_TYPE_TIMESTAMP, 19, 0},
};

/* Bound by column. */
struct block {
    char *data[COLUMNS];
    SQLLEN *lengths[COLUMNS];
};

static struct block block_make(size_t rows)
{
    struct block block;
    for (size_t i = 0; i < COLUMNS; i++) {
        block.data[i] = calloc(rows, (size_t)columns[i].size);
        block.lengths[i] = calloc(rows, sizeof(SQLLEN));
        if (!block.data[i] || !block.lengths[i])
            work_fail("Out of memory");
    }
    return block;
}

static void block_free(struct block *block)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        free(block->data[i]);
        free(block->lengths[i]);
    }
}

static char *block_cell(const struct block *block, size_t column, size_t row)
{
    return block->data[column] + row * (size_t)columns[column].size;
}

static SQLSMALLINT c_type_of(size_t column, bool wide)
{
    return wide && columns[column].c_type == SQL_C_CHAR ? SQL_C_WCHAR : columns[column].c_type;
}

static void block_bind(const struct block *block, SQLHSTMT stmt, bool wide)
{
    for (size_t i = 0; i < COLUMNS; i++)
        client_check(stmt, SQLBindCol(stmt, (SQLUSMALLINT)(i + 1), c_type_of(i, wide),
                                      block->data[i], columns[i].size, block->lengths[i]));
}

static void block_digest(const struct block *block, size_t rows, struct job *job)
{
    for (size_t row = 0; job->checks && row < rows; row++) {
        for (size_t i = 0; i < COLUMNS; i++) {
            SQLLEN length = block->lengths[i][row];
            if (length < 0 || length > columns[i].size)
                work_fail("A value is NULL or was cut short");
            digest_add(job, block_cell(block, i, row), (size_t)length);
        }
    }
}

static void expect_rows(const struct job *job, long rows)
{
    if (rows != job->count)
        work_fail("The driver returned the wrong number of rows");
}

static void read_bound(struct job *job, size_t block_rows, bool wide)
{
    SQLHDBC dbc = client_connect(job->connection, wide);
    SQLHSTMT stmt = client_statement(dbc);
    struct block block = block_make(block_rows);
    SQLULEN fetched = 0;
    long rows = 0;
    client_set(stmt, SQL_ATTR_ROW_ARRAY_SIZE, block_rows);
    client_check(stmt, SQLSetStmtAttr(stmt, SQL_ATTR_ROWS_FETCHED_PTR, &fetched, 0));
    meter_start();
    client_execute(stmt, job->sql, wide);
    block_bind(&block, stmt, wide);
    while (client_check(stmt, SQLFetch(stmt))) {
        rows += (long)fetched;
        block_digest(&block, fetched, job);
    }
    SQLFreeStmt(stmt, SQL_CLOSE);
    meter_stop();
    expect_rows(job, rows);
    client_disconnect(dbc);
    block_free(&block);
}

void read_blocks_narrow(struct job *job)
{
    read_bound(job, BLOCK_ROWS, false);
}

void read_blocks_wide(struct job *job)
{
    read_bound(job, BLOCK_ROWS, true);
}

void read_rows(struct job *job)
{
    read_bound(job, 1, false);
}

void read_cells(struct job *job)
{
    SQLHDBC dbc = client_connect(job->connection, true);
    SQLHSTMT stmt = client_statement(dbc);
    struct block row = block_make(1);
    long rows = 0;
    meter_start();
    client_execute(stmt, job->sql, true);
    for (; client_check(stmt, SQLFetch(stmt)); rows++) {
        for (size_t i = 0; i < COLUMNS; i++)
            client_check(stmt, SQLGetData(stmt, (SQLUSMALLINT)(i + 1), c_type_of(i, true),
                                          row.data[i], columns[i].size, row.lengths[i]));
        block_digest(&row, 1, job);
    }
    SQLFreeStmt(stmt, SQL_CLOSE);
    meter_stop();
    expect_rows(job, rows);
    client_disconnect(dbc);
    block_free(&row);
}

/* One thread's share of the lookups, on a connection of its own. */
struct seeker {
    struct job job;
    SQLHDBC dbc;
    bool prepares_each_time;
    pthread_t thread;
};

static SQLHSTMT prepare_lookup(const struct seeker *seeker, SQLINTEGER *key,
                               const struct block *row)
{
    SQLHSTMT stmt = client_statement(seeker->dbc);
    client_check(stmt, SQLPrepare(stmt, (SQLCHAR *)seeker->job.sql, SQL_NTS));
    client_check(stmt, SQLBindParameter(stmt, 1, SQL_PARAM_INPUT, SQL_C_SLONG, SQL_INTEGER, 0, 0,
                                        key, 0, NULL));
    block_bind(row, stmt, false);
    return stmt;
}

static void *seek(void *context)
{
    struct seeker *seeker = context;
    struct block row = block_make(1);
    SQLINTEGER key = 0;
    SQLHSTMT stmt = NULL;
    for (; key < seeker->job.count; key++) {
        if (!stmt)
            stmt = prepare_lookup(seeker, &key, &row);
        client_check(stmt, SQLExecute(stmt));
        if (!client_check(stmt, SQLFetch(stmt)))
            work_fail("A lookup found no row");
        block_digest(&row, 1, &seeker->job);
        if (seeker->prepares_each_time) {
            SQLFreeHandle(SQL_HANDLE_STMT, stmt);
            stmt = NULL;
        } else {
            SQLFreeStmt(stmt, SQL_CLOSE);
        }
    }
    block_free(&row);
    return NULL;
}

static void look_up(struct job *job, bool prepares_each_time)
{
    static struct seeker seekers[MOST_THREADS];
    if (job->threads < 1 || job->threads > MOST_THREADS)
        work_fail("Too many threads, or none");
    for (int i = 0; i < job->threads; i++) {
        seekers[i] = (struct seeker){.job = *job,
                                     .dbc = client_connect(job->connection, false),
                                     .prepares_each_time = prepares_each_time};
        seekers[i].job.count /= job->threads;
    }
    meter_start();
    for (int i = 1; i < job->threads; i++) {
        if (pthread_create(&seekers[i].thread, NULL, seek, &seekers[i]) != 0)
            work_fail("Cannot start a thread");
    }
    seek(&seekers[0]);
    for (int i = 1; i < job->threads; i++)
        pthread_join(seekers[i].thread, NULL);
    meter_stop();
    for (int i = 0; i < job->threads; i++) {
        job->digest += seekers[i].job.digest;
        client_disconnect(seekers[i].dbc);
    }
}

void look_up_prepared_once(struct job *job)
{
    look_up(job, false);
}

void look_up_prepared_each_time(struct job *job)
{
    look_up(job, true);
}

/* Every array holds the first rows of the extract, under new keys. */
static struct block read_model_rows(SQLHDBC dbc)
{
    struct block block = block_make(BLOCK_ROWS);
    SQLHSTMT stmt = client_statement(dbc);
    client_set(stmt, SQL_ATTR_ROW_ARRAY_SIZE, BLOCK_ROWS);
    client_execute(stmt, "SELECT * FROM extract ORDER BY id LIMIT 1000", false);
    block_bind(&block, stmt, false);
    client_check(stmt, SQLFetch(stmt));
    SQLFreeHandle(SQL_HANDLE_STMT, stmt);
    return block;
}

void insert_arrays(struct job *job)
{
    SQLHDBC dbc = client_connect(job->connection, false);
    struct block block = read_model_rows(dbc);
    SQLHSTMT stmt = client_statement(dbc);
    client_execute(stmt, "TRUNCATE loaded", false);
    meter_start();
    client_check(stmt, SQLPrepare(stmt, (SQLCHAR *)job->sql, SQL_NTS));
    client_set(stmt, SQL_ATTR_PARAMSET_SIZE, BLOCK_ROWS);
    for (size_t i = 0; i < COLUMNS; i++)
        client_check(stmt, SQLBindParameter(stmt, (SQLUSMALLINT)(i + 1), SQL_PARAM_INPUT,
                                            columns[i].c_type, columns[i].sql_type,
                                            columns[i].precision, columns[i].scale, block.data[i],
                                            columns[i].size, block.lengths[i]));
    for (SQLINTEGER key = 0; key < job->count;) {
        for (size_t row = 0; row < BLOCK_ROWS; row++, key++)
            memcpy(block_cell(&block, 0, row), &key, sizeof key);
        client_check(stmt, SQLExecute(stmt));
    }
    meter_stop();
    client_disconnect(dbc);
    block_free(&block);
    if (job->checks) {
        job->sql = "SELECT * FROM loaded ORDER BY id";
        read_blocks_narrow(job);
    }
}
