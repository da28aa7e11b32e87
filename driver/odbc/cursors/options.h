/*
 * The statement attributes that shape a cursor and its fetches. Several of them say the same thing
 * in different ways, so setting one may change others.
 */
#ifndef TURNOUT_ODBC_CURSORS_OPTIONS_H
#define TURNOUT_ODBC_CURSORS_OPTIONS_H

#include "base/report.h"
#include "config/config.h"

#include <sqlext.h>

struct cursor_options {
    SQLULEN type;
    SQLULEN concurrency;
    SQLULEN scrollable;
    SQLULEN sensitivity;
    SQLULEN simulation;
    SQLULEN keyset_size;
    SQLULEN max_rows;
    SQLULEN retrieve_data;
    SQLULEN rowset_size; /* SQLExtendedFetch's; 0 until it is set */
    SQLULEN use_bookmarks;
    void *bookmark;
    /*
     * The application asked for SQL_CONCUR_READ_ONLY. Programs written for MySQL edit rows without
     * setting any concurrency, so the default alone does not refuse them.
     */
    bool refuses_edits;
    /* Likewise they scroll without setting any type, so only a chosen one stays forward-only. */
    bool chose_type;
};

static inline struct cursor_options cursor_default_options(void)
{
    return (struct cursor_options){.concurrency = SQL_CONCUR_READ_ONLY,
                                   .simulation = SQL_SC_UNIQUE,
                                   .retrieve_data = SQL_RD_ON};
}

/*
 * After attribute `id` has been set: brings the others into line, and replaces with 01S02 what the
 * driver cannot give. `config` is NULL before the connection is open.
 */
void cursor_options_settle(struct cursor_options *options, SQLINTEGER id,
                           const struct config *config, struct report *report);

#endif
