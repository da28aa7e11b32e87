/*
 * The work that one run of the benchmark does. It runs in a small process of its own, which links
 * only the driver manager, so that the CPU time and the peak memory are the driver's.
 */
#ifndef BENCH_WORK_H
#define BENCH_WORK_H

#include <sql.h>
#include <sqlext.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct job {
    const char *connection; /* a connection string; for the raw read, a port */
    const char *sql;
    long count; /* of rows, lookups, connections or bytes */
    int threads;
    bool checks; /* every value goes into `digest`; never so in a run that is timed */
    uint64_t digest;
};

/* Each piece of work sets itself up, and puts these round what is to be measured. */
void meter_start(void);
void meter_stop(void);

void digest_add(struct job *job, const void *data, size_t size);

_Noreturn void work_fail(const char *message);

typedef void work_function(struct job *job);

work_function read_raw, read_blocks_narrow, read_blocks_wide, read_rows, read_cells;
work_function look_up_prepared_once, look_up_prepared_each_time;
work_function insert_arrays, connect_repeatedly, read_large_value, send_large_value;
work_function outlast_fault;

/* These end the process, with the driver's diagnostics, on any error. */
SQLHDBC client_connect(const char *connection, bool wide);
void client_disconnect(SQLHDBC dbc);
SQLHSTMT client_statement(SQLHDBC dbc);
void client_execute(SQLHSTMT stmt, const char *sql, bool wide);
void client_set(SQLHSTMT stmt, SQLINTEGER attribute, SQLULEN value);
/* False for SQL_NO_DATA. */
bool client_check(SQLHSTMT stmt, SQLRETURN code);

#endif
