#include "checker.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PRINTED_OF_EACH_KIND = 5,
    PAGE = 500, /* operations whose counts fit in one answer of server_text */
};

static const char *const violation_names[VIOLATION_COUNT] = {
    [VIOLATION_LOST] = "acknowledged and lost",
    [VIOLATION_DOUBLED] = "applied twice",
    [VIOLATION_REVIVED] = "reported not done, and there",
    [VIOLATION_PARTIAL] = "half a transaction",
    [VIOLATION_UNBALANCED] = "the accounts do not add up",
    [VIOLATION_STALE_READ] = "a read older than the session's own write",
    [VIOLATION_OVERDUE] = "a call outlasted its deadline",
};

void violations_add(struct violations *violations, enum violation kind, const char *format, ...)
{
    if (violations->counts[kind]++ >= PRINTED_OF_EACH_KIND)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *detail = must_format_list(format, arguments);
    va_end(arguments);
    printf("Violation, %s: %s\n", violation_names[kind], detail);
    free(detail);
}

unsigned violations_total(const struct violations *violations)
{
    unsigned total = 0;
    for (int kind = 0; kind < VIOLATION_COUNT; kind++)
        total += violations->counts[kind];
    return total;
}

struct found {
    long rows, parts;
};

/* VIOLATION_COUNT if there is none. */
static enum violation record_judge(const struct record *record, struct found found)
{
    if (found.rows > found.parts)
        return VIOLATION_DOUBLED;
    if (found.parts == 0)
        return record->told == TOLD_DONE ? VIOLATION_LOST : VIOLATION_COUNT;
    if (found.parts != record->parts)
        return VIOLATION_PARTIAL;
    return record->told == TOLD_NOT_DONE ? VIOLATION_REVIVED : VIOLATION_COUNT;
}

static void page_read(struct server *server, int64_t first, struct found page[PAGE])
{
    const char *rows = server_text(server,
                                   "SELECT operation - %" PRId64 ", COUNT(*), COUNT(DISTINCT part)"
                                   " FROM entries WHERE operation BETWEEN %" PRId64 " AND %" PRId64
                                   " GROUP BY operation",
                                   first, first, first + PAGE - 1);
    for (char *next; *rows; rows = next + (*next == ';')) {
        struct found *found = &page[strtol(rows, &next, 10)];
        found->rows = strtol(next + 1, &next, 10);
        found->parts = strtol(next + 1, &next, 10);
    }
}

void check_history(struct violations *violations, struct server *server,
                   const struct history *history, const char *who)
{
    for (size_t start = 0; start < history->count; start += PAGE) {
        int64_t first = history->first_operation + (int64_t)start;
        struct found page[PAGE] = {0};
        page_read(server, first, page);
        for (size_t i = 0; i < PAGE && start + i < history->count; i++) {
            const struct record *record = &history->records[start + i];
            enum violation kind = record_judge(record, page[i]);
            if (kind != VIOLATION_COUNT)
                violations_add(violations, kind,
                               "operation %" PRId64 " of %s has %ld rows for %ld of its %d parts;"
                               " it was told: %s",
                               first + (int64_t)i, who, page[i].rows, page[i].parts, record->parts,
                               record->error ? record->error : "success");
        }
    }
}

void check_accounts(struct violations *violations, const struct stage *stage)
{
    struct server *source = fleet_source(stage->fleet);
    long long total = server_integer(source, "SELECT SUM(balance) FROM accounts");
    const char *astray = server_text(source,
                                     "SELECT a.id FROM accounts a LEFT JOIN (SELECT account,"
                                     " SUM(amount) AS moved FROM entries GROUP BY account) e"
                                     " ON e.account = a.id WHERE balance <> %d + IFNULL(moved, 0)",
                                     OPENING_BALANCE);
    if (*astray || total != (long long)ACCOUNTS * OPENING_BALANCE)
        violations_add(violations, VIOLATION_UNBALANCED,
                       "they hold %lld, and these differ from their entries: %s", total, astray);

    static const char checksum[] = "CHECKSUM TABLE accounts, entries";
    for (int i = 0; i < STAGE_HOSTS; i++) {
        struct server *server = stage->fleet->servers[i];
        if (strcmp(server_text(server, checksum), server_text(source, checksum)) != 0)
            violations_add(violations, VIOLATION_UNBALANCED, "%s and %s hold different data",
                           server->host, source->host);
    }
}
