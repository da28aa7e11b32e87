/* Connection strings, keys and URLs, without files or servers. */
#include "config/config.h"
#include "config/settings.h"
#include "platform/clock.h"
#include "support/test.h"

#include <stdio.h>
#include <stdlib.h>

#define VENDORS "compatibility=vendors;"

static struct report report;

static struct config *try_config(const char *text)
{
    report_free(&report);
    return config_from_connection_string(MANAGER_UNIXODBC, span_of(text), &report);
}

static const char *last_message(void)
{
    return report.count > 0 ? report.records[report.count - 1].error.message : "";
}

/* Replaces the one that it returned before. */
static const struct config *accepted(const char *text)
{
    static struct config *last;
    config_release(last);
    last = try_config(text);
    if (!last || !report_is_empty(&report))
        support_fail("%s gave: %s", text, last_message());
    return last;
}

static bool same_settings(const char *left, const char *right)
{
    struct config *first = config_retain((struct config *)accepted(left));
    bool same = config_equals(first, accepted(right));
    config_release(first);
    return same;
}

static void assert_pairs_are_the_same(const char *const pairs[][2], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!same_settings(pairs[i][0], pairs[i][1]))
            support_fail("%s differs from %s", pairs[i][0], pairs[i][1]);
    }
}

static void defaults_are_filled_in(void **state)
{
    (void)state;
    const struct config *config = accepted("SERVER=a,b");
    assert_int_equal(config->ha_mode, HA_FAILOVER);
    assert_int_equal(config->hosts.items[1].port, 3306);
    assert_int_equal(config->connect_timeout, 3 * SECOND);
    assert_int_equal(config->retry_source_after, 30 * SECOND);
    assert_int_equal(config->queries_before_retry_source, 50);
    assert_int_equal(config->retries_all_down, 120);
    assert_int_equal(config->blocklist_timeout, 60 * SECOND);
    assert_int_equal(config->link.tls.mode, LINK_TLS_PREFERRED);
    assert_int_equal(config->log.level, LOG_LEVEL_INFO);
    assert_int_equal(config->values.max_column_size, INT32_MAX);
    assert_true(config->fail_over_read_only && config->allow_replica_down);
    assert_false(config->link.multi_statements || config->link.allow_local_files ||
                 config->pooling);
    assert_null(config->link.user);

    config = accepted("SERVER=a");
    assert_int_equal(config->ha_mode, HA_PLAIN);
    assert_int_equal(config->connect_timeout, 30 * SECOND);
    assert_int_equal(accepted("hostsFile=/f")->hosts.count, 0);
    assert_int_equal(accepted("hostsFile=/f")->ha_mode, HA_FAILOVER);
}

static void every_name_leads_to_its_own_key_and_every_default_is_valid(void **state)
{
    (void)state;
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        struct span name = span_of(key->name), aliases = span_of(key->aliases);
        do {
            assert_ptr_equal(key_find(name), key);
        } while (span_next_item(&aliases, ' ', &name));
        uint64_t number;
        if (key->fallback && key->kind != KEY_HOSTS)
            assert_true(key_read_number(key, span_of(key->fallback), &number));
        if (key->kind == KEY_SECONDS || key->kind == KEY_MILLISECONDS)
            assert_int_equal(key->field_size, sizeof(int64_t));
    }
}

