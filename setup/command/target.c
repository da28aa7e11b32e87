#include "command/target.h"

#include "command/manager_faults.h"
#include "command/output.h"
#include "command/session.h"
#include "config/choices.h"
#include "platform/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* These take the place of what the user gave. */
static const char to_look_on[] =
    "retriesAllDown=1;autoReconnect=0;autoReconnectForPools=0;pooling=0;logFile={};"
    "FULL_COLUMN_NAMES=0;galeraAllowedState={};maxReplicaLag=0;loadBalanceConnectionGroup={};";
static const char to_one_host[] =
    "haMode=none;TCPIP=1;dnsSrv=0;hostsFile={};serverAffinityOrder={};accessMode=readWrite;"
    "readWriteSplit=accessMode;readConsistency=eventual;";

/* Appends the keys of `given` that `out` lacks: which of two wins depends on `compatibility`. */
static void add_other_keys(struct buffer *out, const struct buffer *given)
{
    struct settings own = {0}, others = {0};
    struct error error;
    if (!settings_parse(&own, span_of(text_of(out)), &error) ||
        !settings_parse(&others, buffer_span(given), &error))
        or_exit(NULL);
    for (size_t i = 0; i < others.count; i++) {
        const struct setting *other = &others.items[i];
        if (other->key &&
            (other->value[0] || other->braced || span_is(span_of(other->name), "DSN")) &&
            !settings_find(&own, other->name))
            setting_write(out, other->name, other->value);
    }
    settings_free(&own);
    settings_free(&others);
}

static void write_string(const struct target *target, const char *keys, struct buffer *out)
{
    int64_t limit = target->timeout / MILLISECOND;
    buffer_append_format(out, "%s%sconnectTimeout=%" PRId64 ";socketTimeout=%" PRId64 ";", keys,
                         to_look_on, limit, limit);
    add_other_keys(out, &target->given);
}

void target_aim(const struct target *target, const struct host_spec *host, struct buffer *out)
{
    char label[HOST_LABEL_SIZE];
    host_spec_label(host, label);
    setting_write(out, "SERVER", label);
    write_string(target, to_one_host, out);
}

static void add_records(struct findings *findings, const struct report *report)
{
    for (size_t i = 0; i < report->count; i++) {
        const struct error *error = &report->records[i].error;
        bool missing = error_is(error, "IM002");
        findings_add(findings, error_is(error, "01") ? STATUS_WARNING : STATUS_CRITICAL,
                     missing ? "turnout dsn list shows the DSNs, and turnout dsn add writes one"
                             : NULL,
                     "%s", error->message);
    }
    if (report->out_of_memory)
        or_exit(NULL);
}

static void check_route_to_driver(struct target *target, const struct choices *choices)
{
    const struct choice *driver = choices_get(choices, "DRIVER");
    const char *dsn = choices_get(choices, "DSN")->text;
    /* After DSN, unixODBC does not look at DRIVER. */
    if (choices->dsn_path[0])
        manager_check_dsn(choices->dsn_path, dsn ? dsn : "", &target->findings);
    else
        manager_check_driver(driver->text ? driver->text : OWN_DRIVER, &target->findings);
}

static void check_password_file(const struct choices *choices, struct findings *findings)
{
    struct stat status;
    if (choices_dsn_gives_password(choices) && stat(choices->dsn_path, &status) == 0 &&
        (status.st_mode & S_IROTH))
        findings_add(findings, STATUS_OK, "chmod o-r that file, or let the application give PWD",
                     "%s holds a password, and every user can read it", choices->dsn_path);
}

/* Looked at and not opened, so that a check never makes the file under the wrong owner. */
static void check_log_file(const struct config *config, struct findings *findings)
{
    if (!config->log.file || config->log.level == LOG_LEVEL_OFF)
        return;
    char *copy = or_exit(strdup(config->log.file));
    if (access(copy, W_OK) != 0 && (errno != ENOENT || access(dirname(copy), W_OK | X_OK) != 0))
        /* The application may run as a user who has the right. */
        findings_add(findings, errno == EACCES ? STATUS_WARNING : STATUS_CRITICAL,
                     "Make its folder, and let the application's user write there",
                     "This user cannot write logFile, which fails a connect: %s: %s",
                     config->log.file, strerror(errno));
    free(copy);
}

