#include "command/manager_faults.h"

#include "command/output.h"
#include "config/ini.h"
#include "config/text_file.h"
#include "files/dsn_edit.h"

#include <odbcinstext.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_too_long(const struct ini_reader *line)
{
    return line->raw.size >= INI_MAX_LINE;
}

/* unixODBC gives up on the whole file for anything but comments before the first section. */
static bool check_start(const char *path, struct span text, struct findings *findings)
{
    const char *fault = NULL, *fix = NULL;
    struct ini_reader line = {.rest = text};
    while (!fault && line.kind != INI_SECTION && ini_next(&line)) {
        if (text_without_byte_order_mark(line.raw).size != line.raw.size) {
            fault = "starts with a byte-order mark";
            fix = "Save it as UTF-8 without one; turnout dsn set also removes it";
        } else if (line.raw.data[line.raw.size - 1] == '\r' && line.rest.size > 0) {
            fault = "ends in a carriage return alone";
            fix = "Save the file with Unix or Windows line ends";
        } else if (line.kind == INI_SECTION && line.raw.data[0] != '[') {
            fault = "has white space before the first [";
            fix = "Move it to the start of the line";
        } else if (line.kind == INI_PAIR || line.kind == INI_OTHER || is_too_long(&line)) {
            fault = "comes before any [section], and is not a short comment";
            fix = "Remove the line, or start it with # and keep it under 1,000 bytes";
        }
    }
    if (fault)
        findings_add(findings, STATUS_CRITICAL, fix, "unixODBC cannot read %s: line %u %s", path,
                     line.number, fault);
    return !fault;
}

static void check_driver_line(const char *path, const struct ini_reader *line,
                              struct findings *findings)
{
    char *driver = or_exit(span_copy(line->value));
    if (!dsn_driver_is_quoted(driver))
        manager_check_driver(driver, findings);
    else
        findings_add(findings, STATUS_CRITICAL, "Remove them",
                     "unixODBC takes the braces or quotes on line %u of %s as part of the driver's "
                     "name",
                     line->number, path);
    free(driver);
}

static void check_section(const char *path, struct span text, const char *dsn,
                          struct findings *findings)
{
    struct ini_reader line = {.rest = text};
    if (!ini_seek_section(&line, dsn)) {
        findings_add(findings, STATUS_CRITICAL, "turnout dsn list shows the DSNs",
                     "There is no DSN called '%s', only the one called Default",
                     value_is_showable(span_of(dsn)) ? dsn : "...");
        return;
    }
    if (text_without_byte_order_mark(line.raw).size != line.raw.size)
        findings_add(findings, STATUS_CRITICAL, "Type that line again",
                     "unixODBC cannot see the DSN: line %u of %s starts with a byte-order mark",
                     line.number, path);
    for (unsigned long_line = 0; ini_next(&line) && line.kind != INI_SECTION;) {
        if (line.kind == INI_PAIR && span_is(line.name, "Driver")) {
            check_driver_line(path, &line, findings);
            if (long_line)
                findings_add(findings, STATUS_WARNING, "Move the Driver line above it",
                             "unixODBC splits line %u of %s at 1,000 bytes, and may lose the "
                             "Driver line after it",
                             long_line, path);
            return;
        }
        long_line = is_too_long(&line) ? line.number : long_line;
    }
    findings_add(findings, STATUS_CRITICAL, "Add Driver = Turnout under its name",
                 "The DSN has no Driver line in %s", path);
}

void manager_check_dsn(const char *path, const char *dsn, struct findings *findings)
{
    struct buffer text = {0};
    struct error error;
    if (text_file_read(path, &text, &error) && check_start(path, buffer_span(&text), findings))
        check_section(path, buffer_span(&text), dsn, findings);
    buffer_free(&text);
}

void manager_check_driver(const char *driver, struct findings *findings)
{
    char library[PATH_MAX] = "";
    SQLGetPrivateProfileString(driver, "Driver", "", library, sizeof library, "odbcinst.ini");
    if (!library[0] && !strchr(driver, '/') && !strstr(driver, ".so")) {
        findings_add(
            findings, STATUS_CRITICAL,
            "Set Driver = Turnout, and register it: turnout driver | sudo odbcinst -i -d -r",
            "No driver called '%s' is registered in odbcinst.ini", driver);
        return;
    }
    if (!library[0])
        (void)snprintf(library, sizeof library, "%s", driver);
    if (strchr(library, '/') && access(library, R_OK) != 0)
        findings_add(findings, STATUS_CRITICAL, "turnout driver prints where the libraries are",
                     "The driver's library, %s, is missing or unreadable", library);
    else if (!strcasestr(basename(library), "turnout"))
        findings_add(findings, STATUS_CRITICAL, "Set Driver = Turnout",
                     "The driver is %s, which is not Turnout", library);
}
