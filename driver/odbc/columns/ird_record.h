/* A column as ODBC describes it. The record's names borrow the column's, in ENCODING_RESULTS. */
#ifndef TURNOUT_ODBC_COLUMNS_IRD_RECORD_H
#define TURNOUT_ODBC_COLUMNS_IRD_RECORD_H

#include "odbc/descriptors/descriptor.h"
#include "odbc/handles/data_source.h"
#include "wire/column.h"

struct descriptor_record ird_record_of_column(const struct data_source *source,
                                              const struct wire_column *column);
struct descriptor_record ird_record_of_bookmark(SQLULEN use_bookmarks);

#endif