/* Reads `given`, and adds the driver to it if it leads to none. */
static bool read_given(struct target *target, struct settings *caller, struct error *error)
{
    if (!settings_parse(caller, span_of(text_of(&target->given)), error))
        return false;
    const struct setting *driver = settings_find(caller, "DRIVER");
    if (driver ? driver->value[0] != '\0' : settings_find(caller, "DSN") != NULL)
        return true;
    buffer_append_text(&target->given, ";DRIVER=" OWN_DRIVER);
    return settings_add(caller, span_of("DRIVER"), span_of(OWN_DRIVER), error);
}

void target_load(struct target *target, const char *argument, int64_t timeout)
{
    *target = (struct target){.timeout = timeout};
    if (span_starts_with(span_of(argument), "jdbc:"))
        setting_write(&target->given, "URL", argument);
    else if (strchr(argument, '='))
        buffer_append_text(&target->given, argument);
    else
        setting_write(&target->given, "DSN", argument);

    struct choices choices = {0};
    struct report report = {0};
    struct error error;
    if (read_given(target, &choices.sources[SOURCE_CALLER], &error))
        target->config = config_from_choices(&choices, &report);
    else
        report_add_error(&report, &error);
    add_records(&target->findings, &report);
    if (target->config) {
        check_route_to_driver(target, &choices);
        check_password_file(&choices, &target->findings);
        check_log_file(target->config, &target->findings);
    }
    if (findings_worst(&target->findings) == STATUS_CRITICAL) {
        config_release(target->config);
        target->config = NULL;
    }
    report_free(&report);
    choices_free(&choices);
}

void target_set_password(struct target *target, const char *password)
{
    struct buffer given = {0};
    setting_write(&given, "PWD", password);
    add_other_keys(&given, &target->given);
    text_of(&given);
    buffer_free(&target->given);
    target->given = given;
}

void target_free(struct target *target)
{
    buffer_free(&target->given);
    config_release(target->config);
    findings_free(&target->findings);
}

static bool read_listed_host(struct session *session, struct host_list *hosts, struct error *error)
{
    char label[SESSION_TEXT_SIZE], role[SESSION_TEXT_SIZE];
    session_text(session, "host", NULL, label);
    session_text(session, "role", NULL, role);
    struct host_list one;
    if (!host_list_parse(&one, span_of(label), HOST_DEFAULT_PORT, "An SRV record", error))
        return false;
    one.items[0].role = strcmp(role, "replica") == 0 ? HOST_REPLICA : HOST_SOURCE;
    bool ok = host_list_append(hosts, &one.items[0]) || error_set_no_memory(error);
    host_list_free(&one);
    return ok;
}

/* Only the driver looks up SRV records. */
static bool ask_driver(const struct target *target, struct host_list *hosts, struct error *error)
{
    struct buffer text = {0};
    struct session session = {0};
    write_string(target, "allowSourceDownConnections=1;allowReplicaDownConnections=1;", &text);
    bool ok =
        session_open(&session, text_of(&text)) && session_query(&session, "SHOW TURNOUT HOSTS");
    *error = session.error;
    while (ok && session_next_row(&session))
        ok = read_listed_host(&session, hosts, error);
    session_close(&session);
    buffer_free(&text);
    return ok;
}

bool target_hosts(const struct target *target, struct host_list *hosts, struct error *error)
{
    const struct config *config = target->config;
    *hosts = (struct host_list){0};
    bool ok = true;
    if (config->hosts_file) {
        ok = host_list_read_file(hosts, config->hosts_file, config->port, error) &&
             config_keep_writes_off_replicas(hosts, config->ha_mode, error);
    } else if (config->dns_srv) {
        ok = ask_driver(target, hosts, error);
    } else {
        ok = host_list_copy(hosts, &config->hosts) || error_set_no_memory(error);
    }
    if (!ok)
        host_list_free(hosts);
    return ok;
}
