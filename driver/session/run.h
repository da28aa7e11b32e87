/* One run of a request: how far it has got, and what its answers have said so far. */
#ifndef TURNOUT_SESSION_RUN_H
#define TURNOUT_SESSION_RUN_H

#include "session/request.h"
#include "session/transcript.h"
#include "wire/protocol.h"

struct run_findings {
    uint64_t reported_variables; /* a bit for each of the first 64 that the statement sets */
    bool reported_database;
    bool reported_gtid;
    bool reported_insert_id;
    bool set_clock;
    bool changed_rows;
    bool had_warnings;
    bool read_a_table;
    bool ended_transaction;
};

struct run {
    struct request request;
    const struct sql_facts *facts; /* NULL for work without a statement */
    bool is_applications;          /* its statement, rather than the driver's own work */
    bool is_unattended; /* nobody will read its errors now, so it must not use up any news */
    bool sent;          /* the server may have begun to run it */
    bool is_journaled;  /* the journal takes the request when it ends */
    uint64_t received;  /* rows, and results that another follows */
    struct wire_ok end; /* the counts and status of the last result to end; not its spans */
    struct transcript *transcript; /* NULL unless it may have to be compared with a second run */
    struct run_findings seen;
};

/* Whether statements earlier in its text left a transaction open, which the session learns last. */
static inline bool run_is_amid_transaction(const struct run *run)
{
    return run->received > 0 && run->facts->statement_count > 1 &&
           run->end.status & WIRE_STATUS_IN_TRANSACTION;
}

#endif
