/* The keys that bear on one another: the hosts and their mode, TLS, and pairs that conflict. */
#include "config/rules.h"

#include "platform/address.h"
#include "platform/clock.h"

#include <stdio.h>

#define ONE_HOST_CONNECT_TIMEOUT (30 * SECOND)

/* Whether the key is a flag that is on, or text that is there. */
static bool is_on(const struct choices *choices, const char *name)
{
    const struct choice *choice = choices_get(choices, name);
    return key_table[choice - choices->of].kind == KEY_FLAG ? choice->number != 0
                                                            : choice->text != NULL;
}

static bool read_host_list(struct host_list *list, const struct choice *choice, uint16_t port,
                           struct report *report)
{
    struct error error;
    struct choice named = *choice;
    if (source_is_url(choice->source) && span_is(span_of(choice->name), "SERVER"))
        named.name = "URL";
    if (host_list_parse(list, span_of(choice->text), port, named.name, &error))
        return true;
    /* The list's own message quotes the entry at fault. */
    if (choice->hidden && error_is(&error, BAD_SETTING))
        return choice_refuse(&named, "hosts with commas between them: " HOST_FORMS, report);
    return report_add_error(report, &error);
}

static bool use_socket(struct config *config, const struct choices *choices, struct report *report)
{
    const struct choice *socket = choices_get(choices, "SOCKET");
    if (!socket->text || is_on(choices, "TCPIP") || config->hosts.count != 1)
        return true;
    struct span name = span_of(config->hosts.items[0].name);
    /* Not for a pipe's name, which DSNs from Windows keep in SOCKET. */
    bool serves_address = config->behaviours.socket_serves_loopback && socket->text[0] == '/' &&
                          (span_is(name, "127.0.0.1") || span_is(name, "::1"));
    if (!serves_address && !span_is(name, "localhost"))
        return true;
    if (socket->text[0] != '/' || strlen(socket->text) > ADDRESS_PATH_MAX)
        return choice_refuse(socket, "an absolute path of up to 107 bytes", report);
    (void)snprintf(config->hosts.items[0].name, HOST_NAME_SIZE, "%s", socket->text);
    config->hosts.items[0].port = 0;
    return true;
}

static bool check_srv_names(const struct config *config, const struct choices *choices,
                            struct report *report)
{
    if (config->hosts_file)
        return report_add(report, BAD_SETTING, "dnsSrv and hostsFile both give the hosts; set one");
    size_t most = config->ha_mode == HA_REPLICATION ? 2 : 1;
    if (!choices_given(choices, "SERVER") || config->hosts.count > most)
        return report_add(report, BAD_SETTING,
                          "dnsSrv needs one name in SERVER, or one for each role under "
                          "haMode=replication");
    for (size_t i = 0; i < config->hosts.count; i++) {
        if (config->hosts.items[i].port != config->port)
            return report_add(report, BAD_SETTING,
                              "With dnsSrv, SERVER takes no port or socket: the records give them");
    }
    return true;
}

static bool check_roles(const struct config *config, struct report *report)
{
    for (size_t i = 0; config->hosts.count > 1 && i < config->hosts.count; i++) {
        bool takes_writes = config->ha_mode == HA_SEQUENTIAL || config->ha_mode == HA_LOADBALANCE ||
                            (config->ha_mode == HA_FAILOVER && i == 0);
        if (takes_writes && config->hosts.items[i].role == HOST_REPLICA)
            return report_add(report, BAD_SETTING,
                              "Host %zu of SERVER has type=replica, but this haMode would send it "
                              "writes; set haMode=replication",
                              i + 1);
    }
    return true;
}

/* Of several hosts with no haMode. A URL's hosts mean what they mean in Java. */
static enum ha_mode implied_mode(const struct config *config, const struct choices *choices)
{
    bool are_equal = source_is_url(choices_get(choices, "SERVER")->source)
                         ? choices->scheme.hosts_are_equal
                         : config->behaviours.any_host_takes_writes;
    bool has_secondaries =
        choices_given(choices, "failOverReadOnly") || host_list_has_replica(&config->hosts);
    return are_equal && !has_secondaries ? HA_SEQUENTIAL : HA_FAILOVER;
}