static void words_give_the_values_that_they_name(void **state)
{
    (void)state;
    assert_int_equal(accepted("haMode=sequential")->ha_mode, HA_SEQUENTIAL);
    assert_int_equal(accepted("haMode=loadbalance")->ha_mode, HA_LOADBALANCE);
    assert_int_equal(accepted("haMode=replication")->ha_mode, HA_REPLICATION);
    assert_int_equal(accepted("loadBalanceStrategy=bestResponseTime")->strategy,
                     STRATEGY_BEST_RESPONSE_TIME);
    assert_int_equal(accepted("loadBalanceStrategy=roundRobin")->strategy, STRATEGY_ROUND_ROBIN);
    assert_int_equal(accepted("loadBalanceStrategy=leastConnections")->strategy,
                     STRATEGY_LEAST_CONNECTIONS);
    assert_int_equal(accepted("readConsistency=process")->read_consistency, CONSISTENCY_PROCESS);
    assert_int_equal(accepted("logLevel=warning")->log.level, LOG_LEVEL_WARNING);
    assert_int_equal(accepted("SSLMODE=VERIFY_IDENTITY")->link.tls.mode, LINK_TLS_VERIFY_IDENTITY);
    assert_true(accepted("accessMode=readOnly")->starts_read_only);
}

static void any_spelling_gives_the_same_settings(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {"SERVER=a,b;UID=u", " server = A , b , ;; uid = {u} ;\r\n"},
        {"SERVER=a;UID=u;PWD=p;DATABASE=d", "Host=a;UserName=u;Password=p;DB=d"},
        {"pooling=1;FOUND_ROWS=1;PAD_SPACE=1", "pooling=Yes;FOUND_ROWS=on;PAD_SPACE=TRUE"},
        {"failOverReadOnly=0;NULLISCURRENT=0", "failOverReadOnly=NO;NULLISCURRENT=Off"},
        {"failOverReadOnly=0", "failOverReadOnly=False"},
        {"accessMode=readOnly;SSLMODE=VERIFY_CA", "ACCESSMODE=read-only;ssl-mode=verify-ca"},
        {"connectTimeout=5000;socketTimeout=7000", "CONN_TIMEOUT=5;READ_TIMEOUT=7"},
        {"socketTimeout=7000", "READTIMEOUT=7;WRITETIMEOUT=7"},
        {"secondsBeforeRetrySource=9;allowReplicaDownConnections=0",
         "secondsBeforeRetryMaster=9;allowSlavesDownConnections=0"},
        {"UID=u;pooling=1;connectTimeout=2000",
         "UID=u;USER=u;pool=1;pooling=yes;connectTimeout=2000;CONN_TIMEOUT=2"},
        {"NO_DATE_OVERFLOW=1;NO_CACHE=1", "TRUNCDT=1;OPTION=1048576"},
        {"UID=u", "UID=;PWD=;UID=u"},
        {"", "PORT=0;SERVER=localhost"},
        {"FOUND_ROWS=1", "OPTION=3"},
        {"COMPRESSED_PROTO=1", "OPTION=2050;FOUND_ROWS=0"},
        {"autoReconnect=1;autoReconnectForPools=1", "autoReconnectForPools=1"},
        {"haMode=replication;readWriteSplit=auto;readConsistency=session",
         "haMode=replication;readWriteSplit=auto"},
        {"SERVER=/run/db.sock", "SOCKET=/run/db.sock"},
        {"SERVER=/run/db.sock", "SERVER=LocalHost;SOCKET=/run/db.sock"},
        {"SERVER=localhost", "SERVER=localhost;SOCKET=/run/db.sock;TCPIP=1"},
        {"SERVER=127.0.0.1", "SERVER=127.0.0.1;SOCKET=MySQL"},
        {"SSLCA=/c;SSLMODE=VERIFY_CA", "SSL-CA=/c"},
        {"SSLCA=/c;SSLMODE=VERIFY_IDENTITY", "SSLCA=/c;SSLMODE=REQUIRED;SSLVERIFY=1"},
        {"SSLMODE=REQUIRED", "FORCETLS=1"},
        {"SSLMODE=REQUIRED;TLSPEERFP=ab", "SSLFP=ab"},
        {"TLS-VERSIONS=TLSv1.3", "NO_TLS_1_2=1"},
        {"DRIVER=Turnout", "DRIVER=Turnout;DSN=not read"},
    };
    assert_pairs_are_the_same(pairs, COUNT_OF(pairs));
}

