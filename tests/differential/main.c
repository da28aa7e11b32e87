/* turnout-differential: plays one script for each seed, and prints any disagreement. */
#include "rules.h"
#include "shrink.h"
#include "trace.h"

#include "support/odbc.h"
#include "support/sandbox.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    STEPS_A_SCRIPT = 250,
    EXIT_USAGE = 2,
};

static const char usage[] =
    "Usage: turnout-differential (--steps N | --seconds N) [OPTION]...\n"
    "Runs random scripts through the driver, and as literal SQL on a twin database.\n"
    "  --seed N       of the first script, 1 by default; each has 250 steps, and the next seed\n"
    "  --replay       sets transactionReplay, and kills the driver's link between steps\n"
    "  --driver PATH  the library to test; the one of this build by default\n"
    "  --keys TEXT    more keys for its connection, such as NO_SSPS=1\n"
    "  --keep-going   goes on to the next seed after a disagreement\n"
    "Exits with 1 if the two disagreed.\n";

struct options {
    unsigned steps, seconds, seed;
    const char *driver, *keys;
    bool replays, keeps_going;
};

static bool number_parse(const char *text, unsigned *number)
{
    size_t size = strlen(text);
    *number = (unsigned)strtoul(text, NULL, 10);
    return size > 0 && size <= 9 && strspn(text, "0123456789") == size;
}

static bool options_parse(struct options *options, int argc, char **argv)
{
    static const struct option known[] = {
        {"steps", required_argument, NULL, 'n'}, {"seconds", required_argument, NULL, 't'},
        {"seed", required_argument, NULL, 's'},  {"driver", required_argument, NULL, 'd'},
        {"keys", required_argument, NULL, 'k'},  {"replay", no_argument, NULL, 'r'},
        {"keep-going", no_argument, NULL, 'g'},  {0},
    };
    *options = (struct options){.seed = 1, .driver = DRIVER_PATH, .keys = ""};
    for (int letter; (letter = getopt_long(argc, argv, "", known, NULL)) != -1;) {
        unsigned *number = letter == 'n'   ? &options->steps
                           : letter == 't' ? &options->seconds
                           : letter == 's' ? &options->seed
                                           : NULL;
        if (letter == 'd')
            options->driver = optarg;
        else if (letter == 'k')
            options->keys = optarg;
        else if (letter == 'r')
            options->replays = true;
        else if (letter == 'g')
            options->keeps_going = true;
        else if (!number || !number_parse(optarg, number))
            return false;
    }
    return optind == argc && (options->steps > 0) != (options->seconds > 0);
}

static struct {
    const struct server *server;
    unsigned seed;
} playing;

/* A statement that brings the server down ends the run here, so its log is wanted. */
static void failure_explain(const char *message)
{
    support_on_failure(NULL);
    support_fail_with_log(must_format("seed %u: %s", playing.seed, message),
                          must_format("%s/log", playing.server->folder));
}

static bool seed_play(struct stage *stage, unsigned seed, unsigned steps, bool replays,
                      struct tally *tally)
{
    playing.seed = seed;
    struct script script = script_draw(seed, steps, replays);
    struct disagreement disagreement = {0};
    bool agreed = play(stage, &script, &disagreement, tally);
    if (!agreed) {
        printf("Seed %u disagrees at step %u.\n", seed, disagreement.step);
        shrink(stage, &script, &disagreement);
        printf("These steps are enough for a difference in %s:\n", disagreement.about);
        trace_print(&script, &disagreement);
        printf("\n");
    }
    disagreement_free(&disagreement);
    script_free(&script);
    return agreed;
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
    char *keys = must_format("%s%s", options.replays ? "transactionReplay=yes;" : "", options.keys);
    struct stage stage = stage_start(options.driver, keys);
    playing.server = stage.server;
    support_on_failure(failure_explain);
    printf("Server %s\n", server_text(stage.server, "SELECT VERSION()"));

    struct tally tally = {0};
    unsigned disagreements = 0;
    unsigned seed = options.seed;
    int64_t began = monotonic_us();
    for (unsigned left = options.steps; disagreements == 0 || options.keeps_going; seed++) {
        unsigned steps = options.seconds > 0 || left > STEPS_A_SCRIPT ? STEPS_A_SCRIPT : left;
        if (options.seconds > 0 ? monotonic_us() - began >= options.seconds * 1000000LL : left == 0)
            break;
        disagreements += !seed_play(&stage, seed, steps, options.replays, &tally);
        left -= options.seconds > 0 ? 0 : steps;
    }
    rules_report();
    if (tally.fresh > 0)
        printf("Rule as-if-first decided %lu rows of parameters.\n", tally.fresh);
    printf("Seeds %u to %u in %.0f s: %lu steps, %lu executions of %lu rows of parameters, %lu "
           "refused, %lu links killed. Disagreements: %u\n",
           options.seed, seed - 1, (double)(monotonic_us() - began) / 1e6, tally.steps,
           tally.executions, tally.rows, tally.refusals, tally.kills, disagreements);
    stage_stop(&stage);
    free(keys);
    return disagreements > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
