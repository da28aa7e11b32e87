/*
 * A bar chart as SVG: a row for each piece of work, a panel for each measure, and a bar for each
 * driver. A panel has one linear scale, from zero to its largest figure. The chart brings its own
 * background, so it reads the same on a light page and a dark one. Any text may be given.
 */
#ifndef BENCH_CHART_H
#define BENCH_CHART_H

#include "bench.h"

#include <stdio.h>

enum {
    CHART_LONGEST_BAR = 150, /* pixels */
    CHART_NOTES = 2,
};

struct chart_row {
    const char *title;
    const char *detail;
    struct figures figures[MOST_DRIVERS];
};

struct chart {
    const char *drivers[MOST_DRIVERS];
    int driver_count;
    const struct chart_row *rows;
    int row_count;
    const char *notes[CHART_NOTES]; /* the lines under the bars */
};

/* The caller checks `out` for errors. */
void chart_write(const struct chart *chart, FILE *out);

#endif