static void a_change_to_any_stored_key_makes_settings_differ(void **state)
{
    (void)state;
    for (const struct key *key = key_table; key < key_table + key_count; key++) {
        if (key->field_size == 0 || key->kind == KEY_WORD || key == key_find(span_of("DSN")))
            continue;
        const char *value = key->kind == KEY_FLAG ? "true" : "7";
        if (key->fallback && strcmp(key->fallback, "true") == 0)
            value = "false";
        char *text = must_format("%s=%s%s;SERVER=a;%s", key->name,
                                 strcmp(key->name, "sessionVariables") ? "" : "v=", value,
                                 strcmp(key->name, "SSLCERT") ? "SSLCERT=/c" : "");
        if (same_settings("SERVER=a;SSLCERT=/c", text))
            support_fail("%s changes nothing", text);
        free(text);
    }
    assert_false(same_settings("SERVER=a,b", "SERVER=b,a"));
    assert_false(same_settings("", "compatibility=vendors"));
    assert_false(same_settings("SSLVERIFY=1", "SSLMODE=VERIFY_IDENTITY"));
    assert_false(same_settings("", "STREAMRS=0"));
    assert_false(same_settings("SSLCA=/c", "serverSslCert=/c"));
    assert_false(
        same_settings(VENDORS "URL=jdbc:mariadb://a", VENDORS "URL=jdbc:mariadb://a?timezone=UTC"));
    assert_false(same_settings("PWD=a", "PWD=A"));
    assert_false(same_settings("galeraAllowedState=4", "galeraAllowedState=2,4"));
}

static void braces_quote_any_value_and_the_output_string_reads_back(void **state)
{
    (void)state;
    assert_string_equal(accepted("PWD={p;a}}s{s=é};UID=u")->link.password, "p;a}s{s=é");
    assert_string_equal(accepted("PWD={ a }")->link.password, " a ");
    assert_string_equal(accepted("PWD=a}b{=#")->link.password, "a}b{=#");
    assert_string_equal(accepted("PWD={}}}")->link.password, "}");
    const char *given = "DRIVER={A B};server=a,b; PWD={ p;}}{ };UID=;INITSTMT={}";
    char *output = strdup(accepted(given)->connection_string);
    assert_string_equal(output, "DRIVER=A B;server=a,b;PWD={ p;}}{ };INITSTMT={};");
    assert_true(same_settings(given, output));
    free(output);
    assert_string_equal(accepted("UID={a pwd=b}")->connection_string, "UID={a pwd=b};");
}

static void lists_are_tidied(void **state)
{
    (void)state;
    assert_int_equal(accepted("galeraAllowedState= 2 , 4,")->galera_allowed_states, 0x14);
    assert_string_equal(accepted("loadBalanceSQLStateFailover=hy , 42s0,")->failover_sqlstates,
                        "HY,42S0");
    assert_string_equal(
        accepted("sessionVariables={ a = 1 ; sql_mode='A,B;#', b=CONCAT(@@b, 'x'), }")
            ->session_variables,
        "a=1,sql_mode='A,B;#',b=CONCAT(@@b, 'x')");
    assert_int_equal(accepted("SERVER=a,b;PORT=9;serverAffinityOrder=B:9")->affinity_order.count,
                     1);
    assert_non_null(
        accepted("loadBalanceAutoCommitStatementRegex=^(insert|update) +[a-z]{10,255}.*")
            ->autocommit_statement_regex);
}

