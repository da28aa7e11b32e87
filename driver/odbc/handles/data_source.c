#include "odbc/handles/data_source.h"

#include "platform/clock.h"

int64_t timeout_of_seconds(SQLULEN seconds)
{
    return (int64_t)(seconds < UINT32_MAX ? seconds : UINT32_MAX) * SECOND;
}

struct recoder *data_source_update_recoder(struct data_source *source)
{
    const struct cluster *cluster = source->cluster;
    if (cluster && recoder_set_session(source->recoder, cluster_traits(cluster)->client_charset,
                                       cluster_traits(cluster)->results_charset))
        source->charset_epoch++;
    return source->recoder;
}

void data_source_close(struct data_source *source)
{
    if (source->cluster)
        cluster_close(source->cluster);
    recoder_free(source->recoder);
    config_release(source->config);
    source->cluster = NULL;
    source->recoder = NULL;
    source->config = NULL;
    source->transaction_wrote = false;
}

static bool check_autocommit(const struct config *config, bool autocommit, struct report *report)
{
    return autocommit || !config->no_transactions ||
           report_add(report, "HYC00",
                      "SQL_ATTR_AUTOCOMMIT cannot be off while NO_TRANSACTIONS is on");
}

static bool open_cluster(struct data_source *source, const struct cluster_start *start,
                         struct call *call)
{
    struct error error;
    source->recoder = recoder_create(source->config->charset, &error);
    if (!source->recoder)
        return report_add_error(call->report, &error);
    recoder_adjust_options(source->recoder, &source->conversion);
    source->cluster = cluster_open(source->config, start, call);
    if (!source->cluster)
        config_explain_refusal(source->config, call->report);
    return source->cluster != NULL;
}

bool data_source_open(struct data_source *source, struct config *config, bool wide,
                      const struct cluster_start *start, struct call *call)
{
    source->config = config;
    source->conversion.wide = wide || config->wide_columns;
    source->conversion.keys = config->values;
    bool autocommit = !start->manual_commit && !config->url_session.manual_commit;
    if (check_autocommit(config, autocommit, call->report) && open_cluster(source, start, call))
        return true;
    data_source_close(source);
    return false;
}

/*
 * unixODBC hands a pooled connection to a borrower that set the same attributes before connecting,
 * and does not set them again.
 */
static bool restore_start(struct cluster *cluster, const struct cluster_start *start,
                          struct call *call)
{
    cluster_set_strategy(cluster, start->strategy);
    return (start->access == ACCESS_FROM_DSN ||
            cluster_set_read_only(cluster, call, start->access == ACCESS_READ_ONLY)) &&
           (start->isolation == ISOLATION_DEFAULT ||
            cluster_set_isolation(cluster, call, start->isolation)) &&
           (!start->database || cluster_set_database(cluster, call, span_of(start->database))) &&
           (!start->manual_commit || cluster_set_autocommit(cluster, call, false));
}

bool data_source_reset(struct data_source *source, const struct cluster_start *start,
                       struct call *call)
{
    source->transaction_wrote = false;
    return cluster_reset(source->cluster, call) && restore_start(source->cluster, start, call);
}

bool data_source_set_autocommit(struct data_source *source, struct call *call, bool autocommit)
{
    bool succeeded = check_autocommit(source->config, autocommit, call->report) &&
                     cluster_set_autocommit(source->cluster, call, autocommit);
    if (autocommit)
        source->transaction_wrote &= cluster_in_transaction(source->cluster);
    return succeeded;
}

bool data_source_end_transaction(struct data_source *source, struct call *call, bool commit)
{
    bool ended = cluster_end_transaction(source->cluster, call, commit);
    source->transaction_wrote &= cluster_in_transaction(source->cluster);
    return ended;
}

void data_source_note_execution(struct data_source *source, const struct sql_facts *facts,
                                bool succeeded)
{
    const struct cluster *cluster = source->cluster;
    bool is_open = cluster_in_transaction(cluster);
    /* A procedure or a batch that fails keeps what it wrote before. */
    bool may_have_written = (facts->changes_rows || facts->runs_unseen_code) &&
                            (succeeded || sql_runs_procedure(facts) || facts->statement_count > 1);
    source->transaction_wrote &= is_open;
    source->transaction_wrote |= may_have_written && (is_open || !cluster_autocommit(cluster));
}
