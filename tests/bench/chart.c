#include "chart.h"

#include "support/fail.h"

#include <stdlib.h>

/* In pixels. */
enum {
    MARGIN = 16,
    TITLES_WIDTH = 190,
    PANEL_WIDTH = CHART_LONGEST_BAR + 56,
    WIDTH = 2 * MARGIN + TITLES_WIDTH + MEASURES * PANEL_WIDTH,
    LEGEND_ITEM_WIDTH = (WIDTH - 2 * MARGIN) / MOST_DRIVERS,
    BAR_HEIGHT = 13,
    BASELINE = 11, /* of text beside a bar, from the bar's top */
    LINE = 16,
    ROW_GAP = 14,
    HEADINGS_TOP = MARGIN + 2 * LINE,
    ROWS_TOP = HEADINGS_TOP + LINE + 8,
};

#define PLAIN ""
#define BOLD " font-weight=\"bold\""
#define FAINT " fill=\"#59636e\""

static const struct {
    const char *heading;
    int decimals;
} panels[MEASURES] = {
    [WALL_SECONDS] = {"Time, s", 2},
    [CPU_SECONDS] = {"Client CPU, s", 2},
    [PEAK_MIB] = {"Peak memory, MiB", 0},
};

static const char *const colours[MOST_DRIVERS] = {"#0969da", "#e8a04c", "#8250df", "#818b98"};

static void write_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '&' || *text == '<' || *text == '>')
            fprintf(out, "&#%d;", *text);
        else
            fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
    }
}

static void write_text(FILE *out, double left, int top, const char *style, const char *text)
{
    fprintf(out, "<text x=\"%.1f\" y=\"%d\"%s>", left, top + BASELINE, style);
    write_escaped(out, text);
    fputs("</text>\n", out);
}

static void write_bar(FILE *out, int left, int top, double length, int driver)
{
    fprintf(out, "<rect x=\"%d\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n", left, top,
            length, BAR_HEIGHT, colours[driver]);
}

/* A row has room for its title and its detail, however few the drivers are. */
static int row_top(const struct chart *chart, int row)
{
    int lines = chart->driver_count > 2 ? chart->driver_count : 2;
    return ROWS_TOP + row * (lines * LINE + ROW_GAP);
}

static double largest_figure(const struct chart *chart, enum measure measure)
{
    double largest = 0;
    for (int row = 0; row < chart->row_count; row++) {
        for (int driver = 0; driver < chart->driver_count; driver++) {
            const struct figures *figures = &chart->rows[row].figures[driver];
            if (!figures->has_failed && figures->of[measure] > largest)
                largest = figures->of[measure];
        }
    }
    return largest;
}

static void write_panel(FILE *out, const struct chart *chart, enum measure measure)
{
    int left = MARGIN + TITLES_WIDTH + (int)measure * PANEL_WIDTH;
    double largest = largest_figure(chart, measure);
    write_text(out, left, HEADINGS_TOP, BOLD, panels[measure].heading);
    fprintf(out, "<path d=\"M%d %dV%d\" stroke=\"#d1d9e0\"/>\n", left, ROWS_TOP - 4,
            row_top(chart, chart->row_count) - ROW_GAP);
    for (int row = 0; row < chart->row_count; row++) {
        for (int driver = 0; driver < chart->driver_count; driver++) {
            const struct figures *figures = &chart->rows[row].figures[driver];
            int top = row_top(chart, row) + driver * LINE;
            if (figures->has_failed) {
                write_text(out, left + 4, top, FAINT, "failed");
                continue;
            }
            double length = largest > 0 ? figures->of[measure] / largest * CHART_LONGEST_BAR : 0;
            char *label = must_format("%.*f", panels[measure].decimals, figures->of[measure]);
            write_bar(out, left, top, length, driver);
            write_text(out, left + length + 4, top, PLAIN, label);
            free(label);
        }
    }
}

void chart_write(const struct chart *chart, FILE *out)
{
    int notes_top = row_top(chart, chart->row_count);
    int height = notes_top + CHART_NOTES * LINE + MARGIN;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\""
            " viewBox=\"0 0 %d %d\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"12\""
            " fill=\"#1f2328\">\n<title>Time and memory, by driver</title>\n"
            "<rect x=\"0.5\" y=\"0.5\" width=\"%d\" height=\"%d\" rx=\"6\" fill=\"#ffffff\""
            " stroke=\"#d1d9e0\"/>\n",
            WIDTH, height, WIDTH, height, WIDTH - 1, height - 1);
    for (int driver = 0; driver < chart->driver_count; driver++) {
        int left = MARGIN + driver * LEGEND_ITEM_WIDTH;
        write_bar(out, left, MARGIN, BAR_HEIGHT, driver);
        write_text(out, left + BAR_HEIGHT + 6, MARGIN, BOLD, chart->drivers[driver]);
    }
    write_text(out, MARGIN, HEADINGS_TOP, FAINT, "Shorter is better");
    for (int row = 0; row < chart->row_count; row++) {
        write_text(out, MARGIN, row_top(chart, row), BOLD, chart->rows[row].title);
        write_text(out, MARGIN, row_top(chart, row) + LINE, FAINT, chart->rows[row].detail);
    }
    for (enum measure measure = 0; measure < MEASURES; measure++)
        write_panel(out, chart, measure);
    for (int i = 0; i < CHART_NOTES; i++)
        write_text(out, MARGIN, notes_top + i * LINE, FAINT, chart->notes[i]);
    fputs("</svg>\n", out);
}