static void a_url_gives_what_its_keys_would(void **state)
{
    (void)state;
#define AS_IN_JAVA                                                                                 \
    "loadBalanceBlocklistTimeout=0;allowReplicaDownConnections=0;readFromSourceWhenNoReplicas=0;"
    static const char *const pairs[][2] = {
        {"URL=jdbc:mysql://a:1,b/shop?user=u&password=p%26%C3%A9+x",
         AS_IN_JAVA "SERVER=a:1,b;DATABASE=shop;UID=u;PWD=p&é x"},
        {"URL=jdbc:mysql://jdbc:2", AS_IN_JAVA "SERVER=jdbc:2"},
        {"URL=jdbc:mysql://u:p%40@[::1]:2", AS_IN_JAVA "SERVER=[::1]:2;UID=u;PWD=p@"},
        {"URL=jdbc:mysql:replication://address=(host=a)(type=master),(host=b,type=slave)/",
         AS_IN_JAVA "haMode=replication;SERVER=(host=a,type=source),(host=b,type=replica)"},
        {"URL=jdbc:mysql+srv:loadbalance://_mysql._tcp.a?ha.loadBalanceStrategy=serverAffinity",
         AS_IN_JAVA "dnsSrv=1;haMode=loadbalance;SERVER=_mysql._tcp.a;"
                    "loadBalanceStrategy=serverAffinity"},
        {"URL={jdbc:mysql://a?useSSL=false&amp;serverTimezone=UTC&amp;allowMultiQueries}",
         AS_IN_JAVA "SERVER=a;SSLMODE=DISABLED;MULTI_STATEMENTS=1"},
        {"URL=jdbc:mysql://a?verifyServerCertificate=true&requireSSL=true&useAffectedRows=false",
         AS_IN_JAVA "SERVER=a;SSLMODE=VERIFY_CA;FOUND_ROWS=1"},
        {"URL=jdbc:mysql://a?connectionAttributes=k:v,l:w&zeroDateTimeBehavior=ROUND",
         AS_IN_JAVA "SERVER=a;ATTR=k=v,l=w;ZERO_DATE_TO_MIN=1"},
        {"URL=jdbc:mariadb:sequential://a,b?password=1%+&user=x&user=u",
         "haMode=sequential;SERVER=a,b;PWD=1%+;UID=u"},
        {"URL=jdbc:mariadb:failover://a,b?loadBalanceBlacklistTimeout=50",
         "haMode=loadbalance;loadBalancePickOnce=1;SERVER=a,b;deniedListTimeout=50000"},
        {"URL=jdbc:mariadb://a?useSsl=true", "SERVER=a;SSLMODE=VERIFY_IDENTITY"},
        {"URL=jdbc:mariadb://a?useSsl=true&trustServerCertificate", "SERVER=a;SSLMODE=REQUIRED"},
        {"URL=jdbc:mariadb://a?sslMode=verify-full", "SERVER=a;SSLMODE=VERIFY_IDENTITY"},
        {"URL=jdbc:mariadb://a?sslMode=true", "SERVER=a;SSLMODE=VERIFY_IDENTITY"},
        {"URL=jdbc:mariadb://a?sslMode=1", "SERVER=a;SSLMODE=VERIFY_IDENTITY"},
        {"URL=jdbc:mariadb://a?sslMode=VERIFY_FULL", "SERVER=a;SSLMODE=VERIFY_IDENTITY"},
        {"URL=jdbc:mariadb://a?sslMode=false", "SERVER=a;SSLMODE=DISABLED"},
        {"URL=jdbc:mariadb://a?sslMode=0", "SERVER=a;SSLMODE=DISABLED"},
        {"URL=jdbc:mariadb://a,b", "SERVER=a,b;haMode=sequential"},
        {"URL=jdbc:mariadb://a,b;haMode=replication", "SERVER=a,b;haMode=replication"},
        {"URL=jdbc:mariadb://a,b;failOverReadOnly=1", "SERVER=a,b"},
        {"URL=jdbc:mariadb://a,(host=b,type=slave)", "SERVER=a,(host=b,type=slave)"},
        {"URL=jdbc:mariadb:load-balance://a,b", "URL=jdbc:mariadb:loadbalance://a,b"},
        {"URL=jdbc:mariadb:sequential:a,b/d", "SERVER=a,b;haMode=sequential;DB=d"},
        {"URL=jdbc:mysql:sequential://a,b", "SERVER=a,b;haMode=sequential"},
        {"URL=jdbc:mariadb:load-balance-read://a,b", "SERVER=a,b;haMode=sequential"},
        {"URL=jdbc:mariadb:LOAD_BALANCE_READ://a,[::1]:2,address=(host=c)(type=replica)",
         "SERVER=(host=a,type=source),(host=::1,port=2,type=source),(host=c,type=replica);haMode="
         "replication;loadBalanceStrategy=serverAffinity;serverAffinityOrder=(host=a,type=source),("
         "host=::1,port=2,type=source)"},
        {"URL=jdbc:mysql:aurora://a,b", "SERVER=a,b;haMode=replication;followPromotion=1"},
        {"URL=jdbc:mysql:aws://a/d", AS_IN_JAVA "SERVER=a;DB=d"},
        {"URL=jdbc:aws-wrapper:mysql://a,b", AS_IN_JAVA "SERVER=a,b;haMode=sequential"},
        {"URL=jdbc:aws-wrapper:mariadb://a", "SERVER=a"},
        {"URL=jdbc:mariadb://a?useServerPrepStmts=false&prepStmtCacheSize=250", "SERVER=a"},
        {"URL=jdbc:mariadb://a?prepStmtCacheSize=250", "SERVER=a"},
        {"URL=jdbc:mariadb://a?prepStmtCacheSize=0", "SERVER=a;PSCACHESIZE=0"},
        {"URL=jdbc:mariadb://a?prepStmtCacheSize=250&useServerPrepStmts",
         "SERVER=a;PSCACHESIZE=250"},
        {"URL=jdbc:mariadb://a/one?user=x&connectTimeout=1;DB=two;USER=u;CONN_TIMEOUT=2",
         "SERVER=a;DATABASE=two;UID=u;connectTimeout=2000"},
    };
    assert_pairs_are_the_same(pairs, COUNT_OF(pairs));
}

