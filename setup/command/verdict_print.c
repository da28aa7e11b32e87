#include "command/verdict_print.h"

#include "command/output.h"
#include "config/keys.h"
#include "platform/clock.h"

#include <inttypes.h>
#include <time.h>

static const struct {
    const char *name;
    enum colour colour;
} statuses[] = {
    [STATUS_OK] = {"ok", COLOUR_GREEN},
    [STATUS_WARNING] = {"warning", COLOUR_YELLOW},
    [STATUS_CRITICAL] = {"critical", COLOUR_RED},
};

static const char *const replication_names[] = {
    [REPLICATION_NONE] = "none",
    [REPLICATION_RUNNING] = "running",
    [REPLICATION_STOPPED] = "stopped",
    [REPLICATION_UNKNOWN] = "unknown",
};

static const char *severity_of(const struct finding *finding)
{
    return finding->status == STATUS_OK ? "note" : statuses[finding->status].name;
}

static struct span mode_of(const struct config *config)
{
    return key_word(key_find(span_of("haMode")), config->ha_mode);
}

static const char *or_dash(const char *text)
{
    return text[0] ? text : "-";
}

static void add_row(struct table *table, const struct verdict *verdict, size_t index)
{
    const struct host_state *host = &verdict->hosts[index];
    table_add(table, COLOUR_NONE, "%s", host->label);
    /* Without the packager's suffix, as in 10.11.6-MariaDB-0+deb12u1-log. */
    table_add(table, COLOUR_NONE, "%s%.*s", strstr(host->version, "MariaDB") ? "MariaDB " : "",
              host->up ? (int)strcspn(host->version, "-") : 1, or_dash(host->version));
    table_add(table, COLOUR_NONE, "%s", verdict_configured_role(verdict, index));
    table_add(table, host->up ? COLOUR_GREEN : COLOUR_RED, "%s", verdict_actual_role(host));
    table_add(table, COLOUR_NONE, "%s", host->up && !host->tls[0] ? "none" : or_dash(host->tls));
    if (host->up)
        table_add(table, COLOUR_NONE, "%.2f ms", (double)host->latency / MILLISECOND);
    else
        table_add(table, COLOUR_NONE, "-");
    if (host->replication == REPLICATION_RUNNING)
        table_add(table, COLOUR_NONE, "%" PRId64 " s", host->lag_seconds);
    else if (host->replication == REPLICATION_NONE)
        table_add(table, COLOUR_NONE, "-");
    else
        table_add(table, COLOUR_YELLOW, "%s", replication_names[host->replication]);
    table_add(table, COLOUR_NONE, "%s", or_dash(host->galera));
}

void finding_print(const char *prefix, const struct finding *finding)
{
    print_text(statuses[finding->status].colour, prefix);
    putchar(' ');
    print_text(COLOUR_NONE, finding->problem);
    putchar('\n');
    if (finding->fix)
        printf("    Fix: %s\n", finding->fix);
}

static void print_hosts(const struct verdict *verdict)
{
    static const char *const headings[] = {"HOST", "VERSION", "CONFIGURED", "ACTUAL",
                                           "TLS",  "LATENCY", "LAG",        "GALERA"};
    struct table table = {.columns = COUNT_OF(headings)};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        table_add(&table, COLOUR_NONE, "%s", headings[i]);
    for (size_t i = 0; i < verdict->count; i++)
        add_row(&table, verdict, i);
    table_print(&table);

    struct buffer text = {0};
    printf("\nhaMode: %.*s\nWrites go to ", SPAN_ARGS(mode_of(verdict->config)));
    print_text(COLOUR_NONE, verdict_route_text(verdict, verdict->writes, &text));
    printf("\nReads in read-only mode go to ");
    print_text(COLOUR_NONE, verdict_route_text(verdict, verdict->reads, &text));
    printf("\n\n");
    buffer_free(&text);
}

void verdict_print(const struct verdict *verdict)
{
    if (verdict->config)
        print_hosts(verdict);
    for (size_t i = 0; i < verdict->findings.count; i++) {
        char prefix[16];
        (void)snprintf(prefix, sizeof prefix, "%s:", severity_of(&verdict->findings.items[i]));
        finding_print(prefix, &verdict->findings.items[i]);
    }
    if (findings_worst(&verdict->findings) == STATUS_OK) {
        print_text(COLOUR_GREEN, "All is well.");
        putchar('\n');
    }
}

/* `start` is what comes before the member: a brace or a comma. Empty text is null. */
static void print_member(const char *start, const char *name, const char *text)
{
    printf("%s\"%s\":", start, name);
    print_json_string(text && text[0] ? text : NULL);
}

static void print_json_host(const struct verdict *verdict, size_t index)
{
    const struct host_state *host = &verdict->hosts[index];
    print_member(index > 0 ? ",{" : "{", "address", host->label);
    printf(",\"up\":%s", host->up ? "true" : "false");
    print_member(",", "version", host->version);
    print_member(",", "configured_role", verdict_configured_role(verdict, index));
    print_member(",", "actual_role", verdict_actual_role(host));
    print_member(",", "tls", host->tls);
    if (host->up)
        printf(",\"latency_ms\":%.3f", (double)host->latency / MILLISECOND);
    else
        printf(",\"latency_ms\":null");
    print_member(",", "replication", host->up ? replication_names[host->replication] : NULL);
    if (host->replication == REPLICATION_RUNNING)
        printf(",\"lag_seconds\":%" PRId64, host->lag_seconds);
    else
        printf(",\"lag_seconds\":null");
    print_member(",", "galera", host->galera);
    print_member(",", "error", host->error.message);
    putchar('}');
}

static void print_json_route(const struct verdict *verdict, const char *name, const bool *marks)
{
    printf(",\"%s\":[", name);
    for (size_t i = 0, printed = 0; i < verdict->count; i++) {
        if (marks[i]) {
            printf("%s", printed++ > 0 ? "," : "");
            print_json_string(verdict->hosts[i].label);
        }
    }
    putchar(']');
}

void verdict_print_json(const struct verdict *verdict)
{
    char mode[32] = "";
    if (verdict->config)
        (void)snprintf(mode, sizeof mode, "%.*s", SPAN_ARGS(mode_of(verdict->config)));
    print_member("{", "status", statuses[findings_worst(&verdict->findings)].name);
    printf(",\"time\":%lld", (long long)time(NULL));
    print_member(",", "mode", mode);
    printf(",\"hosts\":[");
    for (size_t i = 0; i < verdict->count; i++)
        print_json_host(verdict, i);
    putchar(']');
    print_json_route(verdict, "writes", verdict->writes);
    print_json_route(verdict, "reads", verdict->reads);
    printf(",\"findings\":[");
    for (size_t i = 0; i < verdict->findings.count; i++) {
        const struct finding *finding = &verdict->findings.items[i];
        print_member(i > 0 ? ",{" : "{", "severity", severity_of(finding));
        print_member(",", "problem", finding->problem);
        print_member(",", "fix", finding->fix);
        putchar('}');
    }
    printf("]}\n");
}
