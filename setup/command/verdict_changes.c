#include "command/verdict_changes.h"

static const struct host_state *find_host(const struct verdict *verdict, const char *label)
{
    for (size_t i = 0; i < verdict->count; i++) {
        if (strcmp(verdict->hosts[i].label, label) == 0)
            return &verdict->hosts[i];
    }
    return NULL;
}

static void compare_hosts(const struct verdict *before, const struct verdict *after,
                          struct findings *changes)
{
    for (size_t i = 0; i < after->count; i++) {
        const struct host_state *host = &after->hosts[i];
        const struct host_state *old = find_host(before, host->label);
        const char *was = old ? verdict_actual_role(old) : "not listed";
        if (strcmp(was, verdict_actual_role(host)) != 0)
            findings_add(changes, host->up ? STATUS_OK : STATUS_CRITICAL, NULL, "%s: %s -> %s",
                         host->label, was, verdict_actual_role(host));
    }
    for (size_t i = 0; i < before->count; i++) {
        if (!find_host(after, before->hosts[i].label))
            findings_add(changes, STATUS_OK, NULL, "%s is no longer listed",
                         before->hosts[i].label);
    }
}

void verdict_compare(const struct verdict *before, const struct verdict *after,
                     struct findings *changes)
{
    compare_hosts(before, after, changes);
    struct buffer old = {0}, new = {0};
    const char *route = verdict_route_text(after, after->writes, &new);
    if (strcmp(route, verdict_route_text(before, before->writes, &old)) != 0)
        findings_add(changes, STATUS_WARNING, NULL, "Writes now go to %s", route);
    route = verdict_route_text(after, after->reads, &new);
    if (strcmp(route, verdict_route_text(before, before->reads, &old)) != 0)
        findings_add(changes, STATUS_WARNING, NULL, "Reads now go to %s", route);
    buffer_free(&old);
    buffer_free(&new);

    for (size_t i = 0; i < after->findings.count; i++) {
        const struct finding *finding = &after->findings.items[i];
        if (!findings_have(&before->findings, finding->problem))
            findings_add(changes, finding->status, finding->fix, "%s", finding->problem);
    }
    for (size_t i = 0; i < before->findings.count; i++) {
        if (!findings_have(&after->findings, before->findings.items[i].problem))
            findings_add(changes, STATUS_OK, NULL, "No longer: %s",
                         before->findings.items[i].problem);
    }
}