static void bad_settings_are_refused_with_the_key_and_what_it_accepts(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"PORT=70000", "PORT cannot be '70000'; it accepts a number from 0 to 65535"},
        {"retriesAllDown=-1", "retriesAllDown cannot be '-1'"},
        {"pooling=-1", "pooling cannot be '-1'; it accepts true or false"},
        {"connectTimeout=3s", "it accepts milliseconds from 0"},
        {"CONN_TIMEOUT=1.5", "CONN_TIMEOUT cannot be '1.5'; it accepts whole seconds"},
        {"OPTION=99999999999999999999", "OPTION cannot be"},
        {"maximumPoolSize=0", "a number from 1 to"},
        {"haMode=cluster", "none, failover, sequential, loadbalance or replication"},
        {"SERVER=a,b:0", "SERVER: entry 2, 'b:0', has a port that is not a number from 1 to 65535"},
        {"SERVER=,", "SERVER names no host"},
        {"SERVER=a;b", "Attribute 2 of the connection string is not KEY=value"},
        {"=a", "is not KEY=value"},
        {"UID=u;PWD={abc", "(PWD) has a { that is never closed"},
        {"PWD={a}b}", "goes on after its closing }"},
        {"SOCKET=db.sock", "SOCKET cannot be 'db.sock'; it accepts an absolute path"},
        {"galeraAllowedState=Synced", "states from 0 to 5"},
        {"loadBalanceSQLStateFailover=123456", "prefixes of 1 to 5"},
        {"loadBalanceAutoCommitStatementRegex=(a", "POSIX extended"},
        {"loadBalanceAutoCommitStatementRegex=(a{999}){999}", "few nested or counted repeats"},
        {"loadBalanceAutoCommitStatementRegex=(a{999,}){1,999}", "few nested or counted repeats"},
        {"sessionVariables=sql_mode=A,B", "single quotes"},
        {"sessionVariables={a=1;DROP TABLE t}", "name=value pairs"},
        {"sessionVariables=a=1 -- b", "no comments"},
        {"sessionVariables=a='x", "name=value pairs"},
        {"sessionVariables=@@global.a=1", "for the session"},
        {"URL=jdbc:postgresql://a", "URL accepts jdbc:mysql:"},
        {"URL=jdbc:mariadb:ring://a", "URL accepts jdbc:mysql:"},
        {"URL=jdbc:aws-wrapper:postgresql://a", "URL accepts jdbc:mysql:"},
        {"URL=jdbc:mariadb:load-balance-read://a:x/", "URL: entry 1, 'a:x'"},
        {VENDORS "URL=jdbc:mariadb://a?autocommit=maybe", "autocommit cannot be 'maybe'"},
        {VENDORS "URL=jdbc:mariadb://a?transactionIsolation=NONE", "or SERIALIZABLE"},
        {VENDORS "URL=jdbc:mariadb://a?timezone=a',b", "a zone such as"},
        {VENDORS "URL=jdbc:mariadb://a?connectionCollation=a b", "a collation such as"},
        {"URL=jdbc:mysql://a:x/", "URL: entry 1, 'a:x'"},
        {"URL=jdbc:mysql://a?user=100%", "write it as %25"},
        {"URL=jdbc:mysql://a?useSSL=maybe", "useSSL in URL accepts true or false"},
        {"URL=jdbc:mysql://a?trustCertificateKeyStoreUrl=file:x", "as PEM for SSLCA"},
        {"SERVER=jdbc:mysql://a", "goes in the key URL"},
        {"TLSPEERFPLIST=/f", "TLSPEERFPLIST is not supported"},
        {"SSLMODE=DISABLED;FORCETLS=1", "SSLMODE=DISABLED contradicts FORCETLS"},
        {"SSLMODE=DISABLED;SSLFP=ab", "contradicts SSLFP"},
        {"SSLKEY=/k", "needs its certificate in SSLCERT"},
        {"PREPONCLIENT=1;EDSERVER=1", "PREPONCLIENT contradicts EDSERVER"},
        {"NOLOCALINFILE=1;ENABLE_LOCAL_INFILE=1", "contradicts"},
        {"OPTION=16777216;zeroDateIsError=1", "ZERO_DATE_TO_MIN contradicts zeroDateIsError"},
        {"minimumPoolSize=5;maximumPoolSize=4", "is above maximumPoolSize"},
        {"SERVER=a,b;haMode=none", "needs a single"},
        {"SERVER=a,b;readWriteSplit=auto", "needs haMode=replication"},
        {"haMode=replication;readWriteSplit=auto;readConsistency=eventual", "contradicts"},
        {"SERVER=a,(host=b,type=replica);haMode=loadbalance", "Host 2 of SERVER has type=replica"},
        {"SERVER=a,b;serverAffinityOrder=b,c", "Entry 2 of serverAffinityOrder is not in SERVER"},
        {"SERVER=a,b;dnsSrv=1", "dnsSrv needs one name"},
        {"SERVER=a:1;dnsSrv=1", "takes no port"},
        {"SERVER=a;dnsSrv=1;hostsFile=/f", "set one"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (try_config(cases[i][0]))
            support_fail("%s was accepted", cases[i][0]);
        assert_string_equal(report.records[report.count - 1].error.sqlstate, "HY000");
        assert_contains(last_message(), cases[i][1]);
    }
}

