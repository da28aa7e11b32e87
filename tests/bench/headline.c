#include "headline.h"
#include "chart.h"

#include "base/span.h"
#include "support/odbc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 160
};

/* Work where the drivers are close stands beside work where they are not. */
static const struct headline {
    const char *work;
    const char *verb, *things; /* the count goes between them */
    const char *detail;
} headlines[] = {
    {"narrow", "Read", "rows", "in blocks, narrow text"},
    {"wide", "Read", "rows", "in blocks, wide text"},
    {"lookup", "Look up", "keys", "prepared once"},
    {"insert", "Insert", "rows", "in parameter arrays"},
    {"connect", "Connect", "times", "with no pool"},
};

static struct chart_row rows[COUNT_OF(headlines)];
static char titles[COUNT_OF(headlines)][TEXT_SIZE];
static int row_count;

static const struct headline *find_headline(const char *work)
{
    for (size_t i = 0; i < COUNT_OF(headlines); i++) {
        if (strcmp(headlines[i].work, work) == 0)
            return &headlines[i];
    }
    return NULL;
}

bool headline_includes(const char *work)
{
    return find_headline(work) != NULL;
}

/* printf groups digits only in some locales. */
static char *with_commas(long number)
{
    if (number < 1000)
        return must_format("%ld", number);
    char *thousands = with_commas(number / 1000);
    char *text = must_format("%s,%03ld", thousands, number % 1000);
    free(thousands);
    return text;
}

void headline_add(const struct bench *bench, const char *work, long count,
                  const struct figures *figures)
{
    const struct headline *headline = find_headline(work);
    char *number = with_commas(count);
    must_print(titles[row_count], TEXT_SIZE, "%s %s %s", headline->verb, number, headline->things);
    free(number);
    rows[row_count] = (struct chart_row){.title = titles[row_count], .detail = headline->detail};
    memcpy(rows[row_count++].figures, figures, (size_t)bench->driver_count * sizeof *figures);
}

/* ODBC's 03.01.0015 is shown as 3.1.15. */
static void name_with_version(const struct driver *driver, const struct server *server,
                              char name[TEXT_SIZE])
{
    char version[64], *rest = version;
    SQLHDBC dbc =
        odbc_connect("DRIVER=%s;SERVER=%s;PORT=%d", driver->library, server->address, server->port);
    assert_ok(DBC, dbc, SQLGetInfo(dbc, SQL_DRIVER_VER, version, sizeof version, NULL));
    odbc_close(dbc);
    long parts[3];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i] = strtol(rest + (*rest == '.'), &rest, 10);
    must_print(name, TEXT_SIZE, "%s %ld.%ld.%ld", driver->name, parts[0], parts[1], parts[2]);
}

void headline_write(const struct bench *bench, struct server *server)
{
    if (row_count == 0)
        support_fail("--only names none of the chart's work");
    char names[MOST_DRIVERS][TEXT_SIZE], method[TEXT_SIZE];
    int version = installation()->version;
    must_print(method, sizeof method,
               "%s %d.%d.%d on loopback, sharing %ld cores with the client. Each figure is the "
               "median of %d run%s.",
               installation()->is_mariadb ? "MariaDB" : "MySQL", version / 10000,
               version / 100 % 100, version % 100, sysconf(_SC_NPROCESSORS_ONLN), bench->runs,
               bench->runs == 1 ? "" : "s");
    struct chart chart = {
        .driver_count = bench->driver_count,
        .rows = rows,
        .row_count = row_count,
        .notes = {method, "Each driver has its default settings, under unixODBC, without TLS. "
                          "Each panel has one linear scale, from zero."},
    };
    for (int i = 0; i < bench->driver_count; i++) {
        name_with_version(&bench->drivers[i], server, names[i]);
        chart.drivers[i] = names[i];
    }
    FILE *out = fopen(bench->chart_path, "we");
    if (out)
        chart_write(&chart, out);
    if (!out || ferror(out) || fclose(out) != 0)
        support_fail("cannot write %s: %s", bench->chart_path, strerror(errno));
}