static bool settle_hosts(struct config *config, const struct choices *choices,
                         struct report *report)
{
    if (config->port == 0)
        config->port = HOST_DEFAULT_PORT;
    if ((choices_given(choices, "SERVER") || !config->hosts_file) &&
        !read_host_list(&config->hosts, choices_get(choices, "SERVER"), config->port, report))
        return false;
    if (!use_socket(config, choices, report))
        return false;

    bool several =
        config->hosts.count > 1 || config->dns_srv || config->hosts_file || config->group_name;
    if (several && config->ha_mode == HA_PLAIN) {
        if (choices_given(choices, "haMode"))
            return report_add(report, BAD_SETTING, "haMode=none needs a single, fixed host");
        config->ha_mode = implied_mode(config, choices);
    }
    if (config->ha_mode == HA_PLAIN && config->behaviours.one_host_one_pass &&
        !choices_given(choices, "retriesAllDown"))
        config->retries_all_down = 1;
    if (!several && !choices_given(choices, "connectTimeout"))
        config->connect_timeout = ONE_HOST_CONNECT_TIMEOUT;
    return (!config->dns_srv || check_srv_names(config, choices, report)) &&
           check_roles(config, report);
}

static bool settle_affinity(struct config *config, const struct choices *choices,
                            struct report *report)
{
    const struct choice *order = choices_get(choices, "serverAffinityOrder");
    if (!order->text)
        return true;
    if (!read_host_list(&config->affinity_order, order, config->port, report))
        return false;
    /* The hosts may change later, or be another source's than the order is. */
    if (config->dns_srv || config->hosts_file || config->group_name ||
        choices_get(choices, "SERVER")->source > order->source)
        return true;
    for (size_t i = 0; i < config->affinity_order.count; i++) {
        if (host_list_find(&config->hosts, &config->affinity_order.items[i]) == config->hosts.count)
            return report_add(report, BAD_SETTING,
                              "Entry %zu of serverAffinityOrder is not in SERVER; give it the same "
                              "name and port",
                              i + 1);
    }
    return true;
}

static bool settle_tls_mode(struct config *config, const struct choices *choices,
                            struct report *report)
{
    static const struct {
        const char *key;
        enum link_tls_mode least;
    } demands[] = {
        {"FORCETLS", LINK_TLS_REQUIRED},
        {"TLSPEERFP", LINK_TLS_REQUIRED},
        {"SSLVERIFY", LINK_TLS_VERIFY_IDENTITY},
    };
    const struct choice *mode = choices_get(choices, "SSLMODE");
    bool names_whom_to_trust = config->link.tls.ca_file || config->link.tls.ca_folder ||
                               config->link.tls.crl_file || config->link.tls.crl_folder;
    if (mode->source == SOURCE_NONE && names_whom_to_trust)
        config->link.tls.mode = LINK_TLS_VERIFY_CA;
    for (size_t i = 0; i < COUNT_OF(demands); i++) {
        const struct choice *demand = choices_get(choices, demands[i].key);
        if (!is_on(choices, demands[i].key) || demand->source < mode->source)
            continue;
        if (demand->source == mode->source && mode->number == LINK_TLS_DISABLED)
            return report_add(report, BAD_SETTING,
                              "SSLMODE=DISABLED contradicts %s, which needs TLS", demand->name);
        if (config->link.tls.mode < demands[i].least)
            config->link.tls.mode = demands[i].least;
    }
    /* It is weaker than a CA, so a verifying SSLMODE rules it out. So does naming whom to trust. */
    config->link.tls.allows_proof = config->link.tls.mode == LINK_TLS_VERIFY_IDENTITY &&
                                    mode->number < LINK_TLS_VERIFY_CA && !names_whom_to_trust;
    /* A pin that a server could dodge by offering no TLS would protect nothing. */
    if (config->link.tls.fingerprint && config->link.tls.mode == LINK_TLS_PREFERRED)
        config->link.tls.mode = LINK_TLS_REQUIRED;
    return true;
}