static void an_unknown_key_is_a_warning_that_names_the_nearest(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"hamod=failover", "'hamod' (attribute 1 of the connection string) is ignored; the nearest "
                           "known key is haMode"},
        {"UID=a;USER=b", "USER (attribute 2 of the connection string) is ignored, because the "
                         "connection string has already set UID"},
        {"NO_CACHE=2", "NO_CACHE is ignored"},
        {VENDORS "autocommit=0", "Unknown key 'autocommit'"},
        {"URL=jdbc:mariadb://a?timezone=UTC", "or set sessionVariables=time_zone="},
        {"SEVRER=a", "key is SERVER"},
        {"PWD=x;retrysAllDown=1", "key is retriesAllDown"},
        {"URL=jdbc:mysql://a?user=u&conectTimeout=1", "(property 2 of the URL)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct config *config = try_config(cases[i][0]);
        assert_non_null(config);
        config_release(config);
        assert_int_equal(report.count, 1);
        assert_string_equal(report.records[0].error.sqlstate, "01S00");
        assert_contains(last_message(), cases[i][1]);
    }
}

static void no_piece_of_a_badly_quoted_password_is_shown(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "PWD=zq;zq",
        "PWD=zq;zq=zq;zqzq=zq",
        "PWD={zq;zq",
        "PWD={zq}zq}",
        "PWD={zq};zq=zq}",
        "PWD=zq;zq={zq",
        "PWD=zq;port=zq",
        "PWD=zq;host=zq zq",
        "TLSKEYPWD=zq;zq=1",
        "SERVER=a PWD=zq",
        "PORT=1,PWD=zq",
        "UID=u,PWD=zq",
        "DB=d Password = zq",
        "DRIVER=Turnout PWD=zq",
        "SSLCA=/c:PWD=zq",
        "PWD zq=zq;PORT=x",
        "PWD:zq=zq;PORT=x",
        "SERVER=u:zq,zq@a",
        "URL=jdbc:mysql://a?password=zq&zq&zq=zq",
        "URL=jdbc:mysql://a?password=zq;zq=zq",
        "URL=jdbc:mysql://a?password=zq%zq",
        "URL=jdbc:mysql://u:zq/zq@a",
        "URL=jdbc:mysql://u:zq?zq@a",
        "URL=jdbc:mysql://u:zq?zq=zq@a",
        "URL=jdbc:mysql://u:zq/zq?zq=zq@a",
        "URL=jdbc:mysql://u:zq(zq@a/d?x=1",
        "URL=jdbc:mysql://(host=a,password=zq)",
        "URL=jdbc:oracle://u:zq@a",
        "URL=jdbc:mysql://u:zq;zq=zq@a",
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        config_release(try_config(cases[i]));
        if (report.count == 0)
            support_fail("%s passed in silence", cases[i]);
        for (size_t k = 0; k < report.count; k++) {
            if (strstr(report.records[k].error.message, "zq"))
                support_fail("%s gave: %s", cases[i], report.records[k].error.message);
        }
    }
}

