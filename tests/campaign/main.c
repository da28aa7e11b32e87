/* turnout-campaign: runs rounds on each kind of cluster, and prints the figures as Markdown. */
#include "round.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FAULTS_A_PAIR_OF_ROUNDS = 1000,
    EXIT_USAGE = 2,
};

static const char usage[] =
    "Usage: turnout-campaign (--faults N | --seconds N) [OPTION]...\n"
    "Runs clients through faults on throwaway servers, and checks what they were told.\n"
    "  --seed N      chooses the faults and the operations; 1 by default\n"
    "  --only NAME   replication or galera; both by default\n"
    "  --tls         every client's link has TLS, and verifies its server\n"
    "  --keys TEXT   more keys for every client, such as logFile=PATH\n"
    "Exits with 1 if a promise was broken.\n";

struct options {
    unsigned faults, seconds, seed;
    const char *keys;
    bool tls;
    bool runs[TOPOLOGY_COUNT];
};

static bool number_parse(const char *text, unsigned *number)
{
    char *end;
    long value = strtol(text, &end, 10);
    *number = (unsigned)value;
    return end != text && !*end && value >= 0 && value <= INT_MAX;
}

static bool topology_parse(const char *name, bool runs[TOPOLOGY_COUNT])
{
    bool is_known = false;
    for (int topology = 0; topology < TOPOLOGY_COUNT; topology++)
        is_known |= runs[topology] = strcmp(name, topology_name(topology)) == 0;
    return is_known;
}

static bool options_parse(struct options *options, int argc, char **argv)
{
    static const struct option known[] = {
        {"faults", required_argument, NULL, 'f'},
        {"seconds", required_argument, NULL, 't'},
        {"seed", required_argument, NULL, 's'},
        {"only", required_argument, NULL, 'o'},
        {"keys", required_argument, NULL, 'k'},
        {"tls", no_argument, NULL, 'l'},
        {0},
    };
    *options = (struct options){.seed = 1, .keys = "", .runs = {true, true}};
    for (int letter; (letter = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        if (letter == 'k')
            options->keys = optarg;
        else if (letter == 'l')
            options->tls = true;
        else if (!(letter == 'f' && number_parse(optarg, &options->faults)) &&
                 !(letter == 't' && number_parse(optarg, &options->seconds)) &&
                 !(letter == 's' && number_parse(optarg, &options->seed)) &&
                 !(letter == 'o' && topology_parse(optarg, options->runs)))
            return false;
    }
    return optind == argc && (options->faults > 0) != (options->seconds > 0);
}

static unsigned divide_up(unsigned number, unsigned by)
{
    return (number + by - 1) / by;
}

/* It gets one of `shares` equal parts of the faults or the time, half of it with replay on. */
static void topology_run(enum topology topology, const struct options *options, unsigned shares,
                         struct figures *figures)
{
    struct saboteur saboteur = {.stage = stage_start(topology, options->tls),
                                .choose = fault_choose_any,
                                .seed = options->seed + topology};
    unsigned faults = divide_up(options->faults, shares);
    unsigned rounds = faults ? 2 * divide_up(faults, FAULTS_A_PAIR_OF_ROUNDS) : 2;
    for (unsigned round = 0; round < rounds; round++) {
        int64_t began = monotonic_us();
        struct round_plan plan = {
            .driver = DRIVER_PATH,
            .keys = options->keys,
            .replays = round % 2,
            .faults = faults ? divide_up(faults, rounds) : UINT_MAX,
            .until_us = faults ? INT64_MAX : began + options->seconds * 1000000LL / shares / rounds,
        };
        unsigned struck = round_run(&saboteur, plan, figures);
        printf("%s, round %u of %u, replay %s: %u faults in %.0f s, %u violations so far\n",
               topology_name(topology), round + 1, rounds, plan.replays ? "on" : "off", struck,
               (monotonic_us() - began) / 1e6, violations_total(&figures->violations));
    }
    stage_destroy(saboteur.stage);
}

static void fault_row_print(const char *name, const struct fault_count counts[2])
{
    printf("| %s |", name);
    for (int replays = 0; replays < 2; replays++) {
        struct fault_count count = counts[replays];
        printf(" %u | %u (%.0f%%) |", count.struck, count.noticed,
               count.struck ? 100.0 * count.noticed / count.struck : 0);
    }
    printf("\n");
}

static void figures_print(enum topology topology, const struct figures *figures)
{
    printf("\n| Fault (%s) | Replay off | Reached a client | Replay on | Reached a client |\n"
           "|---|--:|--:|--:|--:|\n",
           topology_name(topology));
    struct fault_count all[2] = {0};
    for (int kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        const struct fault_count *counts = figures->faults[kind];
        for (int replays = 0; replays < 2; replays++) {
            all[replays].struck += counts[replays].struck;
            all[replays].noticed += counts[replays].noticed;
        }
        if (counts[0].struck + counts[1].struck > 0)
            fault_row_print(fault_name(kind), counts);
    }
    fault_row_print("all", all);
    printf("\nWrites: %u acknowledged, %u not done, %u unknown. Reads: %u. Longest call: %.1f s.\n"
           "Violations: %u\n\n",
           figures->writes[TOLD_DONE], figures->writes[TOLD_NOT_DONE],
           figures->writes[TOLD_UNKNOWN], figures->reads, figures->longest_call_us / 1e6,
           violations_total(&figures->violations));
}

int main(int argc, char **argv)
{
    struct options options;
    if (!options_parse(&options, argc, argv)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    odbc_environment();

    unsigned shares = 0;
    for (int topology = 0; topology < TOPOLOGY_COUNT; topology++) {
        if (options.runs[topology] && topology_obstacle(topology)) {
            printf("Skipped %s: %s\n", topology_name(topology), topology_obstacle(topology));
            options.runs[topology] = false;
        }
        shares += options.runs[topology];
    }
    unsigned violations = 0;
    for (int topology = 0; topology < TOPOLOGY_COUNT; topology++) {
        if (!options.runs[topology])
            continue;
        struct figures figures = {0};
        topology_run(topology, &options, shares, &figures);
        figures_print(topology, &figures);
        violations += violations_total(&figures.violations);
    }
    return shares == 0 ? EXIT_SKIPPED : violations > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
