#include "command/verdict.h"

#include "command/output.h"
#include "platform/clock.h"

#include <stdlib.h>

enum {
    GALERA_SYNCED = 4
};

/* By the error numbers of MariaDB and MySQL. */
static const struct {
    int32_t numbers[3];
    const char *fix;
} refusal_fixes[] = {
    {{1044, 1049}, "Check DATABASE, and the account's rights to it"},
    {{1040}, "Close idle connections there, or raise max_connections"},
    {{1203, 1226}, "Close this user's idle connections, or raise the account's limit"},
    {{1129}, "FLUSH HOSTS there, and find what breaks off connections from this machine"},
    {{1130}, "Create an account there whose host part matches this machine's address"},
    {{3118, 3955, 4151}, "ALTER USER ... ACCOUNT UNLOCK there"},
};

/* Whether the settings mean the host to take writes. */
static bool is_source(const struct verdict *verdict, size_t index)
{
    enum ha_mode mode = verdict->config->ha_mode;
    if (mode == HA_REPLICATION)
        return host_spec_role(&verdict->hosts[index].host, index) == HOST_SOURCE;
    return index == 0 || mode != HA_FAILOVER;
}

const char *verdict_configured_role(const struct verdict *verdict, size_t index)
{
    if (verdict->config->ha_mode == HA_FAILOVER)
        return index == 0 ? "primary" : "secondary";
    return is_source(verdict, index) ? "source" : "replica";
}

/* As against a host that answered, and turned down the login or failed the terms of TLS. */
static bool is_unreachable(const struct error *error)
{
    return (error_is(error, "08") || error_is(error, "HYT")) && !error_is(error, "08004") &&
           error->native == 0 && !strstr(error->message, "SSL") && !strstr(error->message, "TLS");
}

const char *verdict_actual_role(const struct host_state *host)
{
    if (!host->up)
        return is_unreachable(&host->error) ? "down" : "refused";
    if (host->replication == REPLICATION_RUNNING || host->replication == REPLICATION_STOPPED)
        return host->writable ? "writable replica" : "replica";
    return host->writable ? "writable" : "read-only";
}

const char *verdict_route_text(const struct verdict *verdict, const bool *marks,
                               struct buffer *text)
{
    buffer_clear(text);
    for (size_t i = 0; i < verdict->count; i++) {
        if (marks[i])
            buffer_append_format(text, "%s%s", text->size > 0 ? ", " : "", verdict->hosts[i].label);
    }
    return text->size > 0 ? text_of(text) : "no host";
}

static bool is_usable(const struct config *config, const struct host_state *host)
{
    unsigned allowed = config->galera_allowed_states;
    if (!host->galera[0])
        return host->up && !allowed;
    return host->galera_ready &&
           (!allowed || (host->galera_state < 32 && (allowed >> host->galera_state & 1U)));
}

static bool is_too_far_behind(const struct config *config, const struct host_state *host)
{
    return config->max_replica_lag > 0 && (host->replication != REPLICATION_RUNNING ||
                                           host->lag_seconds > config->max_replica_lag / SECOND);
}

static size_t count_marked(const bool marks[HOST_LIST_MAX])
{
    size_t count = 0;
    for (size_t i = 0; i < HOST_LIST_MAX; i++)
        count += marks[i] ? 1 : 0;
    return count;
}

/* Under the modes that take hosts in order. */
static void keep_first(bool marks[HOST_LIST_MAX])
{
    for (size_t i = 0, seen = 0; i < HOST_LIST_MAX; i++)
        marks[i] = marks[i] && seen++ == 0;
}

