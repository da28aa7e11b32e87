/* The work that --chart runs and draws, and the words that the chart says about the run. */
#ifndef BENCH_HEADLINE_H
#define BENCH_HEADLINE_H

#include "bench.h"

#include "support/server.h"

bool headline_includes(const char *work);

/* Adds a row for work that is included. `figures` has those of each driver. */
void headline_add(const struct bench *bench, const char *work, long count,
                  const struct figures *figures);

/* Writes the rows so far to bench->chart_path. Each driver connects to tell its version. */
void headline_write(const struct bench *bench, struct server *server);

#endif
