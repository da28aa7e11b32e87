/* turnout check and turnout watch. */
#include "command/output.h"
#include "command/verdict_changes.h"
#include "command/verdict_print.h"
#include "platform/clock.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum {
    CHANGES_ON_SCREEN = 10
};

/* The target's hosts, and the probes that are running on them. */
struct survey {
    struct target target;
    int64_t interval;
    struct host_list hosts;
    struct probes *probes;
    int64_t next_listing;
    bool listed; /* or else `list_error` says why not, and the last good list stays */
    struct error list_error;
};

static bool has_in_role(const struct host_list *hosts, const struct host_spec *host)
{
    for (size_t i = 0; i < hosts->count; i++) {
        if (host_spec_same(&hosts->items[i], host) && hosts->items[i].role == host->role)
            return true;
    }
    return false;
}

/* SRV records of equal priority come in a new order each time, which is no change. */
static bool is_same_list(const struct survey *survey, const struct host_list *hosts)
{
    if (!survey->target.config->dns_srv || hosts->count != survey->hosts.count)
        return host_list_equals(hosts, &survey->hosts);
    for (size_t i = 0; i < hosts->count; i++) {
        if (!has_in_role(&survey->hosts, &hosts->items[i]))
            return false;
    }
    return true;
}

static void stop_probes(struct survey *survey)
{
    if (survey->probes)
        probes_stop(survey->probes);
    survey->probes = NULL;
    host_list_free(&survey->hosts);
}

static void refresh_hosts(struct survey *survey)
{
    struct host_list hosts;
    survey->listed = target_hosts(&survey->target, &hosts, &survey->list_error);
    survey->next_listing = clock_now() + survey->interval;
    if (!survey->listed || is_same_list(survey, &hosts)) {
        host_list_free(&hosts);
        return;
    }
    stop_probes(survey);
    survey->hosts = hosts;
    survey->probes = probes_start(&survey->target, &hosts, survey->interval);
}

static void survey_next(struct survey *survey, struct verdict *verdict)
{
    *verdict = (struct verdict){0};
    const struct findings *known = &survey->target.findings;
    for (size_t i = 0; i < known->count; i++)
        findings_add(&verdict->findings, known->items[i].status, known->items[i].fix, "%s",
                     known->items[i].problem);
    if (!survey->target.config)
        return;
    if (clock_now() >= survey->next_listing)
        refresh_hosts(survey);
    if (!survey->listed)
        findings_add(&verdict->findings, survey->probes ? STATUS_WARNING : STATUS_CRITICAL, NULL,
                     "%s", survey->list_error.message);
    if (!survey->probes)
        return;
    verdict->config = survey->target.config;
    verdict->count = survey->hosts.count;
    verdict->hosts = or_exit(calloc(verdict->count, sizeof *verdict->hosts));
    probes_collect(survey->probes, verdict->hosts);
    verdict_judge(verdict);
}

static bool lacks_password(const struct survey *survey, const struct verdict *verdict)
{
    const struct config *config = survey->target.config;
    if (!config || !config->link.user || config->link.password)
        return false;
    bool refused = !survey->listed && error_is(&survey->list_error, "28");
    for (size_t i = 0; i < verdict->count; i++)
        refused |= error_is(&verdict->hosts[i].error, "28");
    return refused;
}

static void ask_and_survey_again(struct survey *survey, struct verdict *verdict)
{
    const char *password = getpass("Password: ");
    if (!password || !password[0])
        return;
    stop_probes(survey);
    verdict_free(verdict);
    target_set_password(&survey->target, password);
    survey->next_listing = 0;
    survey_next(survey, verdict);
}

static void survey_begin(struct survey *survey, const struct arguments *arguments,
                         struct verdict *verdict)
{
    target_load(&survey->target, arguments->words[0], arguments->timeout);
    survey_next(survey, verdict);
    if (!arguments->json && isatty(STDIN_FILENO) && lacks_password(survey, verdict))
        ask_and_survey_again(survey, verdict);
    if (arguments->json)
        verdict_print_json(verdict);
    else
        verdict_print(verdict);
}

static enum status survey_end(struct survey *survey, struct verdict *verdict)
{
    enum status status = findings_worst(&verdict->findings);
    verdict_free(verdict);
    stop_probes(survey);
    target_free(&survey->target);
    return status;
}

enum status run_check(const struct arguments *arguments)
{
    struct survey survey = {0};
    struct verdict verdict;
    survey_begin(&survey, arguments, &verdict);
    return survey_end(&survey, &verdict);
}

struct change {
    char time[sizeof "2000-01-01 00:00:00"];
    struct finding finding;
};

/* The latest changes, oldest first. */
struct history {
    struct change changes[CHANGES_ON_SCREEN];
    size_t count;
};

static const struct change *remember(struct history *history, const struct finding *finding)
{
    if (history->count == CHANGES_ON_SCREEN) {
        free(history->changes[0].finding.problem);
        memmove(history->changes, history->changes + 1, --history->count * sizeof(struct change));
    }
    struct change *change = &history->changes[history->count++];
    change->finding = *finding;
    change->finding.problem = or_exit(strdup(finding->problem));
    time_t now = time(NULL);
    struct tm local;
    (void)strftime(change->time, sizeof change->time, "%F %T", localtime_r(&now, &local));
    return change;
}

/* A terminal gets the table anew, with the changes under it; a file gets a line for each change. */
static void show_changes(const struct verdict *verdict, const struct findings *changes,
                         struct history *history)
{
    for (size_t i = 0; i < changes->count; i++) {
        const struct change *change = remember(history, &changes->items[i]);
        if (!output_is_terminal())
            finding_print(change->time, &change->finding);
    }
    if (!output_is_terminal())
        return;
    printf("\033[H\033[J");
    verdict_print(verdict);
    putchar('\n');
    for (struct change *change = history->changes; change < history->changes + history->count;
         change++) {
        change->finding.fix = NULL; /* it stands above while it applies */
        finding_print(change->time, &change->finding);
    }
}

/* Runs until it is interrupted, or its output is closed. */
enum status run_watch(const struct arguments *arguments)
{
    /* A whole screen at a time does not flicker. */
    (void)setvbuf(stdout, NULL, _IOFBF, 0);
    struct survey survey = {.interval = arguments->interval};
    struct history history = {0};
    struct verdict verdict;
    survey_begin(&survey, arguments, &verdict);
    while (verdict.config && fflush(stdout) == 0) {
        struct verdict before = verdict;
        struct findings changes = {0};
        survey_next(&survey, &verdict);
        verdict_compare(&before, &verdict, &changes);
        if (!arguments->json)
            show_changes(&verdict, &changes, &history);
        else if (changes.count > 0)
            verdict_print_json(&verdict);
        findings_free(&changes);
        verdict_free(&before);
    }
    for (size_t i = 0; i < history.count; i++)
        free(history.changes[i].finding.problem);
    return survey_end(&survey, &verdict);
}
