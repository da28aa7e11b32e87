/*
 * A program in ported/ prints a line, LABEL => OUTCOME, for each thing that it does through the DSN
 * `ported`. It is run twice from the same tables, and only the DSN's Driver line changes. The
 * outcomes, and the rows that are left, must be the same, but for those in ported/differences.txt.
 */
#include "compare.h"

#include "base/buffer.h"
#include "support/odbc.h"
#include "support/sandbox.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ARROW " => "
#define ROWS_LEFT                                                                                  \
    "SELECT id, HEX(name), price, flag + 0, mask + 0, HEX(digest), added FROM items ORDER BY id"

bool peer_is_installed(void)
{
    return access(PEER_DRIVER_PATH, R_OK) == 0;
}

/* To be freed. With `escaped`, a byte that is not plain ASCII is written \xNN. */
static char *file_text(const char *path, bool escaped)
{
    FILE *file = fopen(path, "re");
    if (!file)
        support_fail("cannot read %s", path);
    struct buffer text = {0};
    for (int byte; (byte = getc(file)) != EOF;) {
        if (escaped && byte != '\n' && (byte < ' ' || byte > '~'))
            buffer_append_format(&text, "\\x%02X", byte);
        else
            buffer_append_byte(&text, (char)byte);
    }
    fclose(file);
    buffer_append_byte(&text, '\0');
    return text.data;
}

static char *transcript(struct server *server, const char *driver, const char *program)
{
    char *schema = file_text("ported/schema.sql", false);
    server_sql(server, "DROP DATABASE test; CREATE DATABASE test; USE test; %s", schema);
    char *dsn = must_format("[ported]\nDriver = %s\nSERVER = %s\nPORT = %d\nDATABASE = test\n"
                            "UID = " APP_USER "\nPWD = " APP_PASSWORD "\nCHARSET = utf8mb4\n"
                            "OPTION = 67108864\n",
                            driver, server->address, server->port);
    sandbox_replace("odbc.ini", dsn);

    char *path = sandbox_write("transcript", "w", "");
    process_run((const char *[]){"/bin/sh", "-c", "bash launch.sh \"ported/$1\" >\"$2\"", "sh",
                                 program, path, NULL});
    char *rows = must_format("rows left" ARROW "%s\n", server_text(server, ROWS_LEFT));
    free(sandbox_write("transcript", "a", rows));
    char *text = file_text(path, true);
    free(rows);
    free(path);
    free(dsn);
    free(schema);
    return text;
}

/* Each listed difference is Turnout's line, after its client's name. This crosses it off. */
static bool cross_off(char *listed, const char *client, const char *line)
{
    char *wanted = must_format("\n%s: %s\n", client, line);
    char *found = strstr(listed, wanted);
    if (found)
        found[1] = '#';
    free(wanted);
    return found;
}

static int lines_compare(const char *client, char *ours, char *theirs, char *listed)
{
    int faults = 0;
    int count = 0;
    for (; ours && theirs; count++) {
        const char *our_line = strsep(&ours, "\n");
        const char *their_line = strsep(&theirs, "\n");
        if (strcmp(our_line, their_line) != 0 && !cross_off(listed, client, our_line)) {
            printf("%s: %s\n   the peer: %s\n", client, our_line, their_line);
            faults++;
        }
    }
    if (ours || theirs) {
        printf("%s printed more lines on one driver than on the other\n", client);
        faults++;
    }
    printf("%s: %d of %d outcomes differ and are not listed\n", client, faults, count - 1);
    return faults;
}

static int stale_count(const char *client, const char *listed)
{
    int count = 0;
    char *start = must_format("\n%s: ", client);
    for (const char *at = listed; (at = strstr(at, start)); at++, count++)
        printf("Listed, but no such difference: %.*s\n", (int)strcspn(at + 1, "\n"), at + 1);
    free(start);
    return count;
}

bool compare_with_peer(const char *client, const char *program)
{
    /* A lock that a dropped connection leaves shows as an error, and soon. */
    struct server *server = server_start(&(struct server_options){
        .options = (const char *[]){"--innodb-lock-wait-timeout=3", NULL}});
    odbc_use_private_files();
    char *drivers = file_text(BUILD_FOLDER "/odbcinst.ini", false);
    sandbox_replace("odbcinst.ini", drivers);
    free(sandbox_write("odbcinst.ini", "a", "\n[MariaDB]\nDriver = " PEER_DRIVER_PATH "\n"));

    char *theirs = transcript(server, "MariaDB", program);
    char *ours = transcript(server, "Turnout Compatible", program);
    char *listed = file_text("ported/differences.txt", false);
    int faults = lines_compare(client, ours, theirs, listed);
    faults += stale_count(client, listed);
    free(listed);
    free(ours);
    free(theirs);
    free(drivers);
    server_destroy(server);
    return faults == 0;
}