static void oversized_strings_are_refused(void **state)
{
    (void)state;
    struct buffer text = {0};
    for (int i = 0; i <= SETTINGS_MAX; i++)
        buffer_append_text(&text, "UID=u;");
    assert_null(try_config(buffer_text(&text)));
    assert_contains(last_message(), "More than 1000 keys");
    memset(buffer_extend(&text, CONNECTION_STRING_MAX), ';', CONNECTION_STRING_MAX);
    assert_null(try_config(buffer_text(&text)));
    assert_contains(last_message(), "longer than");
    buffer_free(&text);
}

static void browsing_asks_until_it_has_hosts_and_a_user(void **state)
{
    (void)state;
    struct buffer gathered = {0}, request = {0};
    assert_int_equal(
        config_browse(MANAGER_UNIXODBC, &gathered, span_of("DRIVER=Turnout"), &request, &report),
        BROWSE_NEEDS_MORE);
    assert_string_equal(buffer_text(&request), "SERVER:Hosts=?;*PORT:Port=?;UID:User=?;"
                                               "*PWD:Password=?;*DATABASE:Database=?;");
    assert_int_equal(
        config_browse(MANAGER_UNIXODBC, &gathered, span_of("SERVER=a;DB=d"), &request, &report),
        BROWSE_NEEDS_MORE);
    assert_string_equal(buffer_text(&request), "UID:User=?;*PWD:Password=?;");
    assert_int_equal(
        config_browse(MANAGER_UNIXODBC, &gathered, span_of("UID=u"), &request, &report),
        BROWSE_COMPLETE);
    assert_true(same_settings(buffer_text(&gathered), "SERVER=a;DB=d;UID=u"));
    assert_int_equal(
        config_browse(MANAGER_UNIXODBC, &gathered, span_of("PORT=x"), &request, &report),
        BROWSE_FAILED);
    buffer_free(&gathered);
    buffer_free(&request);
}