static bool settle_tls(struct config *config, const struct choices *choices, struct report *report)
{
    if (config->link.tls.key_file && !config->link.tls.certificate_file)
        return report_add(report, BAD_SETTING, "SSLKEY needs its certificate in SSLCERT");
    config->link.tls.ca_may_be_own =
        span_is(span_of(choices_get(choices, "SSLCA")->name), "serverSslCert");
    bool no_1_2 = is_on(choices, "NO_TLS_1_2"), no_1_3 = is_on(choices, "NO_TLS_1_3");
    if (!config->link.tls.versions && no_1_2 && no_1_3)
        return report_add(report, BAD_SETTING, "NO_TLS_1_2 and NO_TLS_1_3 leave no TLS version");
    if (!config->link.tls.versions && (no_1_2 || no_1_3)) {
        config->link.tls.versions = strdup(no_1_2 ? "TLSv1.3" : "TLSv1.2");
        if (!config->link.tls.versions)
            return report_add_no_memory(report);
    }
    return settle_tls_mode(config, choices, report);
}

static bool settle_split(struct config *config, const struct choices *choices,
                         struct report *report)
{
    if (!config->split_automatically)
        return true;
    /* One host is let through, so that a caller can aim any DSN at a single server. */
    if (config->ha_mode != HA_REPLICATION && config->ha_mode != HA_PLAIN)
        return report_add(report, BAD_SETTING, "readWriteSplit=auto needs haMode=replication");
    if (config->read_consistency != CONSISTENCY_EVENTUAL)
        return true;
    if (choices_get(choices, "readConsistency")->source >=
        choices_get(choices, "readWriteSplit")->source)
        return report_add(report, BAD_SETTING,
                          "readWriteSplit=auto contradicts readConsistency=eventual; it needs "
                          "session or process");
    config->read_consistency = CONSISTENCY_SESSION;
    return true;
}

bool rules_settle_rivals(struct choices *choices, struct report *report)
{
    static const char *const rivals[][2] = {
        {"NO_SSPS", "EDSERVER"},
        {"NOLOCALINFILE", "ENABLE_LOCAL_INFILE"},
        {"NOLOCALINFILE", "LOAD_DATA_LOCAL_DIR"},
        {"ZERO_DATE_TO_MIN", "zeroDateIsError"},
    };
    for (size_t i = 0; i < COUNT_OF(rivals); i++) {
        if (!is_on(choices, rivals[i][0]) || !is_on(choices, rivals[i][1]))
            continue;
        const struct choice *left = choices_get(choices, rivals[i][0]);
        const struct choice *right = choices_get(choices, rivals[i][1]);
        if (left->source == right->source)
            return report_add(report, BAD_SETTING, "%s contradicts %s; set only one of them",
                              left->name, right->name);
        choices_clear(choices, left->source < right->source ? left : right);
    }
    return true;
}

bool rules_combine_keys(struct config *config, const struct choices *choices, struct report *report)
{
    config->behaviours = config->values.behaviours = behaviours_of(config->compatibility);
    config->stores_results = choices_given(choices, "NO_CACHE") && !config->streams_results;
    config->auto_reconnect |= config->auto_reconnect_for_pools;
    if (config->write_timeout == 0)
        config->write_timeout = config->socket_timeout;
    if (config->minimum_pool_size > config->maximum_pool_size)
        return report_add(report, BAD_SETTING, "minimumPoolSize (%u) is above maximumPoolSize (%u)",
                          config->minimum_pool_size, config->maximum_pool_size);
    return settle_hosts(config, choices, report) && settle_affinity(config, choices, report) &&
           settle_tls(config, choices, report) && settle_split(config, choices, report);
}
