/*
 * What a connection is open to, and all that its statements need of it: the cluster, the DSN's
 * keys, and how values and text are converted. Anyone may read it; only these functions change it.
 */
#ifndef TURNOUT_ODBC_HANDLES_DATA_SOURCE_H
#define TURNOUT_ODBC_HANDLES_DATA_SOURCE_H

#include "cluster/cluster.h"
#include "convert/options.h"
#include "convert/recode.h"
#include "sql/facts.h"

#include <sqlext.h>

struct data_source {
    /* All three are NULL until it is open. */
    struct config *config;
    struct cluster *cluster;
    struct recoder *recoder;

    struct convert_options conversion;
    unsigned charset_epoch; /* counts changes to the session's character sets */
    bool transaction_wrote; /* the open transaction may have changed rows */
};

/* Takes over `config`, even if it fails. `wide` has text described as wide. */
bool data_source_open(struct data_source *source, struct config *config, bool wide,
                      const struct cluster_start *start, struct call *call);
void data_source_close(struct data_source *source);

/* Makes the session what it was when it was opened with `start`. */
bool data_source_reset(struct data_source *source, const struct cluster_start *start,
                       struct call *call);

/* Manual commit under NO_TRANSACTIONS is HYC00. */
bool data_source_set_autocommit(struct data_source *source, struct call *call, bool autocommit);
bool data_source_end_transaction(struct data_source *source, struct call *call, bool commit);

/* After each execution, so that a disconnect knows whether there are changes to lose. */
void data_source_note_execution(struct data_source *source, const struct sql_facts *facts,
                                bool succeeded);

/* Brings the recoder up to date with any SET NAMES, and returns it. */
struct recoder *data_source_update_recoder(struct data_source *source);

/* A timeout attribute, in the unit of struct call. */
int64_t timeout_of_seconds(SQLULEN seconds);

#endif
