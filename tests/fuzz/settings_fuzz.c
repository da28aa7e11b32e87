/* Reads the input as a connection string, a URL, a host list, a hosts file and odbc.ini. */
#include "config/choices.h"
#include "config/config.h"
#include "config/odbc_ini.h"
#include "fuzz.h"

/* Whatever was accepted must read back the same from the string that the driver hands out. */
static void read_connection_string(struct span text)
{
    struct report report = {0};
    struct config *config = config_from_connection_string(MANAGER_UNIXODBC, text, &report);
    fuzz_require(config || !report_is_empty(&report));
    if (config) {
        struct config *again = config_from_connection_string(
            MANAGER_UNIXODBC, span_of(config->connection_string), &report);
        fuzz_require(again && config_equals(config, again));
        config_release(again);
    }
    config_release(config);
    report_free(&report);
}

/* Any text survives being quoted as a password, and is read as a URL without harm. */
static void read_as_value(struct span text)
{
    char *value = span_copy(text);
    struct buffer written = {0};
    struct report report = {0};
    setting_write(&written, "PWD", value);
    struct config *config =
        config_from_connection_string(MANAGER_UNIXODBC, buffer_span(&written), &report);
    fuzz_require(config && span_equals(span_of(config->link.password), span_of(value)));
    config_release(config);
    buffer_clear(&written);
    setting_write(&written, "URL", value);
    read_connection_string(buffer_span(&written));
    buffer_free(&written);
    report_free(&report);
    free(value);
}

static void read_hosts(struct span text)
{
    struct host_list hosts, again;
    struct error error;
    if (host_list_parse(&hosts, text, 1, "SERVER", &error) && hosts.items[0].name[0] != '/') {
        char label[HOST_LABEL_SIZE];
        host_spec_label(&hosts.items[0], label);
        fuzz_require(host_list_parse(&again, span_of(label), 2, "SERVER", &error));
        fuzz_require(again.count == 1 && host_spec_same(&again.items[0], &hosts.items[0]));
        host_list_free(&again);
    }
    host_list_free(&hosts);
    fuzz_require(host_list_parse_lines(&hosts, text, 1, "file", &error) == (hosts.count > 0));
    host_list_free(&hosts);
}

static void read_ini(struct span text)
{
    struct choices choices = {0};
    struct report report = {0};
    struct error error;
    bool found;
    if (odbc_ini_parse(&choices.sources[SOURCE_DSN], text, "d", "file", &found, &error) && found)
        config_release(config_from_choices(&choices, &report));
    choices_free(&choices);
    report_free(&report);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* So that no input reads this user's DSNs or option file. */
    static bool is_isolated;
    if (!is_isolated) {
        is_isolated = true;
        setenv("ODBCSEARCH", "ODBC_USER_DSN", 1);
        setenv("ODBCINI", "/dev/null", 1);
        unsetenv("HOME");
    }
    struct span text = {(const char *)data, size};
    read_connection_string(text);
    read_as_value(text);
    read_hosts(text);
    read_ini(text);
    return 0;
}
