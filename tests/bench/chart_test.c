/* Known figures give the right bars and labels. */
#include "chart.h"

#include "base/span.h"
#include "support/test.h"

#include <stdlib.h>
#include <string.h>

static char *svg;

static void draw(const struct chart_row *rows, int row_count, const char *second_driver)
{
    size_t size;
    FILE *out = open_memstream(&svg, &size);
    assert_non_null(out);
    chart_write(&(struct chart){{"first", second_driver}, 2, rows, row_count, {"how", "where"}},
                out);
    assert_int_equal(fclose(out), 0);
}

static int forget(void **state)
{
    (void)state;
    free(svg);
    return 0;
}

static const char *after(const char *text, const char *part)
{
    assert_contains(text, part);
    return strstr(text, part) + strlen(part);
}

/* Each bar that follows `from` and precedes `to`, as "LENGTH COLOUR LABEL;". */
static const char *bars_between(const char *from, const char *to)
{
    static char bars[512];
    const char *rest = after(svg, from), *end = after(rest, to);
    size_t size = 0;
    for (bars[0] = '\0'; (rest = strstr(rest, "<rect ")) && rest < end; size = strlen(bars)) {
        double length = strtod(after(rest, "width=\""), NULL);
        const char *colour = after(rest, "fill=\"");
        rest = after(after(rest, "<text "), ">");
        must_print(bars + size, sizeof bars - size, "%g %.7s %.*s;", length, colour,
                   (int)strcspn(rest, "<"), rest);
    }
    return bars;
}

#define BLUE " #0969da "
#define ORANGE " #e8a04c "

static void bars_are_in_proportion_to_their_panels_largest(void **state)
{
    (void)state;
    const struct chart_row rows[] = {
        {"Read", "in blocks", {{.of = {1, 0.25, 6}}, {.of = {4, 0.5, 120}}}},
        {"Insert", "in arrays", {{.of = {5, 0.1, 12.4}}, {.of = {2.5, 0, 60}}}},
    };
    draw(rows, COUNT_OF(rows), "second");
    assert_string_equal(bars_between("stroke=", "Shorter"), "13" BLUE "first;13" ORANGE "second;");
    assert_string_equal(bars_between(">Time, s<", ">Client CPU, s<"),
                        "30" BLUE "1.00;120" ORANGE "4.00;150" BLUE "5.00;75" ORANGE "2.50;");
    assert_string_equal(bars_between(">Client CPU, s<", ">Peak memory, MiB<"),
                        "75" BLUE "0.25;150" ORANGE "0.50;30" BLUE "0.10;0" ORANGE "0.00;");
    assert_string_equal(bars_between(">Peak memory, MiB<", "</svg>"),
                        "7.5" BLUE "6;150" ORANGE "120;15.5" BLUE "12;75" ORANGE "60;");
    const char *const in_order[] = {">Read<",      ">in blocks<", ">Insert<",
                                    ">in arrays<", ">how<",       ">where<"};
    const char *rest = svg;
    for (size_t i = 0; i < COUNT_OF(in_order); i++)
        rest = after(rest, in_order[i]);
}

static void a_failed_run_has_no_bar_and_sets_no_scale(void **state)
{
    (void)state;
    draw(&(struct chart_row){"Read", "", {{.of = {1, 0, 6}}, {{9, 9, 9}, .has_failed = true}}}, 1,
         "second");
    assert_string_equal(bars_between(">Time, s<", ">failed<"), "150" BLUE "1.00;");
    assert_string_equal(bars_between(">Client CPU, s<", ">Peak memory"), "0" BLUE "0.00;");
}

static void text_is_escaped(void **state)
{
    (void)state;
    draw(&(struct chart_row){.title = "a<b", .detail = "café\x01"}, 1, "R&D <new>");
    assert_contains(svg, ">R&#38;D &#60;new&#62;</text>");
    assert_contains(svg, ">a&#60;b</text>");
    assert_contains(svg, ">café </text>");
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(bars_are_in_proportion_to_their_panels_largest, forget),
        cmocka_unit_test_teardown(a_failed_run_has_no_bar_and_sets_no_scale, forget),
        cmocka_unit_test_teardown(text_is_escaped, forget),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