static void route_replication(struct verdict *verdict)
{
    const struct config *config = verdict->config;
    bool promoted[HOST_LIST_MAX] = {0}, sources[HOST_LIST_MAX] = {0};
    bool lists_replicas = false;
    for (size_t i = 0; i < verdict->count; i++) {
        const struct host_state *host = &verdict->hosts[i];
        bool usable = is_usable(config, host), source = is_source(verdict, i);
        lists_replicas |= !source;
        sources[i] = usable && source;
        promoted[i] = usable && !source && host->writable;
        verdict->writes[i] = sources[i] && host->writable;
        verdict->reads[i] = usable && !source && !is_too_far_behind(config, host);
    }
    if (count_marked(verdict->writes) == 0 && config->follow_promotion &&
        count_marked(promoted) == 1)
        memcpy(verdict->writes, promoted, sizeof promoted);
    if (count_marked(verdict->reads) > 0)
        return;
    if (lists_replicas && !config->allow_replica_down) {
        memset(verdict->writes, 0, sizeof verdict->writes);
        findings_add(&verdict->findings, STATUS_CRITICAL,
                     "Restore a replica, or set allowReplicaDownConnections=true",
                     "No replica can be used, so every connect is refused");
    } else if (!lists_replicas || config->read_from_source_when_no_replicas) {
        memcpy(verdict->reads, sources, sizeof sources);
    }
}

static void route_equals(struct verdict *verdict)
{
    const struct config *config = verdict->config;
    for (size_t i = 0; i < verdict->count; i++) {
        verdict->reads[i] = is_usable(config, &verdict->hosts[i]);
        verdict->writes[i] = verdict->reads[i] && verdict->hosts[i].writable &&
                             (is_source(verdict, i) || !config->fail_over_read_only);
    }
    if (config->ha_mode != HA_LOADBALANCE) {
        keep_first(verdict->reads);
        keep_first(verdict->writes);
    }
}

static const char *fix_for_login(const struct config *config, const struct error *error)
{
    bool lacks_method = strstr(error->message, "This driver has");
    /* The driver's other refusals say what to set. */
    if (error->native == 0)
        return lacks_method ? "Give the account one of those methods" : NULL;
    /* The server's refusal, with the driver's note on a method that it passed over. */
    if (lacks_method)
        return "Give the account one of those methods; if it has one, check UID and PWD";
    if (strstr(error->message, ". Set "))
        return "Set what the message names; if the account has another method, check UID and PWD";
    return config->link.later_passwords[0]
               ? "Check UID, PWD, PWD2 and PWD3, and that the account exists on this host"
               : "Check UID and PWD, and that the account exists on this host";
}

static const char *fix_for_failure(const struct config *config, const struct error *error)
{
    for (size_t i = 0; error->native != 0 && i < COUNT_OF(refusal_fixes); i++) {
        for (size_t k = 0; k < COUNT_OF(refusal_fixes[i].numbers); k++) {
            if (refusal_fixes[i].numbers[k] == error->native)
                return refusal_fixes[i].fix;
        }
    }
    if (error_is(error, "28"))
        return fix_for_login(config, error);
    /* The driver's other messages say what to set. */
    return is_unreachable(error) ? "Start the server, or correct its name and port" : NULL;
}

static void judge_failure(struct verdict *verdict, const struct host_state *host)
{
    static const char no_user[] = "The login is refused, and the settings name no user";
    struct findings *findings = &verdict->findings;
    if (verdict->config->link.user || !error_is(&host->error, "28"))
        findings_add(findings, STATUS_WARNING, fix_for_failure(verdict->config, &host->error),
                     "%s: %s", host->label, host->error.message);
    else if (!findings_have(findings, no_user))
        findings_add(
            findings, STATUS_WARNING,
            "turnout check 'DSN=NAME;UID=USER', or turnout dsn set NAME UID=USER --password", "%s",
            no_user);
}

static void judge_replication(struct verdict *verdict, const struct host_state *host)
{
    const struct config *config = verdict->config;
    struct findings *findings = &verdict->findings;
    if (host->replication == REPLICATION_UNKNOWN)
        findings_add(findings, config->max_replica_lag > 0 ? STATUS_WARNING : STATUS_OK,
                     "Grant REPLICA MONITOR on MariaDB, or REPLICATION CLIENT on MySQL",
                     "The lag of %s is unknown: this user may not read it", host->label);
    else if (host->replication == REPLICATION_STOPPED)
        findings_add(findings, STATUS_WARNING, "See SHOW REPLICA STATUS there, then START REPLICA",
                     "%s has stopped replicating", host->label);
    else if (config->ha_mode == HA_REPLICATION && is_too_far_behind(config, host))
        findings_add(findings, STATUS_WARNING, "Let it catch up, or raise maxReplicaLag",
                     "%s is not within maxReplicaLag, and gets no reads", host->label);
}

