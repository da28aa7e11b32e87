#include "bench.h"
#include "headline.h"

#include "support/test.h"

#include <fnmatch.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2
};

static const char usage[] =
    "Usage: tests/bench/run.sh [OPTION]...\n"
    "  --chart FILE           only the headline work, which is also drawn in FILE as SVG\n"
    "  --driver NAME=LIBRARY  a driver to run; may be repeated. The default is the driver just\n"
    "                         built, and Debian's odbc-mariadb\n"
    "  --only PATTERN         only the work so named, such as narrow, 'threads-*' or 'fault-*'\n"
    "  --runs N               how many runs each median is of; the default is 7\n"
    "  --smoke                a little of the work, to check that the drivers read the same data\n"
    "TURNOUT_MYSQLD names another server than the system's MariaDB.\n";

bool bench_wants(const struct bench *bench, const char *name)
{
    return fnmatch(bench->only, name, FNM_EXTMATCH) == 0 &&
           (!bench->chart_path || headline_includes(name));
}

static int compare_numbers(const void *left, const void *right)
{
    double difference = *(const double *)left - *(const double *)right;
    return (difference > 0) - (difference < 0);
}

double median_of(double *values, int count)
{
    qsort(values, (size_t)count, sizeof *values, compare_numbers);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static bool add_driver(struct bench *bench, char *argument)
{
    char *library = strchr(argument, '=');
    if (!library || bench->driver_count == MOST_DRIVERS)
        return false;
    *library++ = '\0';
    bench->drivers[bench->driver_count++] = (struct driver){argument, library};
    return true;
}

static bool read_options(struct bench *bench, int argc, char **argv)
{
    static const struct option options[] = {
        {"driver", required_argument, NULL, 'd'},
        {"only", required_argument, NULL, 'o'},
        {"runs", required_argument, NULL, 'r'},
        {"smoke", no_argument, NULL, 's'},
        {"chart", required_argument, NULL, 'c'},
        {"help", no_argument, NULL, 'h'},
        {0},
    };
    for (int option; (option = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (option == 'h') {
            fputs(usage, stdout);
            exit(EXIT_SUCCESS);
        }
        if (option == 'o')
            bench->only = optarg;
        else if (option == 'c')
            bench->chart_path = optarg;
        else if (option == 'r')
            bench->runs = (int)strtol(optarg, NULL, 10);
        else if (option == 's')
            bench->is_smoke_test = true;
        else if (option != 'd' || !add_driver(bench, optarg))
            return false;
    }
    return optind == argc && bench->runs >= 1 && bench->runs <= MOST_RUNS &&
           !(bench->chart_path && bench->is_smoke_test);
}

int main(int argc, char **argv)
{
    struct bench bench = {.only = "*", .runs = 7};
    if (!read_options(&bench, argc, argv)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    if (bench.driver_count == 0) {
        if (access(PEER_PATH, R_OK) != 0) {
            puts("Skipped: the benchmark needs odbc-mariadb, or drivers named with --driver");
            return EXIT_SKIPPED;
        }
        bench.drivers[bench.driver_count++] = (struct driver){"Turnout", DRIVER_PATH};
        bench.drivers[bench.driver_count++] = (struct driver){"odbc-mariadb", PEER_PATH};
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    bench_speed(&bench);
    if (!bench.is_smoke_test)
        bench_faults(&bench);
    return EXIT_SUCCESS;
}
