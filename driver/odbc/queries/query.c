#include "odbc/queries/query.h"

#include "convert/param.h"
#include "sql/escapes.h"

#include <stdlib.h>

enum {
    KEPT_TEXT_SIZE = 1 << 20
};

void query_clear(struct query *query)
{
    cluster_statement_free(query->native);
    free(query->described);
    if (query->positioned.cursor)
        sql_positioned_free(&query->positioned);
    if (query->text.capacity > KEPT_TEXT_SIZE)
        buffer_free(&query->text);
    buffer_clear(&query->text);
    *query = (struct query){.source = query->source,
                            .text = query->text,
                            .kept_params = query->kept_params,
                            .kept_values = query->kept_values};
}

void query_free(struct query *query)
{
    query_clear(query);
    buffer_free(&query->text);
    buffer_free(&query->kept_params);
    arena_free(&query->kept_values);
}

static bool read_text(struct query *query, struct span sql, bool scan_escapes, struct error *error)
{
    if (scan_escapes && sql_escapes_possible(sql)) {
        query->returns_value = sql_escapes_return_value(sql, query->mode);
        if (!sql_escapes_translate(&query->text, sql, query->mode, error))
            return false;
    } else {
        buffer_append_span(&query->text, sql);
    }
    if (query->text.failed)
        return error_set_no_memory(error);
    return sql_positioned_read(&query->positioned, buffer_span(&query->text), query->mode, error);
}

bool query_set(struct query *query, struct span sql, enum statement_origin origin,
               bool scan_escapes, struct report *report)
{
    query_clear(query);
    query->mode = cluster_traits(query->source->cluster)->sql_mode;
    struct error error;
    if (read_text(query, sql, scan_escapes, &error))
        query->native = cluster_statement_create(query->source->cluster, buffer_span(&query->text),
                                                 origin, report);
    else
        report_add_error(report, &error);
    if (!query->native) {
        query_clear(query);
        return false;
    }
    query->facts = cluster_statement_facts(query->native);
    query->parameter_count = query->facts->marker_count + query->returns_value;
    query->is_prepared = origin == ORIGIN_PREPARED;
    return true;
}

bool query_keep_params(struct query *query, const struct wire_param *params, size_t count,
                       struct report *report)
{
    buffer_clear(&query->kept_params);
    arena_clear(&query->kept_values);
    for (size_t i = 0; i < count; i++) {
        struct wire_param param = params[i];
        if (!param_copy_value(&param, &query->kept_values))
            return report_add_no_memory(report);
        buffer_append(&query->kept_params, &param, sizeof param);
    }
    return !query->kept_params.failed || report_add_no_memory(report);
}

struct cluster_reply *query_run_again(const struct query *query, struct call *call)
{
    struct request_arguments arguments = {.params = (const void *)query->kept_params.data};
    return cluster_statement_execute(query->native, call, arguments);
}