static void judge_host(struct verdict *verdict, size_t index)
{
    const struct config *config = verdict->config;
    const struct host_state *host = &verdict->hosts[index];
    struct findings *findings = &verdict->findings;
    if (!host->up) {
        judge_failure(verdict, host);
        return;
    }
    if (!is_usable(config, host) || (host->galera[0] && host->galera_state != GALERA_SYNCED))
        findings_add(findings, STATUS_WARNING,
                     "Let it join the cluster; galeraAllowedState says which states are used",
                     "The Galera state of %s is %s", host->label,
                     host->galera[0] ? host->galera : "missing");
    if (is_source(verdict, index)) {
        if (!host->writable && !config->starts_read_only)
            findings_add(findings, STATUS_WARNING,
                         "SET GLOBAL read_only=OFF there, or name the promoted host as the source",
                         "%s should take writes, but is read-only", host->label);
        return;
    }
    /* Galera nodes, and secondaries under failOverReadOnly=false, are writable on purpose. */
    bool meant = host->galera[0] || verdict->writes[index] ||
                 (config->ha_mode == HA_FAILOVER && !config->fail_over_read_only);
    if (host->writable && !meant)
        findings_add(findings, STATUS_WARNING,
                     "SET GLOBAL read_only=ON there; if it was promoted, make it the source",
                     "%s is listed as a %s, but is writable", host->label,
                     verdict_configured_role(verdict, index));
    if (!host->galera[0] && !verdict->writes[index])
        judge_replication(verdict, host);
}

/* A host that takes writes and follows no one, though the settings expect another to. */
static void judge_sources(struct verdict *verdict)
{
    const struct host_state *first = NULL;
    bool first_expected = false;
    for (size_t i = 0; i < verdict->count; i++) {
        const struct host_state *host = &verdict->hosts[i];
        if (!host->writable || host->galera[0] || host->replication == REPLICATION_RUNNING ||
            (host->replication == REPLICATION_UNKNOWN && !is_source(verdict, i)))
            continue;
        if (!first) {
            first = host;
            first_expected = is_source(verdict, i);
        } else if (!first_expected || !is_source(verdict, i)) {
            findings_add(&verdict->findings, STATUS_WARNING,
                         "Make one read-only and a replica of the other, before their data diverge",
                         "Two sources: %s and %s both take writes, and neither is replicating",
                         first->label, host->label);
            return;
        }
    }
}

void verdict_judge(struct verdict *verdict)
{
    const struct config *config = verdict->config;
    if (config->ha_mode == HA_REPLICATION)
        route_replication(verdict);
    else
        route_equals(verdict);
    for (size_t i = 0; i < verdict->count; i++)
        judge_host(verdict, i);
    judge_sources(verdict);

    bool no_writes = count_marked(verdict->writes) == 0,
         no_reads = count_marked(verdict->reads) == 0;
    if (no_writes && no_reads)
        findings_add(&verdict->findings, STATUS_CRITICAL, NULL, "No host can be used");
    else if (no_writes && !config->starts_read_only)
        findings_add(&verdict->findings, STATUS_CRITICAL,
                     "Restore the source or name the new one; a DSN that only reads sets "
                     "accessMode=readOnly",
                     "No host takes writes");
    else if (no_reads)
        findings_add(&verdict->findings, STATUS_CRITICAL,
                     "Restore a replica, or set readFromSourceWhenNoReplicas=true",
                     "No host takes reads in read-only mode");
}

void verdict_free(struct verdict *verdict)
{
    free(verdict->hosts);
    findings_free(&verdict->findings);
    *verdict = (struct verdict){0};
}