static void the_vendors_read_keys_their_own_way(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {VENDORS "UID=last", "UID=first;USER=last;UID=;" VENDORS},
        {VENDORS "PORT=2", VENDORS "PORT=x;PORT=2"},
        {VENDORS "SERVER=b", VENDORS "URL=jdbc:mariadb://a;URL=jdbc:mariadb://b"},
        {VENDORS "SERVER=a,b", VENDORS "SERVER=a,b;haMode=sequential"},
        {VENDORS "SERVER=a,b;failOverReadOnly=1", VENDORS "SERVER=a,b;haMode=failover"},
        {VENDORS "SERVER=a", VENDORS "SERVER=a;retriesAllDown=1"},
        {VENDORS "SERVER=/s", VENDORS "SERVER=127.0.0.1;SOCKET=/s"},
        {VENDORS "SERVER=db1", VENDORS "SERVER=db1;SOCKET=/s"},
        {VENDORS "SERVER=127.0.0.1", VENDORS "SERVER=127.0.0.1;SOCKET=/s;TCPIP=1"},
        {VENDORS "SERVER=127.0.0.1", VENDORS "SERVER=127.0.0.1;SOCKET=MySQL"},
    };
    assert_pairs_are_the_same(pairs, COUNT_OF(pairs));
    assert_int_equal(accepted(VENDORS "URL=jdbc:mysql://a,b")->ha_mode, HA_FAILOVER);
    assert_int_equal(accepted(VENDORS "SERVER=a;haMode=failover")->retries_all_down, 120);
}

static void a_time_zone_is_written_as_the_server_takes_it(void **state)
{
    (void)state;
    static const char *const zones[][2] = {
        {"UTC", "+00:00"},      {"GMT+8", "+08:00"},  {"-0530", "-05:30"},
        {"%2B02:00", "+02:00"}, {"+02:00", "+02:00"}, {"Europe/Oslo", "Europe/Oslo"},
        {"Zulu", "Zulu"},       {"disable", ""},      {"auto", "-03:30"},
    };
    setenv("TZ", "NST3:30", 1);
    for (size_t i = 0; i < COUNT_OF(zones); i++) {
        char *text = must_format(VENDORS "URL=jdbc:mysql://a?timezone=%s", zones[i][0]);
        assert_string_equal(accepted(text)->url_session.time_zone, zones[i][1]);
        free(text);
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_filled_in),
        cmocka_unit_test(every_name_leads_to_its_own_key_and_every_default_is_valid),
        cmocka_unit_test(words_give_the_values_that_they_name),
        cmocka_unit_test(any_spelling_gives_the_same_settings),
        cmocka_unit_test(a_change_to_any_stored_key_makes_settings_differ),
        cmocka_unit_test(braces_quote_any_value_and_the_output_string_reads_back),
        cmocka_unit_test(lists_are_tidied),
        cmocka_unit_test(a_url_gives_what_its_keys_would),
        cmocka_unit_test(bad_settings_are_refused_with_the_key_and_what_it_accepts),
        cmocka_unit_test(an_unknown_key_is_a_warning_that_names_the_nearest),
        cmocka_unit_test(no_piece_of_a_badly_quoted_password_is_shown),
        cmocka_unit_test(oversized_strings_are_refused),
        cmocka_unit_test(browsing_asks_until_it_has_hosts_and_a_user),
        cmocka_unit_test(the_vendors_read_keys_their_own_way),
        cmocka_unit_test(a_time_zone_is_written_as_the_server_takes_it),
    };
    return run_tests_named(argc, argv, tests, NULL, NULL);
}
